// Printing capture files: beside tcpdump, with many addresses, at start-up, and in memory.

import { PKTKIT, race, type Row, speedup } from "./measure.ts";
import { ackCapture, mixedCapture } from "./traffic.ts";

const DUMP = [...PKTKIT, "dump"];
const PACKETS = 2_000_000, PCAP_HEADER_SIZE = 24;
const MAX_START_UP_MS = 100, MAX_MEGABYTES = 200;
/** Two runs of one command differ by about this much. */
const NOISE = 1.1;

async function beside(flags: string, file: string, target: number, note = ""): Promise<Row> {
  const [original, ours] = await race([["tcpdump", flags, file], [...DUMP, flags, file]]);
  return speedup(`dump ${flags}${note}`, original, ours, target);
}

/** A row for two of pktkit's own figures, where the second should be no higher. */
function noHigher(
  work: string,
  base: number,
  figure: number,
  show: (value: number) => string,
): Row {
  const result = `${(figure / base).toFixed(2)}×`;
  return {
    work,
    original: show(base),
    ours: show(figure),
    result,
    target: "about 1×",
    met: figure <= base * NOISE,
  };
}

async function* manyAddresses(dir: string): AsyncGenerator<Row> {
  const few = await ackCapture(dir, PACKETS, 10), many = await ackCapture(dir, PACKETS, 1_000_000);
  yield await beside("-nr", many, 2.5, ", a million addresses");
  const [base, ours] = await race([[...DUMP, "-nr", few], [...DUMP, "-nr", many]], { rounds: 5 });
  yield noHigher(
    "dump -nr, a million addresses against ten",
    base,
    ours,
    (s) => `${s.toFixed(2)} s`,
  );
}

async function startUp(dir: string): Promise<Row> {
  const empty = `${dir}/empty.ts`, file = await mixedCapture(dir, 10);
  Deno.writeTextFileSync(empty, "");
  const times = await race([[Deno.execPath(), "run", "-A", empty], [...DUMP, "-nr", file]], {
    rounds: 15,
  });
  const [base, ours] = times.map((seconds) => Math.round(seconds * 1000));
  return {
    work: "dump -nr, ten packets, against an empty script",
    original: `${base} ms`,
    ours: `${ours} ms`,
    result: `+${ours - base} ms`,
    target: `+${MAX_START_UP_MS} ms`,
    met: ours - base <= MAX_START_UP_MS,
  };
}

/** The peak megabytes of `dump` on a pipe that brings the file's packets `copies` times. */
async function peakMemory(file: string, copies: number): Promise<number> {
  const repeat = `for n in $(seq ${copies - 1}); do tail -c +${PCAP_HEADER_SIZE + 1} "$0"; done`;
  const script = `{ cat "$0"; ${repeat}; } | /usr/bin/time -f %M "$@" -nr - >/dev/null`;
  const { success, stderr } = await new Deno.Command("sh", { args: ["-c", script, file, ...DUMP] })
    .output();
  const messages = new TextDecoder().decode(stderr).trim();
  if (!success) throw new Error(messages);
  return Number(messages.split("\n").at(-1)) / 1024;
}

async function* memory(file: string): AsyncGenerator<Row> {
  const once = await peakMemory(file, 1), show = (size: number) => `${size.toFixed(0)} MB`;
  const ours = show(once), target = show(MAX_MEGABYTES);
  yield {
    work: "dump -nr, peak memory",
    original: "",
    ours,
    result: ours,
    target,
    met: once < MAX_MEGABYTES,
  };
  yield noHigher(
    "dump -nr, peak memory on ten times the packets",
    once,
    await peakMemory(file, 10),
    show,
  );
}

export async function* suite(dir: string): AsyncGenerator<Row> {
  const file = await mixedCapture(dir, PACKETS);
  yield await beside("-nr", file, 2.5);
  yield await beside("-nvr", file, 2.5);
  yield await beside("-nXr", file, 8);
  yield* manyAddresses(dir);
  yield await startUp(dir);
  yield* memory(file);
}
