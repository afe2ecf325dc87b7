// Peak memory, and whether it grows with the input.

import { PCAP_HEADER_SIZE } from "../codecs/files/pcap.ts";
import { noHigher, type Row } from "./measure.ts";

const MAX_MEGABYTES = 200;

/** The peak megabytes of a command on a pipe that brings the file's packets `copies` times. */
async function peakMemory(command: string[], file: string, copies: number): Promise<number> {
  const repeat = `for n in $(seq ${copies - 1}); do tail -c +${PCAP_HEADER_SIZE + 1} "$0"; done`;
  const script = `{ cat "$0"; ${repeat}; } | /usr/bin/time -f %M "$@" >/dev/null`;
  const args = ["-c", script, file, ...command];
  const { success, stderr } = await new Deno.Command("sh", { args }).output();
  const messages = new TextDecoder().decode(stderr).trim();
  if (!success) throw new Error(messages);
  return Number(messages.split("\n").at(-1)) / 1024;
}

/** `command` reads a capture from standard input. */
export async function* memoryRows(
  name: string,
  command: string[],
  file: string,
): AsyncGenerator<Row> {
  const once = await peakMemory(command, file, 1), show = (size: number) => `${size.toFixed(0)} MB`;
  const work = `${name}, peak memory`, ours = show(once), target = show(MAX_MEGABYTES);
  yield { work, original: "", ours, result: ours, target, met: once < MAX_MEGABYTES };
  yield noHigher(
    `${work} on ten times the packets`,
    once,
    await peakMemory(command, file, 10),
    show,
  );
}
