// The generators: packet rates and memory, classification, and workloads on loopback.

import { mayCover, prefixesOf } from "../generators/classbench/classifier.ts";
import { FilterSet, tableOf } from "../generators/classbench/filter_set.ts";
import { covers, type FilterTable } from "../generators/classbench/filter_table.ts";
import { Headers } from "../generators/classbench/headers.ts";
import { DST, SRC } from "../generators/header_row.ts";
import { classbenchTrace } from "../tools/gen/classbench.ts";
import { syntheticFilters } from "./filter_sets.ts";
import { rateRow } from "./lab.ts";
import { PKTKIT, race, type Row, speedup, type Suite } from "./measure.ts";
import { senderRate } from "./send.ts";
import { workloadRows } from "./workload.ts";

const PACKETS = 20_000_000, FILTERS = 100_000, HEADERS = 1_000_000, SCANNED = 10_000;
/** A heap grows a little as a run warms up, whatever the run keeps. */
const MEMORY_SLACK = 1.25;

/** The seconds and the peak megabytes of a pktkit command. */
async function cost(args: string[]): Promise<number[]> {
  const { success, stderr } = await new Deno.Command("/usr/bin/time", {
    args: ["-f", "%e %M", ...PKTKIT, ...args],
    stdout: "null",
  }).output();
  const text = new TextDecoder().decode(stderr).trim();
  if (!success) throw new Error(text);
  const [seconds, kilobytes] = text.split("\n").at(-1)!.split(" ").map(Number);
  return [seconds, kilobytes / 1024];
}

/** `args` ends with the flag that takes the count. The time includes start-up and dry runs. */
async function* packetRows(name: string, senderPps: number, args: string[]): AsyncGenerator<Row> {
  const costOf = (count: number): Promise<number[]> =>
    cost([...args, `${count}`, "--seed", "1", "-w", "/dev/null"]);
  const [, small] = await costOf(PACKETS / 10), [seconds, large] = await costOf(PACKETS);
  yield rateRow(`${name} packets / our replay -t -K`, senderPps, PACKETS / seconds, 1);
  yield {
    work: `${name} memory, for 10× the packets`,
    original: `${small.toFixed(0)} MB`,
    ours: `${large.toFixed(0)} MB`,
    result: `${(large / small).toFixed(2)}×`,
    target: `≤ ${MEMORY_SLACK}×`,
    met: large / small <= MEMORY_SLACK,
  };
}

/** A tight scan: one branch on both addresses rejects nearly every filter. */
function scan(table: FilterTable, prefixes: Int32Array, rows: Uint32Array, at: number): number {
  const src = rows[at + SRC] | 0, dst = rows[at + DST] | 0;
  for (let i = 0; i < table.count; i++) {
    if (mayCover(prefixes, i, src, dst) && covers(table, i, rows, at, table.width)) return i;
  }
  return -1;
}

/** The seconds that it would take for all the headers, from the first few, with no reading. */
function linearScanSeconds(filters: FilterSet): number {
  const table = tableOf(filters), { width } = table;
  const prefixes = prefixesOf(table, new Int32Array(table.count).map((_, filter) => filter));
  const plan = { a: 1, b: 0, threshold: SCANNED, limit: SCANNED, fiveTuple: true, seed: 1 };
  const start = performance.now();
  for (const headers = new Headers(table, plan); headers.next();) {
    for (let i = 0; i < headers.size; i++) {
      if (scan(table, prefixes, headers.rows, i * width) < 0) throw new Error("no filter matched");
    }
  }
  return (performance.now() - start) / 1000 * HEADERS / SCANNED;
}

export const suite: Suite = async function* (dir) {
  const [few, many, output] = ["1k.filters", "100k.filters", "100k.trace"].map((f) =>
    `${dir}/${f}`
  );
  const sender = await senderRate(dir);
  Deno.writeTextFileSync(few, syntheticFilters(1000));
  yield* packetRows("ClassBench", sender, ["gen", "classbench", "1", "0", "1", few, "--count"]);
  yield* packetRows("self-similar", sender, ["gen", "selfsimilar", "--packets"]);

  const text = syntheticFilters(FILTERS), filters = new FilterSet(text);
  Deno.writeTextFileSync(many, text);
  await classbenchTrace({ filters, count: HEADERS, seed: 1, output });
  const [ours] = await race([[...PKTKIT, "gen", "classbench", "--classify", output, many]]);
  yield speedup(
    "classify 1M by 100k filters, against a scan",
    linearScanSeconds(filters),
    ours,
    20,
  );

  yield* workloadRows();
};
