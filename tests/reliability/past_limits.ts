// Tries input past each limit in the working folder, and prints what came of it as JSON. It is a
// program so that limits_test.ts can cap its memory.

import { cpuUsage } from "node:process";
import { concatBytes, viewOf } from "../../codecs/base/bytes.ts";
import * as samples from "./fuzz/samples.ts";
import { commentedLink, file, MIB, PCAPNG, words } from "./limit_inputs.ts";

const oversized = (name: string, limit: number) => () =>
  file(name, "#\n".repeat(Math.min(limit, MIB) / 2), limit + 1);
const scenario = (...streams: object[]) =>
  file("scenario.json", JSON.stringify({ version: 1, streams }));
const stream = (fields: object) => scenario({ name: "a", template: {}, ...fields });

function claimedPacket(size: number) {
  const bytes = samples.PCAP.slice();
  viewOf(bytes).setUint32(32, size, true); // The captured length of the first record.
  return bytes;
}

/** The start of a row in the docs, its limit there, the message, and what prepares the try. */
// deno-fmt-ignore
const CASES: [string, string, RegExp, () => () => Promise<unknown>][] = [
  ["A packet in a file", "1 MiB", /limit is 1048576/, () => file("capture", claimedPacket(MIB + 1))],
  ["A pcapng block", "16 MiB", /to 16777216/, () => file("capture", concatBytes([PCAPNG, words(6, 16 * MIB + 4, 0)]))],
  ["Interfaces in a pcapng", "65,536", /limit of 65536/, () => file("capture", concatBytes([PCAPNG, ...Array(65536).fill(words(1, 20, 1, 0, 20))]))],
  ["Interfaces in a pcapng", "64 MiB", /limit of 64 MiB/, () => file("capture", concatBytes([PCAPNG, ...Array(65).fill(commentedLink(MIB))]))],
  ["A cache", "1 GiB", /limit of 1024 MiB/, () => file("cache", samples.CACHE, 1024 * MIB + 1)],
  ["A filter file", "1 MiB", /limit of 1 MiB/, oversized("filter", MIB)],
  ["Nesting in a filter", "libpcap", /bad filter/, () => file("filter", `${"(".repeat(1e5)}tcp${")".repeat(1e5)}`)],
  ["A file list", "64 MiB", /limit of 64 MiB/, oversized("list", 64 * MIB)],
  ["Secrets", "16 MiB", /limit of 16 MiB/, oversized("secrets", 16 * MIB)],
  ["Secrets", "16 MiB", /limit of 16 MiB/, oversized("mib", 16 * MIB)],
  ["Secrets", "16 MiB", /limit of 16 MiB/, oversized("services", 16 * MIB)],
  ["Lines", "A million", /1000000 lines/, () => file("list", "a\n".repeat(1e6 + 1))],
  ["Lines", "1 MiB", /line of over 1 MiB/, () => file("distribution", "1 ".repeat(4 * MIB))],
  ["Entries in a file of secrets", "100,000", /limit of 100000/, () => file("secrets", "a,".repeat(100_001))],
  ["Tokens in a MIB", "A million", /limit of 1000000 words/, () => file("mib", `${";".repeat(1000)}\n`.repeat(1001))],
  ["Option files", "10,000 options", /limit of 10000 options/, () => file("options", "ttl 1\n".repeat(10_001))],
  ["JSON, TOML or YAML", "million values", /1000000 values/, () => file("scenario.json", `[${"1,".repeat(1e6)}1]`)],
  ["JSON, TOML or YAML", "million values", /1000000 values/, () => file("scenario.yaml", `- &a [${"1,".repeat(11_000)}]\n${"- *a\n".repeat(95)}`)],
  ["JSON, TOML or YAML", "250,000", /250000 tables/, () => file("sources.toml", `${"a.".repeat(250_001)}a = 1`)],
  ["JSON, TOML or YAML", "64 levels", /64 levels/, () => file("result.json", `{"a":${"[".repeat(64)}`)],
  ["JSON, TOML or YAML", "64 levels", /64 levels/, () => file("scenario.yaml", "[".repeat(250_000))],
  ["JSON, TOML or YAML", "64 levels", /64 levels/, () => file("scenario.yaml", "&a\nstreams: *a")],
  ["A filter set", "two million lines", /2000000 lines/, () => file("filter-set", "::/0 ::/0 0:0 0:0 0/0\n".repeat(2e6 + 1))],
  ["A MIB object", "128", /more than 128/, () => file("mib", samples.MIB.replace("32473", "1 ".repeat(128)))],
  ["Option files", "4 MiB", /limit of 4 MiB/, oversized("options", 4 * MIB)],
  ["Option files", "64 files", /more than 64/, () => file("options", "load-opts options")],
  ["Option files", "100 unknown", /over 100 unknown/, () => file("options", "what\n".repeat(101))],
  ["A key file", "64 KiB", /limit of 64 KiB/, oversized("key", 64 << 10)],
  ["A fragroute file", "1 MiB", /limit of 1 MiB/, oversized("fragroute", MIB)],
  ["A fragroute file", "1,000", /1000/, () => file("fragroute", "ip_ttl 1\n".repeat(1001))],
  ["One packet under fragroute", "131,072", /131072 pieces/, () => file("fragroute", "ip_chaff dup\n".repeat(18))],
  ["One packet under fragroute", "16 MiB", /or 16 MiB/, () => file("fragroute", "ip_chaff dup\n".repeat(15) + `ip6_opt raw 3c ${"00".repeat(2000)}\n`)],
  ["A scenario", "16 MiB", /limit of 16 MiB/, oversized("scenario.toml", 16 * MIB)],
  ["A scenario", "256 KiB", /limit of 256 KiB/, oversized("scenario.yaml", MIB / 4)],
  ["Streams", "256", /<=256/, () => scenario(...Array(257).fill({ name: "a", template: {} }))],
  ["A generated frame", "65,535", /65535/, () => stream({ template: { size: 65536 } })],
  ["A generated frame", "16 VLAN", /up to 16/, () => stream({ template: { vlan: Array(17).fill({}) } })],
  ["A rate", "10¹²", /1000000000000/, () => stream({ pps: 1.1e12 })],
  ["Self-similar", "100,000", /<=100000/, () => scenario({ name: "a", selfsimilar: { sources: 100_001 } })],
  ["Self-similar", "10⁷", /10000000/, () => scenario({ name: "a", selfsimilar: { linkMbps: 1.1e7 } })],
  ["A distribution", "16 MiB", /limit of 16 MiB/, oversized("distribution", 16 * MIB)],
  ["A distribution", "16 MiB", /limit of 16 MiB/, oversized("sources.toml", 16 * MIB)],
  ["A distribution", "16 MiB", /limit of 16 MiB/, oversized("workload.conf", 16 * MIB)],
  ["A filter set", "256 MiB", /limit of 256 MiB/, oversized("filter-set", 256 * MIB)],
  ["A line of a header trace", "1 MiB", /line of over 1 MiB/, () => file("header-trace", "1".repeat(2 * MIB))],
  ["A saved result", "256 MiB", /limit of 256 MiB/, () => file("result.json", `{${" ".repeat(MIB)}`, 256 * MIB + 1)],
  ["Values in a saved result", "16 million", /16000000 values/, () => file("result.json", `{"a":[${"1,".repeat(16e6)}`)],
  ["Values in a saved result", "2.5 million", /2500000 tables/, () => file("result.json", `{"a":[${"{},".repeat(2.5e6)}`)],
  ["A saved result", "100,000", /<=100000/, () => file("result.json", JSON.stringify({ ...JSON.parse(samples.RESULTS[0]), notes: Array(100_001).fill("") }))],
  ["Servers", "10,000", /limit is 10000 server/, () => file("workload.conf", samples.example("generators/incast.conf") + "server a 1\n".repeat(10_000))],
];

const outcomes = [];
for (const [what, limit, { source: expected }, prepare] of CASES) {
  const attempt = prepare(), before = cpuUsage();
  const message = await attempt().then(() => "it was accepted", (error) => error.message);
  outcomes.push({ what, limit, expected, message, seconds: cpuUsage(before).user / 1e6 });
}
console.log(JSON.stringify(outcomes));
