// What the live benchmarks share.

import { sleep } from "../tools/core/process/event_loop.ts";
import { type Lab, openLab } from "../tools/lab/lab.ts";
import type { Row } from "./measure.ts";

export type { Lab };
export { openLab };

/** Runs a command in the lab, and gives what it printed. */
export async function outputOf(lab: Lab, command: readonly string[]): Promise<string> {
  const { stdout, stderr, code } = await lab.spawn(command, { stdout: "piped", stderr: "piped" })
    .output();
  if (code > 1) throw new Error(`${command.join(" ")}: ${new TextDecoder().decode(stderr)}`);
  return new TextDecoder().decode(stdout);
}

/** Starts a program in the lab that runs until it is stopped, and gives it a moment to open its ports. */
export async function background(lab: Lab, command: readonly string[]): Promise<AsyncDisposable> {
  const child = lab.spawn(command, { stdout: "null", stderr: "null" });
  await sleep(1000);
  return {
    async [Symbol.asyncDispose](): Promise<void> {
      child.kill("SIGTERM");
      await child.status;
    },
  };
}

/** A row for two rates in packets a second. */
export function rateRow(work: string, original: number, ours: number, target: number): Row {
  const [theirs, mine] = [original, ours].map((pps) => `${(pps / 1e6).toFixed(2)} Mpps`);
  const ratio = ours / original;
  return {
    work,
    original: theirs,
    ours: mine,
    result: `${ratio.toFixed(2)}×`,
    target: `${target}×`,
    met: ratio >= target,
  };
}
