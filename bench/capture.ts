// Filtering files, and capturing live under a flood, beside tcpdump.

import { sleep } from "../tools/core/process/event_loop.ts";
import { type Lab, openLab } from "../tools/lab/lab.ts";
import { median, PKTKIT, race, type Row, speedup, timeOnce } from "./measure.ts";
import { mixedCapture, smallFrameCapture } from "./traffic.ts";

const CONTENDERS = [["tcpdump", "-Z", "root"], [...PKTKIT, "dump"]];
const FILTER = "tcp port 443 or udp port 53";
const FRAMES = 100_000, LOOPS = 30, ROUNDS = 3;
/** tcpdump's kernel buffer holds packets back for up to a second. */
const SETTLE_MS = 1500;

interface Outcome {
  captured: number;
  dropped: number;
}

/** Captures on `lab1` while pktkit's sender floods `lab0`. */
async function underFlood(lab: Lab, capturer: string[], frames: string): Promise<Outcome> {
  const child = lab.spawn([...capturer, "-i", "lab1"], {
    env: { TZ: "UTC" },
    stdout: "null",
    stderr: "piped",
  });
  const lines = child.stderr.pipeThrough(new TextDecoderStream()).values();
  let said = "";
  while (!said.includes("listening on")) {
    const { done, value } = await lines.next();
    if (done) throw new Error(`${capturer.join(" ")}: ${said}`);
    said += value;
  }
  await timeOnce(
    lab.wrap([...PKTKIT, "replay", "-i", "lab0", "-t", "-K", "-l", `${LOOPS}`, frames]),
  );
  await sleep(SETTLE_MS);
  child.kill("SIGINT");
  for await (const text of lines) said += text;
  await child.status;
  const count = (what: string): number =>
    Number(new RegExp(`(\\d+) packets? ${what}`).exec(said)![1]);
  return { captured: count("captured"), dropped: count("dropped by kernel") };
}

/** The median of one count for each contender, which take turns. */
async function liveRace(frames: string, flags: string[], key: keyof Outcome): Promise<number[]> {
  await using lab = await openLab();
  const counts = CONTENDERS.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    for (const [i, contender] of CONTENDERS.entries()) {
      counts[i].push((await underFlood(lab, [...contender, ...flags], frames))[key]);
    }
  }
  return counts.map(median);
}

export async function* suite(dir: string): AsyncGenerator<Row> {
  const file = await mixedCapture(dir), output = `${dir}/captured.pcap`;
  const removeOutput = (): Promise<void> => Deno.remove(output).catch(() => {});
  for (const [work, flags] of [["--count", ["--count"]], ["-w OUT", ["-w", output]]] as const) {
    const commands = CONTENDERS.map((contender) => [...contender, "-r", file, ...flags, FILTER]);
    const [original, ours] = await race(commands, { prepare: removeOutput });
    yield speedup(`dump -r FILE ${work} FILTER`, original, ours, 1);
  }

  const frames = await smallFrameCapture(dir, FRAMES), sent = `${FRAMES * LOOPS / 1e6} M frames`;
  const [theirDrops, ourDrops] = await liveRace(frames, ["-w", output], "dropped");
  await removeOutput();
  yield {
    work: `dump -i lab1 -w OUT, drops of ${sent}`,
    original: `${theirDrops}`,
    ours: `${ourDrops}`,
    result: `${ourDrops - theirDrops}`,
    target: "at most 0",
    met: ourDrops <= theirDrops,
  };
  // The small frames' sources share a prefix, which slows tcpdump's printing unfairly.
  const traffic = await mixedCapture(dir, FRAMES);
  const [theirKept, ourKept] = await liveRace(traffic, ["-n"], "captured");
  yield {
    work: `dump -ni lab1, packets printed of ${sent}`,
    original: `${theirKept}`,
    ours: `${ourKept}`,
    result: `${(ourKept / theirKept).toFixed(2)}×`,
    target: "2×",
    met: ourKept >= 2 * theirKept,
  };
}
