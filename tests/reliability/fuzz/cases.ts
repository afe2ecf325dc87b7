// deno run cases.ts SEED CASES [FILE]: tries damaged inputs in the working folder, which it fills.
// It prints a line of JSON before each, so that the one which hangs or ends the process is known.

import { cpuUsage } from "node:process";
import { UsageError } from "../../../commands/framework/command.ts";
import { PktkitError } from "../../../mod.ts";
import { writeWhole } from "../../../tools/core/files/output.ts";
import { seededRandom } from "../../support/packets.ts";
import { mutate } from "./mutate.ts";
import { COMPANIONS, type Target, TARGETS } from "./targets.ts";

/** Processor time, which a busy machine does not stretch. A sound case takes milliseconds. */
const SLOW_SECONDS = 2;

async function faultOf({ file, use }: Target): Promise<string | undefined> {
  const before = cpuUsage();
  try {
    await use(file);
  } catch (error) {
    if (!(error instanceof PktkitError || error instanceof UsageError)) {
      return String((error as Error).stack ?? error).slice(0, 600);
    }
    if (/\n|.{1000}/.test(error.message)) return `no short line: ${error.message.slice(0, 200)}`;
  }
  const seconds = cpuUsage(before).user / 1e6;
  return seconds > SLOW_SECONDS ? `it took ${seconds.toFixed(1)} s` : undefined;
}

const [seed, cases] = Deno.args.map(Number), only = Deno.args[2];
for (const [name, content] of Object.entries(COMPANIONS)) writeWhole(name, content);
for (const target of TARGETS.filter(({ file }) => file === (only ?? file))) {
  const { file, samples, use, weight = 1 } = target, random = seededRandom(seed);
  for (const sample of samples) {
    writeWhole(file, sample);
    await use(file); // A sample that is refused would make every case stop at the same place.
  }
  for (let n = 0; n < weight * cases; n++) {
    Deno.writeFileSync(file, mutate(samples[n % samples.length], random));
    console.log(JSON.stringify({ file }));
    const fault = await faultOf(target), kept = `${seed}-${n}-${file}`;
    if (fault) Deno.renameSync(file, kept), console.log(JSON.stringify({ file: kept, fault }));
  }
}
