// A port that only counts. It spares the sender's core the receiver's work, which a veth pair adds.

import { sleep } from "../tools/core/process/event_loop.ts";
import { type Lab, outputOf } from "./lab.ts";

export const SINK = "sink0";
const SAMPLE_MS = 50;

/** An `ifb` port discards what is sent to it directly. False if the kernel has none. */
export async function addSink(lab: Lab): Promise<boolean> {
  const add = ["ip", "link", "add", SINK, "up", "type", "ifb"];
  return (await lab.spawn(add, { stderr: "null" }).status).success;
}

/** The packets a second that the kernel counts at the sink, while the command sends there. */
export async function rateAtSink(lab: Lab, command: readonly string[]): Promise<number> {
  // /proc shows the ports of a process's namespace, so reading them here starts no program.
  await using witness = lab.spawn(["sh", "-c", "echo; exec cat"], {
    stdin: "piped",
    stdout: "piped",
  });
  await witness.stdout.values().next();
  const counted = (): number => {
    const table = Deno.readTextFileSync(`/proc/${witness.pid}/net/dev`);
    return Number(new RegExp(`${SINK}: *\\d+ +(\\d+)`).exec(table)![1]);
  };
  const before = counted(), samples: { count: number; ms: number }[] = [];
  const sending = outputOf(lab, command), ended = sending.then(() => true);
  while (!await Promise.race([ended, sleep(SAMPLE_MS)])) {
    samples.push({ count: counted(), ms: performance.now() });
  }
  const after = counted(), during = samples.filter(({ count }) => count > before && count < after);
  if (during.length < 2) throw new Error(`${command.join(" ")}: nothing reached ${SINK}`);
  const first = during[0], last = during.at(-1)!;
  return (last.count - first.count) / (last.ms - first.ms) * 1000;
}
