import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { Packet } from "../codecs/packets/packet.ts";
import { HurstEstimator } from "../generators/hurst.ts";
import { departure, SharedLink } from "../generators/selfsimilar/link.ts";
import { minimumGap } from "../generators/selfsimilar/load.ts";
import { StampFormatter } from "../generators/selfsimilar/output.ts";
import { selfSimilarPackets, selfSimilarTrace } from "../tools/gen/selfsimilar.ts";
import { modelOf, selfSimilarSchema } from "../tools/gen/selfsimilar_options.ts";
import { readSourceList } from "../tools/gen/source_list.ts";
import { between, near, share } from "./support/generators.ts";
import { pktkit, run, scratch } from "./support/process.ts";

async function trace(options = {}) {
  using dir = scratch();
  const output = dir.path("trace"), warnings: string[] = [];
  const onWarning = (message: string) => warnings.push(message);
  const result = await selfSimilarTrace({ seed: 1, ...options, output, onWarning });
  const text = Deno.readTextFileSync(output);
  const rows = text.trimEnd().split("\n").map((line) => line.split("    ").map(Number));
  /** The byte times at 100 Mbit/s before each packet but the first, less its size. */
  const spaces = rows.slice(1).map(([t, size], i) => Math.round((t - rows[i][0]) / 8e-8) - size);
  const load = rows.reduce((sum, [, size]) => sum + size, 0) * 8e-8 / rows.at(-1)![0];
  return { result, text, rows, spaces, load, warnings };
}

/** A million packets of the reference setting, with the original's gaps. */
async function reference(options = {}) {
  const link = new SharedLink(await modelOf(selfSimilarSchema.parse(options)));
  const estimator = new HurstEstimator(0.001);
  while (link.next()) {
    for (let i = 0; i < link.count; i++) estimator.add(link.times[i] * 8e-8, link.sizes[i]);
  }
  return {
    load: link.load,
    fine: estimator.estimate()!,
    coarse: estimator.estimate(0.016, 1.024)!,
  };
}

// From a second implementation of the algorithm. It never changes.
const PINNED = `0.00044056    1060
0.00055392    1113
0.00064360    1113
0.00084248    1204
0.00093944    1204
0.00102488    1060
0.00150352    1060
0.00213536    1060
`;
Deno.test("a seed gives the same trace for ever", async () => {
  assert.equal((await trace({ sources: 3, packets: 8, rawLoad: true, seed: 5 })).text, PINNED);
});

// What the first release gave. The other tests show that it is right.
const RELEASED: [options: object, digest: string][] = [
  [{}, "4ffd8de601dac375"],
  [{ load: 0.95, hurst: 0.8 }, "08e0008aa708e039"],
  [{ periods: "exponential", sizes: [[64, 0.5], [1500, 1]] }, "d0ef1d678ae7bd16"],
  [{ periods: "constant" }, "bbd322262007bb9e"],
];
Deno.test("a seed gives the same corrected trace for ever", async () => {
  const digests = [];
  for (const [options] of RELEASED) {
    const { text } = await trace({ packets: 2000, ...options });
    digests.push(createHash("sha256").update(text).digest("hex").slice(0, 16));
  }
  assert.deepEqual(digests, RELEASED.map(([, digest]) => digest));
});

const PLAN = { count: 40, load: 0.3, preamble: 8, onShape: 1.7, offShape: 1.2, periods: "pareto" };

Deno.test("gaps and stamps are those of the formulas", () => {
  assert.deepEqual([64, 1518].map((size) => minimumGap(size, PLAN)), [3428, 81309]);
  let time = 0;
  const sizes = Int32Array.of(500, 200, 64);
  const times = Float64Array.of(1000, 1100, 5000).map((at, i) =>
    time = departure(at, time, sizes[i], 8)
  );
  const text = (mbps: number) =>
    new TextDecoder().decode(new StampFormatter(mbps).format({ times, sizes, count: 3 }));
  assert.equal(text(100), "0.00008000    500\n0.00009664    200\n0.00040000    64\n");
  assert.match(text(400_000), /^0.000000020 {4}500\n0.000000024 /);
  times[0] = 2 ** 40;
  assert.match(text(100), /^87960.93022208 /);
});

Deno.test("one source shows its bursts and gaps", async () => {
  const { rows, spaces } = await trace({ sources: 1, load: 0.01, packets: 200_000, rawLoad: true });
  const least = minimumGap(rows[0][1], { ...PLAN, count: 1, load: 0.01 }), bursts = [1];
  for (const space of spaces) space === 8 ? bursts[bursts.length - 1]++ : bursts.push(1);
  const gaps = spaces.filter((space) => space !== 8).map((space) => space - 8);
  assert.ok(gaps.every((gap) => gap >= least));
  near(share(bursts, (burst) => burst === 1), 0.498, 0.01);
  near(share(bursts, (burst) => burst >= 10), 0.0218, 0.003);
  near(share(gaps, (gap) => gap > 2 * least), 0.435, 0.01);
  near(share(gaps, (gap) => gap > 10 * least), 0.063, 0.005);
});

Deno.test("Pareto sources overshoot the raw load and are self-similar; others are not", async () => {
  const loads = [];
  for (let seed = 1; seed <= 5; seed++) {
    const { load, fine, coarse } = await reference({ seed });
    assert.ok(fine >= 0.65 && coarse >= 0.6, `${fine} ${coarse}`);
    loads.push(load);
  }
  between(loads.sort()[2], 0.31, 0.36);
  const control = await reference({ seed: 1, periods: "exponential" });
  between(control.load, 0.29, 0.3);
  between(control.fine, 0.46, 0.54);
  between(control.coarse, 0.43, 0.57);
});

Deno.test("the corrected load is within 1%, and keeps the Hurst exponent", async () => {
  const { load, hurst, packets } = await selfSimilarTrace({ seed: 1, output: "/dev/null" });
  assert.equal(packets, 1e6);
  near(load, 0.3, 0.003);
  near(hurst!, (await reference({ seed: 1 })).fine, 0.03);
  const cases = [
    ...[0.001, 0.3, 0.8, 0.95].flatMap((load) => [1, 2, 3].map((seed) => ({ load, seed }))),
    { load: 0.3, packets: 50 },
    { load: 0.5, sources: 1 },
    { load: 0.5, periods: "exponential" },
    { load: 0.7, periods: "constant" },
    { load: 0.3, packets: undefined, duration: 0.5 },
    { load: 0.2, sources: [{ size: 100, minGap: 5 }, { size: 900, minGap: 50 }] },
  ];
  for (const options of cases) {
    const { load, spaces, rows, warnings } = await trace({ packets: 5000, ...options });
    near(load, options.load, options.load / 100);
    assert.ok(spaces.every((space) => space >= 8));
    assert.ok(new Set(rows.map(([, size]) => size)).size <= 40);
    assert.deepEqual(warnings, []);
  }
  assert.match((await trace({ load: 1, packets: 1000 })).warnings[0], /load is 0.9\d+, not 1/);
});

Deno.test("a trace ends at its duration, or as soon as its load is near", async () => {
  between((await trace({ duration: 0.25 })).rows.at(-1)![0], 0.245, 0.25);
  const { rows, load } = await trace({ untilLoad: 0.01 });
  near(load, 0.3, 0.01);
  const capped = await trace({ untilLoad: 0.01, packets: rows.length - 1 });
  assert.deepEqual(capped.rows, rows.slice(0, -1));
  assert.match(capped.warnings[0], /not reached/);
});

Deno.test("hurst, preambles, constant periods and sizes do what they say", async () => {
  const few = { packets: 2000, rawLoad: true };
  assert.equal(
    (await trace({ ...few, hurst: 0.75 })).text,
    (await trace({ ...few, onShape: 1.5, offShape: 1.5 })).text,
  );
  assert.equal(Math.min(...(await trace({ ...few, preamble: 20 })).spaces), 20);
  const sources = [{ size: 100, minGap: 1000, preamble: 30 }];
  assert.equal(Math.min(...(await trace({ packets: 2000, sources })).spaces), 30);
  const steady = await trace({ packets: 50, sources, periods: "constant" });
  assert.deepEqual(new Set(steady.spaces), new Set([1030]));
  const { rows } = await trace({ packets: 20_000, sizes: [[64, 0.7], [1500, 0.7], [1500, 1]] });
  near(share(rows, ([, size]) => size === 64), 0.7, 0.015);
  assert.ok(rows.every(([, size]) => size === 64 || size === 1500));
});

const BAD_OPTIONS: [object, RegExp][] = [
  [{ load: 0 }, /load: /],
  [{ load: 1.1 }, /load: /],
  [{ onShape: 2 }, /onShape: /],
  [{ offShape: 1 }, /offShape: /],
  [{ hurst: 0.8, onShape: 1.5 }, /hurst: it sets both/],
  [{ sources: [{ size: 64, minGap: 1 }], untilLoad: 0.1 }, /need a load/],
  [{ sizes: [[64, 0], [1e6, 1]] }, /sizes: packets have 1 to 65535 bytes/],
  [{ pakets: 1 }, /unknown key "pakets"/],
];
Deno.test("options out of range are refused", async () => {
  for (const [options, message] of BAD_OPTIONS) await assert.rejects(trace(options), message);
});

Deno.test("a source list is read as people type it", async () => {
  using dir = scratch();
  const read = (text: string) => readSourceList(dir.write("s.toml", text));
  assert.deepEqual(
    await read("\ufeff[[Sources]]\r\nSize = 64\r\nmin-gap = 1e3\r\nON_SHAPE = 1.4"),
    [
      { size: 64, minGap: 1000, onShape: 1.4 },
    ],
  );
  await assert.rejects(read("[[source]]\nsize = 64\nmin_gap = 1,5"), /s.toml" line 3: /);
  await assert.rejects(read("[[source]]\nsize = 64\ngap = 1"), /source 1: unknown key "gap"/);
  await assert.rejects(read("version = 2\n[[source]]"), /reads version 1/);
  await assert.rejects(read(""), /\[\[source\]\] table/);
});

Deno.test("packets have the trace's times and sizes, and fit an MTU of 1500", async () => {
  const sources = [60, 333, 1518, 9000].map((size) => ({ size, minGap: 20 * size }));
  const { rows } = await trace({ sources, packets: 5000 });
  let count = 0;
  for await (const batch of selfSimilarPackets({ sources, packets: 5000, seed: 1 })) {
    for (let i = 0; i < batch.count; i++) {
      const packet = Packet.from(batch, i), [time, size] = rows[count++];
      near(packet.seconds + packet.nanos / 1e9, time, 1e-12);
      assert.deepEqual(
        [batch.number[i], packet.wireLength, packet.bytes.length, packet.ipv4!.src],
        [
          count,
          size,
          size === 1518 ? 1514 : size,
          `198.18.0.${1 + sources.findIndex((s) => s.size === size)}`,
        ],
      );
    }
  }
  assert.equal(count, 5000);
});

Deno.test("gen selfsimilar prints the trace and its summary, or writes packets", async () => {
  using dir = scratch();
  const flags = ["gen", "selfsimilar", "--packets", "3000"], capture = dir.path("s.pcap");
  const { out, err } = await pktkit(flags), seed = /^Seed: (\d+)\n/.exec(err)![1];
  assert.equal(out, (await trace({ packets: 3000, seed: Number(seed) })).text);
  assert.match(
    err,
    /\n\n Total packets: 3000\n Total bytes: {3}(\d{6}|\d(\.\d{1,5})?e\+06)\n Total seconds: [\d.]+\n Link load: {5}0\.[23]\d*\n Hurst: +-?\d/,
  );
  assert.equal((await pktkit([...flags, "--seed", seed, "-w", capture])).out, "");
  const decoded = (await run(["tcpdump", "-nvv", "-r", capture])).out;
  assert.doesNotMatch(decoded, /bad|truncated/);
  assert.equal(decoded.match(/> 192.0.2.2.9: /g)!.length, 3000);
});

Deno.test("--source-file gives packets of its sources' sizes", async () => {
  using dir = scratch();
  const list = dir.write(
    "s.toml",
    "[[source]]\nsize = 64\nmin_gap = 800\n[[source]]\nsize = 1200\nmin_gap = 9000",
  );
  const { out } = await pktkit([
    "gen",
    "selfsimilar",
    "--source-file",
    list,
    "--packets=500",
    "-s1",
  ]);
  const sizes = out.trim().split("\n").map((line) => line.trim().split(/\s+/)[1]);
  assert.deepEqual([sizes.length, new Set(sizes)], [500, new Set(["64", "1200"])]);
});
