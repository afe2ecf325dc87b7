import assert from "node:assert/strict";
import { gzipSync } from "node:zlib";
import { officeTraffic } from "../../examples/demo/office.ts";
import {
  build,
  ethernet,
  ipv4,
  report,
  type RunResult,
  selfSimilarTrace,
  type ThroughputResult,
  type Traffic,
  udp,
} from "../../mod.ts";
import { reportText } from "../../tools/report/text.ts";
import { captureBytes, seededRandom, timed } from "../support/packets.ts";
import { pktkit, run, scratch } from "../support/process.ts";
import { runResult, searchResult, timesOf } from "./support.ts";

const OFFICE = officeTraffic();
const sum = (values: number[]) => values.reduce((a, b) => a + b, 0);

async function trafficOf(content: Uint8Array | string) {
  using files = scratch();
  return (await report([files.write("input", content)])).entries[0].figures as Traffic;
}

Deno.test("a capture's figures are those that tcpdump's filters count", async () => {
  using files = scratch();
  const file = files.write("office", captureBytes(OFFICE, "pcapng"));
  const count = async (filter: string) =>
    parseInt((await run(["tcpdump", "-n", "--count", "-r", file, filter])).out);
  const { code, out } = await pktkit(["report", "--json", "-"], {
    stdin: gzipSync(Deno.readFileSync(file)),
  });
  const { version, entries: [{ figures }] } = JSON.parse(out), traffic = figures as Traffic;
  const protocol = (wanted: string) =>
    traffic.protocols.find(({ name }) => name === wanted)?.packets;
  assert.deepEqual([code, version, traffic.packets], [0, 1, await count("")]);
  assert.equal(protocol("TCP"), await count("tcp or (vlan and tcp)"));
  assert.equal(protocol("ARP"), await count("arp"));
  assert.equal(traffic.sizes[1].packets, await count("len > 64 and len < 128"));
  const [, from, fromPort, to, toPort] = /^\w+ \[?(\S+?)\]?:(\d+) → \[?(\S+?)\]?:(\d+)$/.exec(
    traffic.topFlows[0].name,
  )!;
  const flow = `src ${from} and src port ${fromPort} and dst ${to} and dst port ${toPort}`;
  assert.equal(traffic.topFlows[0].packets, await count(flow));
  assert.equal(sum(traffic.overTime.bytes), sum(OFFICE.map(({ wireLength }) => wireLength)));
});

Deno.test("a large flow is found among more flows than the table holds, and the page stays small", async () => {
  using files = scratch();
  const packet = (n: number) =>
    build(ethernet(), ipv4({ src: "10.0.0.1", dst: "10.0.0.2" }), udp({ srcPort: n, dstPort: 9 }));
  const packets = Array.from(
    { length: 60_000 },
    (_, n) => packet(n > 50_000 && n % 10 === 0 ? 0 : n + 1),
  );
  const output = files.path("page.html");
  const { entries } = await report([files.write("many", captureBytes(timed(packets)))], { output });
  const [{ name, packets: count }] = (entries[0].figures as Traffic).topFlows;
  assert.deepEqual([name, count], ["UDP 10.0.0.1:0 → 10.0.0.2:9", 999]);
  assert.ok(Deno.statSync(output).size < 120_000);
});

Deno.test("a cut capture gives the figures of its whole packets, and fails", async () => {
  const stdin = captureBytes(OFFICE.slice(0, 5)).slice(0, -3);
  const { code, out, err } = await pktkit(["report", "-"], { stdin });
  assert.match(out, /^DAMAGED .* 4 packets/);
  assert.deepEqual([code, err], [1, "pktkit report: standard input is cut short after packet 4\n"]);
});

Deno.test("a trace has the totals and the Hurst exponent that its generator found", async () => {
  using files = scratch();
  const output = files.path("trace"),
    made = await selfSimilarTrace({ packets: 50_000, seed: 3, output });
  const { packets, bytes, burstiness } = await trafficOf(Deno.readFileSync(output));
  assert.deepEqual([packets, bytes], [made.packets, made.bytes]);
  assert.ok(Math.abs(burstiness.hurst!.estimate - made.hurst!) < 0.001);
  assert.deepEqual(burstiness.scales.map(({ binSeconds }) => binSeconds), [
    0.1,
    0.01,
    1e-3,
    1e-4,
    1e-5,
  ]);
  assert.equal(burstiness.scales[0].bytes[0], sum(burstiness.scales[1].bytes.slice(0, 10)));
});

Deno.test("a trace reads the same however it was saved", async () => {
  const clean = await trafficOf("0.5    100\n2.0    300\n");
  assert.deepEqual([clean.packets, clean.bytes, clean.seconds, clean.mbps], [2, 400, 2, 0.0016]);
  const utf16 = new Uint8Array(
    Uint16Array.from("\ufeff0.5\t100\r\n2\t300", (c) => c.charCodeAt(0)).buffer,
  );
  for (const saved of [utf16, "time,size\n.5,100\n\n# end\n2e0, 300\n Total packets: 2\n"]) {
    assert.deepEqual(await trafficOf(saved), clean);
  }
});

const SAVED = JSON.stringify(runResult([1000, 2000]));
const BAD_INPUTS: [content: string | Uint8Array, message: RegExp][] = [
  ["", /is empty$/],
  ["some\nwords\n", /is not a capture, a trace/],
  [Uint8Array.of(1, 2, 3, 0, 5, 0, 0), /expected a capture, a trace/],
  ["0.1 100\n0.2 big\n", /line 2: expected a time in seconds and a size, got "0.2 big"$/],
  ['{"a": 1}', /is not a saved result/],
  [SAVED.slice(0, -9), /line 1: expected a closing quote/],
  [SAVED.replace('"version":1', '"version":2'), /has format version 2, .* upgrade/],
  [SAVED.replace('"sent":2', '"sent":"2"'), /is damaged: sent: /],
  [
    SAVED.replace('"histogram":"HIST', '"histogram":"'),
    /is damaged: streams\[0\].latency: its histogram/,
  ],
  [SAVED.replace('"count":2', '"count":3'), /disagrees with its count$/],
];
Deno.test("bad input gets one line, and leaves the page that was there", async () => {
  using files = scratch();
  const output = files.write("page.html", "earlier");
  for (const [content, message] of BAD_INPUTS) {
    await assert.rejects(report([files.write("input", content)], { output }), {
      name: "FormatError",
      message,
    });
  }
  await assert.rejects(report([output], { output }), /that file is an input/);
  assert.equal(Deno.readTextFileSync(output), "earlier");
});

Deno.test("merged ranks have the histogram of one host that saw everything", async () => {
  const random = seededRandom(1);
  const delays = [1e4, 1e6, 1e8].map((bound) => Array.from({ length: 300 }, () => random(bound)));
  const { entries, passed } = await report([
    runResult(delays[2], { rank: 3, lost: 7, startedAt: "2030-01-01T00:00:00.004Z" }),
    runResult(delays[0], { rank: 0 }),
    runResult(delays[1], { rank: 1, binMs: 2 }),
  ]);
  const [{ figures, ranks, notes }] = entries,
    { sent, lost, streams: [stream] } = figures as RunResult;
  assert.deepEqual([entries.length, passed, sent, lost], [1, false, 907, 7]);
  assert.deepEqual(stream.latency, timesOf(delays.flat()));
  assert.deepEqual([stream.sentOverTime.binMs, stream.sentOverTime.packets], [2, [301, 299, 307]]);
  assert.equal(stream.checks[0].found, "rank 3: 7 lost");
  assert.deepEqual([ranks.map(({ rank }) => rank), notes], [[0, 1, 3], ["No result of rank 2."]]);
});

Deno.test("ranks that ran one after another do not add their rates", async () => {
  const later = runResult([1, 2], { rank: 1, startedAt: "2030-01-01T00:00:01.000Z" });
  const { entries: [{ figures, notes }] } = await report([runResult([1, 2], { rank: 0 }), later]);
  assert.equal((figures as RunResult).pps, 2);
  assert.match(notes[0], /started 1 s apart/);
});

Deno.test("only different ranks of one name and kind are merged", async () => {
  const ranked = [0, 1, 0, 1].map((rank) => runResult([1], { rank }));
  const others = [runResult([1], { rank: 2, name: "other" }), runResult([1]), runResult([1])];
  const { entries } = await report([
    searchResult(10, 0),
    searchResult(20, 1),
    ...ranked,
    ...others,
  ]);
  assert.deepEqual(entries.map(({ ranks }) => ranks.length), [2, 2, 2, 0, 0, 0]);
  assert.equal((entries[0].figures as ThroughputResult).sizes[0].pps, 30);
});

Deno.test("names stay text in the terminal", async () => {
  const text = reportText(await report([runResult([1], { name: "a\x1b[2J\nb", lost: 1 })]));
  assert.match(text, /^FAIL {2}a\\x1b\[2J\\x0ab: 1 of 2 packets arrived\n/);
  assert.ok(!text.includes("\x1b"));
});
