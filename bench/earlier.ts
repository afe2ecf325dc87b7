// pktkit beside an earlier revision of itself, for the work that must get no worse.

import { highestRate, openBridgeLab } from "./bridge.ts";
import { PNAT } from "./edit.ts";
import { type Lab, rateRow } from "./lab.ts";
import {
  inTurns,
  median,
  noHigher,
  NOISE,
  PKTKIT,
  pktkitIn,
  race,
  ROOT,
  type Row,
  type Suite,
  timeOnce,
} from "./measure.ts";
import { peakMemory } from "./memory.ts";
import { timingRows } from "./pace.ts";
import { mixedCapture, smallFrameCapture } from "./traffic.ts";

const LAST_RELEASE = "9964944";
const REWRITE_ROUNDS = 21, ROUNDS = 3;

type Pair = readonly (readonly string[])[];

/** Unpacks a revision of this checkout, and gives its command. */
async function commandAt(revision: string, dir: string): Promise<readonly string[]> {
  const folder = `${dir}/earlier`;
  const script =
    'rm -rf "$2"; mkdir "$2"; git -C "$0" archive -o "$2.tar" "$1"; tar -xf "$2.tar" -C "$2"';
  await timeOnce(["sh", "-ec", script, ROOT, revision, folder]);
  return pktkitIn(folder);
}

async function rewriteRow(pair: Pair, dir: string): Promise<Row> {
  const out = `${dir}/edited`, args = ["rewrite", PNAT, "-i", await mixedCapture(dir), "-o", out];
  const prepare = (): Promise<void> => Deno.remove(out).catch(() => {});
  const commands = pair.map((pktkit) => [...pktkit, ...args]);
  const [then, now] = await race(commands, { prepare, rounds: REWRITE_ROUNDS });
  await prepare();
  return noHigher("rewrite --pnat", then, now, (seconds) => `${seconds.toFixed(3)} s`);
}

async function* memoryRows(pair: Pair, lab: Lab, dir: string): AsyncGenerator<Row> {
  const big = await mixedCapture(dir), small = await smallFrameCapture(dir, 10_000);
  const jobs: Record<string, string[]> = {
    "dump -nr": ["dump", "-nr", big],
    "rewrite": ["rewrite", PNAT, "-i", big, "-o", "-"],
    "replay -t": ["replay", "-i", "lab0", "-t", "-L", "500000", big],
    "replay --pps": ["replay", "-i", "lab0", "--pps=100000", "-L", "200000", big],
    "run": ["run", "--tx", "lab0", "--rx", "lab1", "-l", "50", small],
  };
  for (const [name, args] of Object.entries(jobs)) {
    const peaks = await inTurns(
      pair,
      ROUNDS,
      (pktkit) => peakMemory(lab.wrap([...pktkit, ...args])),
    );
    const [then, now] = peaks.map(median);
    yield noHigher(`${name}, peak memory`, then, now, (size) => `${size.toFixed(0)} MB`);
  }
}

async function bridgeRow(pair: Pair, lab: Lab): Promise<Row> {
  const rates = await inTurns(pair, ROUNDS, (pktkit) => highestRate(lab, [...pktkit, "bridge"]));
  const [then, now] = rates.map(median);
  const row = rateRow("bridge, highest rate without loss", then, now, 1 / NOISE);
  return { ...row, target: "about 1×" };
}

async function* rows(earlier: readonly string[], dir: string): AsyncGenerator<Row> {
  const pair = [earlier, PKTKIT];
  yield await rewriteRow(pair, dir);
  await using lab = await openBridgeLab();
  yield* memoryRows(pair, lab, dir);
  yield await bridgeRow(pair, lab);
  for (const pps of [10_000, 100_000]) {
    yield* timingRows(lab, dir, { pps, tolerance: 0.01 }, [...earlier, "replay"]);
  }
}

export const suite: Suite = async function* (dir, { earlier = LAST_RELEASE }) {
  for await (const row of rows(await commandAt(earlier, dir), dir)) {
    yield { ...row, work: `${earlier}: ${row.work}` };
  }
};
