// How punctually packets leave, as tcpdump sees them arrive on lab1.

import { read } from "../mod.ts";
import { sleep } from "../tools/core/process/event_loop.ts";
import { readBatches } from "../tools/core/files/capture_file.ts";
import { background, type Lab, openLab, outputOf } from "./lab.ts";
import { inTurns, median, PKTKIT, type Row, type Suite } from "./measure.ts";
import { addSink, rateAtSink, SINK } from "./sink.ts";
import { mixedCapture, smallFrameCapture } from "./traffic.ts";

const FILE_PACKETS = 10_000, BIG_FILE_PACKETS = 2_000_000, SECONDS = 3, LONG_GAP_MICROS = 100;
/** In some runs the kernel's tick falls on every tenth packet, whoever sends it. */
const ROUNDS = 7;
const TCPREPLAY = ["tcpreplay"], REPLAY = [...PKTKIT, "replay"];

interface Timing {
  /** The mean, in packets a second. */
  rate: number;
  /** Of the gaps, in microseconds. */
  p50: number;
  p99: number;
  /** How many gaps are far off. */
  long: number;
}

interface Work {
  pps: number;
  /** Of the mean rate, in per cent. */
  tolerance: number;
  /** From the big file, in place of a preloaded one. */
  streamed?: boolean;
}

async function firstPacketFilter(file: string): Promise<string> {
  const [{ ipv4 }] = await read(file).take(1).toArray();
  return `ip src ${ipv4!.src} and ip dst ${ipv4!.dst}`;
}

/** The flags and the file for a run of `SECONDS`. */
async function argumentsFor(dir: string, { pps, streamed }: Work): Promise<string[]> {
  const input = streamed
    ? ["-L", `${pps * SECONDS}`, await mixedCapture(dir, BIG_FILE_PACKETS)]
    : ["-K", "-l", `${pps * SECONDS / FILE_PACKETS}`, await smallFrameCapture(dir, FILE_PACKETS)];
  return [`--pps=${pps}`, ...input];
}

function rateErrorRow(work: string, rates: number[][], { pps, tolerance }: Work): Row {
  const errors = rates.map((list) => median(list.map((rate) => Math.abs(rate / pps - 1) * 100)));
  const [original, ours] = errors.map((error) => `${error.toFixed(4)}%`);
  return { work, original, ours, result: "", target: `${tolerance}%`, met: errors[1] <= tolerance };
}

async function timingOf(
  lab: Lab,
  dir: string,
  sender: readonly string[],
  work: Work,
): Promise<Timing> {
  const { pps } = work;
  // Capturing a million packets a second would take the sender's core, so there one in each pass is timed.
  const every = pps < 1e6 ? 1 : FILE_PACKETS;
  const heard = `${dir}/heard.pcap`, file = await smallFrameCapture(dir, FILE_PACKETS);
  {
    await using _ = await background(lab, [
      "tcpdump",
      "-Z",
      "root",
      "-i",
      "lab1",
      "--nano",
      "-s",
      "32",
      "-B",
      "262144",
      "-w",
      heard,
      ...every > 1 ? [await firstPacketFilter(file)] : [],
    ]);
    await outputOf(lab, [...sender, "-i", "lab0", ...await argumentsFor(dir, work)]);
    await sleep(1200); // tcpdump's last block.
  }
  const times = new Float64Array(pps * SECONDS);
  let count = 0, base: number | undefined;
  for await (const { seconds, nanos, count: size } of readBatches(heard)) {
    for (let i = 0; i < size; i++) {
      times[count++] = (seconds[i] - (base ??= seconds[i])) * 1e6 + nanos[i] / 1e3;
    }
  }
  const errors = times.slice(1, count).map((time, i) => Math.abs(time - times[i] - 1e6 / pps))
    .sort();
  return {
    rate: (count - 1) * every / (times[count - 1] - times[0]) * 1e6,
    p50: errors[count >> 1],
    p99: errors[Math.floor(count * 0.99)],
    long: errors.filter((error) => error > LONG_GAP_MICROS).length,
  };
}

export async function* timingRows(
  lab: Lab,
  dir: string,
  work: Work,
  peer: readonly string[] = TCPREPLAY,
): AsyncGenerator<Row> {
  const { pps, streamed } = work, name = `--pps ${pps}${streamed ? ", streamed" : ""}`;
  const runs = await inTurns([peer, REPLAY], ROUNDS, (sender) => timingOf(lab, dir, sender, work));
  const each = (key: keyof Timing): number[][] =>
    runs.map((list) => list.map((timing) => timing[key]));
  const both = (key: keyof Timing): number[] => each(key).map(median);
  yield rateErrorRow(`${name}: error of the mean rate`, each("rate"), work);
  if (pps >= 1e6) return;
  for (const key of ["p50", "p99"] as const) {
    const [theirs, mine] = both(key),
      [original, ours] = [theirs, mine].map((micros) => `${micros.toFixed(2)} µs`);
    yield {
      work: `${name}: gap error, ${key}`,
      original,
      ours,
      result: `${(theirs / mine).toFixed(2)}×`,
      target: "1×",
      met: mine <= theirs,
    };
  }
  const [theirs, mine] = both("long").map(String);
  yield {
    work: `${name}: gaps over ${LONG_GAP_MICROS} µs off`,
    original: theirs,
    ours: mine,
    result: "",
    target: "",
    met: true,
  };
}

/** For a rate that some kernels cannot carry over a veth pair. */
async function sinkRow(lab: Lab, dir: string, work: Work): Promise<Row> {
  const name = `--pps ${work.pps} --xdp, to a sink: rate error`;
  if (!await addSink(lab)) {
    const target = `${work.tolerance}%`;
    return { work: name, original: "", ours: "no ifb port", result: "", target, met: false };
  }
  const args = ["-i", SINK, ...await argumentsFor(dir, work)];
  const senders = [TCPREPLAY, [...REPLAY, "--xdp"]];
  const rates = await inTurns(senders, ROUNDS, (sender) => rateAtSink(lab, [...sender, ...args]));
  return rateErrorRow(name, rates, work);
}

/** The share of a core that a slow replay takes, start-up included. */
async function processorShare(lab: Lab, dir: string, sender: readonly string[]): Promise<number> {
  const report = `${dir}/time.txt`, file = await smallFrameCapture(dir, FILE_PACKETS);
  await outputOf(lab, [
    "/usr/bin/time",
    "-o",
    report,
    "-f",
    "%P",
    ...sender,
    "-i",
    "lab0",
    "--pps=100",
    "-L",
    "1000",
    file,
  ]);
  return parseFloat(await Deno.readTextFile(report));
}

/** How often V8 collects garbage on the thread that paces, from its first packet on. */
async function collectionsRow(lab: Lab, dir: string): Promise<Row> {
  const trace = await outputOf(lab, [
    ...["stdbuf", "-oL", ...PKTKIT.toSpliced(2, 0, "--v8-flags=--trace-gc")],
    ...["replay", "-i", "lab0", "--pps=100000", "-l", "0", "--duration=60.5", "--stats=60"],
    await mixedCapture(dir, BIG_FILE_PACKETS),
  ]);
  // Each line names its thread's heap, and the main thread is the first to collect.
  const [[main], sending] = trace.split(/^Test start|^Actual/m)
    .map((text): string[] => text.match(/^\[\d+:0x\w+/gm) ?? []);
  const count = sending.filter((heap) => heap !== main).length;
  return {
    work: "--pps 100000, streamed: collections in 60 s",
    original: "",
    ours: `${count}`,
    result: "",
    target: "0",
    met: count === 0,
  };
}

export const suite: Suite = async function* (dir) {
  await using lab = await openLab();
  yield* timingRows(lab, dir, { pps: 10_000, tolerance: 0.01 });
  yield* timingRows(lab, dir, { pps: 100_000, tolerance: 0.01 });
  yield* timingRows(lab, dir, { pps: 100_000, tolerance: 0.01, streamed: true });
  const million = { pps: 1_000_000, tolerance: 0.1 };
  yield* timingRows(lab, dir, million);
  yield await sinkRow(lab, dir, million);
  yield await collectionsRow(lab, dir);
  const original = await processorShare(lab, dir, TCPREPLAY);
  const ours = await processorShare(lab, dir, REPLAY);
  yield {
    work: "--pps 100: share of a core",
    original: `${original}%`,
    ours: `${ours}%`,
    result: "",
    target: "10%",
    met: ours < 10,
  };

  const probe = `${dir}/floor.json`;
  await Deno.writeTextFile(
    probe,
    JSON.stringify({
      version: 1,
      streams: [{ name: "floor", template: {}, pps: 10_000, duration: 3 }],
    }),
  );
  const { latency } = JSON.parse(
    await outputOf(lab, [...PKTKIT, "run", probe, "--tx", "lab0", "--rx", "lab1", "--json"]),
  ).streams[0];
  for (const key of ["p50", "p99"]) {
    yield {
      work: `run: latency floor at 10,000 pps, ${key}`,
      original: "",
      ours: `${latency[`${key}Micros`].toFixed(1)} µs`,
      result: "",
      target: "",
      met: true,
    };
  }
};
