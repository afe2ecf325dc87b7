import assert from "node:assert/strict";
import { decodeText } from "../codecs/typed/text_input.ts";
import { Distribution, parseDistribution } from "../generators/distribution.ts";
import { HurstEstimator } from "../generators/hurst.ts";
import { Random } from "../generators/random.ts";
import { loadHdr } from "../deps.ts";
import { Histogram } from "../tools/core/values/histogram.ts";
import { near, savedForms } from "./support/generators.ts";

// From a second implementation of the published algorithms. These values never change.
const PINNED: [seed: number, stream: number, words: number[]][] = [
  [0, 0, [3737715805, 2584255861, 2876756834, 3286328325, 1553311962]],
  [1, 0, [1695105466, 1423115009, 634581793, 1068227753, 716759206]],
  [1, 7, [690211791, 3571277198, 165759648, 3925815933, 1220371652]],
  [9007199254740991, 0, [1233166643, 1287031142, 661813442, 2960669951, 2601079046]],
];
Deno.test("Random gives the same bits for ever", () => {
  for (const [seed, stream, words] of PINNED) {
    const random = new Random(seed, stream);
    assert.deepEqual(words.map(() => random.bits() >>> 0), words);
  }
});

Deno.test("Random gives the same draws for ever", () => {
  const random = new Random(42);
  const expected = [0.4137016681565888, 3, 0.43065415090014464, 1.2873833354289868];
  [random.uniform(), random.below(1000), random.exponential(), random.pareto(1.5)]
    .forEach((draw, i) => near(draw, expected[i], 1e-14));
});

const POINTS = [[100, 0.125], [200, 0.5], [200, 0.75], [10200, 1]] as const;
const CDF = "100 0.125\n200 0.5\n200 0.75\n1.02e+04 1\n";

Deno.test("a distribution interpolates, and its mean agrees with its samples", () => {
  const sizes = new Distribution(POINTS), random = new Random(1);
  assert.equal(sizes.mean, 12.5 + 56.25 + 50 + 1300);
  assert.deepEqual([1e-9, 0.125, 0.25, 0.6, 0.875, 1].map((u) => sizes.quantile(u)), [
    ...[100, 100, 134, 200, 5200, 10200],
  ]);
  const draws = Array.from({ length: 200_000 }, () => sizes.quantile(random.uniform()));
  near(draws.reduce((a, b) => a + b) / draws.length, sizes.mean, 0.02 * sizes.mean);
  for (const [size, share] of [[100, 0.125], [200, 0.75], [5200, 0.875]]) {
    near(draws.filter((draw) => draw <= size).length / draws.length, share, 0.005);
  }
});

Deno.test("a distribution reads alike however it was saved", () => {
  const texts = [
    ...savedForms(CDF).map((bytes) => decodeText(bytes, "sizes")),
    "Web search 2010\nsize,cdf\n100,0.125\n200, 0.5\n,\n200,0.75,\n10200,1",
    '"100";"0,125"\n200;0,5\n200;0,75\n1,02E+04;1',
    "100 12.5\n200 50\n200 75\n10200 100",
    "100\t12.5%\n200\t50 %\n200\t75%\n10200\t100%",
  ];
  for (const text of texts) assert.equal(parseDistribution(text).mean, 1418.75, text);
});

const BAD_DISTRIBUTIONS: [string, RegExp][] = [
  ["# nothing", /has no line/],
  ["0 0\n10 0.5", /line 2: the last probability is 0.5/],
  ["0 0\n\n10 0.5\n5 1", /line 4: the size falls/],
  ["0 0.6\n10 0.5\n20 1", /line 2: the probability falls/],
  ["0 0\n10 1.5", /line 2: the probability 1.5/],
  ["-1 0\n10 1", /line 1: -1 is not a size/],
  ["O 0\n10 1", /line 1: "O" is not a number/],
  ["0 0\n1,000 1", /line 2: .* ambiguous/],
  ["0 0\n1.000 1", /line 2: .* ambiguous/],
  ["6 1 0.15\n9 1 1", /line 1: expected a size and a probability/],
  ["0 0\n1e999 1", /line 2: Infinity is not a size/],
];
Deno.test("a bad distribution is refused with its line", () => {
  for (const [text, message] of BAD_DISTRIBUTIONS) {
    assert.throws(() => parseDistribution(text), message);
  }
});

Deno.test("the variance-time plot equals one worked out from all the bins", () => {
  const random = new Random(3), estimator = new HurstEstimator(1), bins: number[] = [];
  for (let time = 0; time < 5000; time += random.pareto(1.1) / 4) {
    const bytes = random.below(1500), bin = Math.floor(time);
    estimator.add(time, bytes);
    bins[bin] = (bins[bin] ?? 0) + bytes;
  }
  const whole = Array.from(bins.slice(0, -1), (bytes) => bytes ?? 0);
  const mean = (values: number[]) => values.reduce((a, b) => a + b) / values.length;
  assert.ok(estimator.points().length >= 8);
  for (const { seconds: width, variance, blocks } of estimator.points()) {
    assert.equal(blocks, Math.floor(whole.length / width));
    const means = Array.from(
      { length: blocks },
      (_, i) => mean(whole.slice(i * width, (i + 1) * width)),
    );
    const centre = mean(means);
    near(variance / mean(means.map((m) => (m - centre) ** 2)), blocks / (blocks - 1), 1e-9);
  }
});

Deno.test("independent bins have a Hurst exponent of a half, and a silence costs nothing", () => {
  const random = new Random(4), estimator = new HurstEstimator(1);
  assert.equal(estimator.estimate(), undefined);
  for (let time = 0; time < 100_000; time++) estimator.add(time, random.below(100));
  near(estimator.estimate()!, 0.5, 0.02);
  estimator.add(1e15, 1);
  assert.equal(estimator.points()[0].blocks, 1e15);
});

Deno.test("saved histograms merge exactly", () => {
  const whole = new Histogram(), parts = [new Histogram(), new Histogram(), new Histogram()];
  for (let i = 1; i <= 10_000; i++) {
    for (const histogram of [whole, parts[i % 2]]) histogram.record(i * 1e6);
  }
  const summary = whole.summary();
  assert.deepEqual(Histogram.merge(parts.map((part) => part.summary())).summary(), summary);
  assert.deepEqual([summary.minMicros, summary.meanMicros, summary.maxMicros], [1e3, 5000500, 1e7]);
  near(summary.p50Micros, 5e6, 5e3);
  near(summary.p999Micros, 9.99e6, 1e4);
  assert.throws(() => whole.add({ ...summary, histogram: "HISTFAAA" }), /damaged/);
});

Deno.test("a histogram puts each value in the bucket that HdrHistogram would", async () => {
  const hdr = await loadHdr(), ours = new Histogram();
  const theirs = hdr.build({ bitBucketSize: 64, highestTrackableValue: 2 ** 50 });
  for (let power = 0; power < 36; power++) {
    for (
      const value of [2 ** power - 1, 2 ** power, 2 ** power + 1, Math.floor(1.7 * 2 ** power)]
    ) {
      ours.record(value);
      theirs.recordValue(value);
    }
  }
  assert.equal(ours.summary().histogram, hdr.encodeIntoCompressedBase64(theirs));
});
