// Peak memory, and whether it grows with the input.

import { PCAP_HEADER_SIZE } from "../codecs/files/pcap.ts";
import { noHigher, type Row, timeOnce } from "./measure.ts";

const MAX_MEGABYTES = 200;

/** The peak megabytes of a command, each of a million bytes. */
export async function peakMemory(command: string[]): Promise<number> {
  const time = new Deno.Command("/usr/bin/time", {
    args: ["-f", "%M", ...command],
    stdout: "null",
  });
  const { success, stderr } = await time.output();
  const messages = new TextDecoder().decode(stderr).trim();
  if (!success) throw new Error(messages);
  return Number(messages.split("\n").at(-1)) * 1024 / 1e6;
}

/** The same for a file that holds the packets of `file` ten times. */
async function peakMemoryTenfold(command: string[], file: string): Promise<number> {
  const large = `${file}.tenfold`;
  const script = `{ cat "$0"; for n in $(seq 9); do tail -c +${
    PCAP_HEADER_SIZE + 1
  } "$0"; done; } >"$1"`;
  try {
    await timeOnce(["sh", "-ec", script, file, large]);
    return await peakMemory([...command, large]);
  } finally {
    await Deno.remove(large);
  }
}

/** `command` takes the name of a capture as its last argument. */
export async function* memoryRows(
  name: string,
  command: string[],
  file: string,
): AsyncGenerator<Row> {
  const once = await peakMemory([...command, file]),
    show = (size: number) => `${size.toFixed(0)} MB`;
  const work = `${name}, peak memory`, ours = show(once), target = show(MAX_MEGABYTES);
  yield { work, original: "", ours, result: ours, target, met: once < MAX_MEGABYTES };
  const tenfold = await peakMemoryTenfold(command, file);
  yield noHigher(`${work} on ten times the packets`, once, tenfold, show);
}
