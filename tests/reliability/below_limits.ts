// Tries contrived input that is within the limits, and prints what came of it as JSON. It is a
// program so that limits_test.ts can cap its memory.

import { concatBytes } from "../../codecs/base/bytes.ts";
import { build, ethernet, from, ipv4, udp } from "../../mod.ts";
import { commentedLink, file, MIB, PCAPNG } from "./limit_inputs.ts";

const template = (text: string) => `{"version":1,"streams":[{"name":"a","template":${text}}]}`;
const keys = (count: number) => Array.from({ length: count }, (_, i) => `k${i}:\n`).join("");

/** Each packet becomes 15 MB. */
async function swell() {
  file("fragroute", "dup first 100\n".repeat(250));
  const packet = build(ethernet(), ipv4(), udp(), new Uint8Array(60_000));
  for await (const _ of from(Array(40).fill(packet)).edit({ fragroute: "fragroute" }).batches());
}

// deno-fmt-ignore
const CASES: [string, RegExp, () => Promise<unknown>][] = [
  ["an interface with four million options", /accepted/, () => file("capture", concatBytes([PCAPNG, commentedLink(16 * MIB)]))()],
  ["a list of wrong items", /cycle\[0\]: expected string/, () => file("scenario.json", template(`{"ipv4":{"src":{"cycle":[${"1,".repeat(999_000)}1]}}}`))()],
  ["a result of empty streams", /is damaged/, () => file("result.json", `{"kind":"run","streams":[${"{},".repeat(99_999)}{}]}`)()],
  ["a YAML table of many keys", /line 20001: "k7" is given twice/, () => file("scenario.yaml", `${keys(20_000)}k7:`)()],
  ["a list of no-break spaces", /lists no file/, () => file("list", `${"\u00a0".repeat(999)}\r\n`.repeat(12_000))()],
  ["packets that swell in a pipeline", /accepted/, swell],
];

const outcomes = [];
for (const [what, { source: expected }, attempt] of CASES) {
  const message = await attempt().then(() => "it was accepted", (error) => error.message);
  outcomes.push({ what, expected, message });
}
console.log(JSON.stringify(outcomes));
