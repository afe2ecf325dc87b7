// How soon Ctrl-C ends a replay: from the signal until the process is gone.

import { sleep } from "../tools/core/process/event_loop.ts";
import { type Lab, openLab } from "./lab.ts";
import { PKTKIT, type Suite } from "./measure.ts";
import { mixedCapture, smallFrameCapture } from "./traffic.ts";

const ROUNDS = 5, TARGET_MS = 100, GIVE_UP_MS = 3000;

interface Mode {
  flags: string;
  /** The big file, in place of the small one. */
  big?: boolean;
  /** Whether tcpreplay lacks it. */
  isNew?: boolean;
  /** How long it runs before the signal. */
  runMs?: number;
}

const MODES: Mode[] = [
  { flags: "-t -K -l 0" },
  { flags: "-t -K -l 0 --xdp", isNew: true },
  { flags: "-t -K -l 0 --sender=pcap", isNew: true },
  { flags: "-t -l 0", big: true },
  { flags: "-t -l 0 --workers=2", big: true, isNew: true },
  { flags: "--pps=100000 -l 0", big: true },
  { flags: "--pps=0.1" },
  { flags: "-t -l 0 --loopdelay-ms=60000" },
  { flags: "--oneatatime" },
  { flags: "-t -K -l 0", big: true, runMs: 4000 },
];

async function millisToEnd(lab: Lab, command: string[], runMs = 1000): Promise<number> {
  const child = lab.spawn(command, { stdin: "piped", stdout: "null", stderr: "null" });
  await sleep(runMs);
  const asked = performance.now(), timer = setTimeout(() => child.kill("SIGKILL"), GIVE_UP_MS);
  child.kill("SIGINT");
  await child.status;
  const millis = performance.now() - asked;
  clearTimeout(timer);
  await child.stdin.close();
  return millis;
}

function slowest(times: number[]): string {
  const millis = Math.max(...times);
  return millis >= GIVE_UP_MS ? `over ${GIVE_UP_MS / 1000} s` : `${millis.toFixed(0)} ms`;
}

export const suite: Suite = async function* (dir) {
  await using lab = await openLab();
  const small = await smallFrameCapture(dir, 10_000), mixed = await mixedCapture(dir, 2_000_000);
  for (const { flags, big, isNew, runMs } of MODES) {
    const args = ["-i", "lab0", ...flags.split(" "), big ? mixed : small];
    const theirs: number[] = [], ours: number[] = [];
    for (let round = 0; round < ROUNDS; round++) {
      if (!isNew) theirs.push(await millisToEnd(lab, ["tcpreplay", ...args], runMs));
      ours.push(await millisToEnd(lab, [...PKTKIT, "replay", ...args], runMs));
    }
    yield {
      work: `Ctrl-C, slowest of ${ROUNDS}: ${flags}${big ? ", big" : ""}`,
      original: isNew ? "" : slowest(theirs),
      ours: slowest(ours),
      result: "",
      target: `${TARGET_MS} ms`,
      met: Math.max(...ours) <= TARGET_MS,
    };
  }
};
