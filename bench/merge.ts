// Merging captures by time, beside mergecap.

import { Batch } from "../codecs/packets/batch.ts";
import { readBatches } from "../tools/core/files/capture_file.ts";
import { CaptureWriter } from "../tools/core/files/capture_writer.ts";
import { PKTKIT, race, type Row, speedup } from "./measure.ts";
import { mixedCapture } from "./traffic.ts";

const TARGET = 2, PACKETS = 2_000_000;

/** For each way to split a capture: the number of files, and the file of packet `n`. */
const CASES: [work: string, format: string, files: number, fileOf: (n: number) => number][] = [
  ["2 interleaved files", "pcap", 2, (n) => n % 2],
  ["2 interleaved files", "pcapng", 2, (n) => n % 2],
  ["500 consecutive files", "pcap", 500, (n) => Math.floor(n / PACKETS * 500)],
  ["500 interleaved files", "pcap", 500, (n) => n % 500],
];

async function split(file: string, paths: string[], fileOf: (n: number) => number): Promise<void> {
  const writers = paths.map((path) => new CaptureWriter(path, { direct: true }));
  for await (const batch of readBatches(file)) {
    const parts: Batch[] = [];
    for (let i = 0; i < batch.count; i++) {
      (parts[fileOf(batch.number[i] - 1)] ??= new Batch(batch.links)).addCopy(batch, i);
    }
    parts.forEach((part, n) => writers[n].write(part));
  }
  for (const writer of writers) writer.commit();
}

export async function* suite(dir: string): AsyncGenerator<Row> {
  const file = await mixedCapture(dir, PACKETS), out = `${dir}/merged`;
  const prepare = (): Promise<void> => Deno.remove(out).catch(() => {});
  for (const [work, format, count, fileOf] of CASES) {
    const paths = Array.from({ length: count }, (_, n) => `${dir}/part-${n}.${format}`);
    await split(file, paths, fileOf);
    const [original, ours] = await race([
      ["mergecap", "-F", format, "-w", out, ...paths],
      [...PKTKIT, "merge", "-F", format, "-o", out, ...paths],
    ], { prepare, rounds: 5 });
    yield speedup(`merge ${work}, ${format}`, original, ours, TARGET);
    for (const path of paths) await Deno.remove(path);
  }
  await prepare();
}
