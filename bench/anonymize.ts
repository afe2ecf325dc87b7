// Anonymizing a capture, beside libtrace's traceanon, which maps IP addresses and keeps all else.

import { PKTKIT, race, type Row, speedup } from "./measure.ts";
import { memoryRows } from "./memory.ts";
import { ackCapture, mixedCapture } from "./traffic.ts";

const TARGET = 2, KEY = "thirty-two bytes for a benchmark";

export async function* suite(dir: string): AsyncGenerator<Row> {
  const mixed = await mixedCapture(dir), out = `${dir}/anonymized`, keyFile = `${dir}/key`;
  const prepare = (): Promise<void> => Deno.remove(out).catch(() => {});
  const anonymize = [...PKTKIT, "rewrite", "--anonymize", keyFile];
  await Deno.writeTextFile(keyFile, new TextEncoder().encode(KEY).toHex());
  const cases: [work: string, file: string, flags: string[]][] = [
    ["", mixed, []],
    [", keeping TCP's and UDP's payloads", mixed, ["--keep-payload=0-65535"]],
    [", a million addresses", await ackCapture(dir, 2_000_000, 1_000_000), []],
  ];
  for (const [work, file, flags] of cases) {
    const [original, ours] = await race([
      ["traceanon", "-s", "-d", "-c", KEY, `pcapfile:${file}`, `pcapfile:${out}`],
      [...anonymize, ...flags, "-i", file, "-o", out],
    ], { prepare });
    yield speedup(`--anonymize${work}`, original, ours, TARGET);
  }
  await prepare();
  yield* memoryRows("--anonymize", [...anonymize, "-o", "-", "-i"], mixed);
}
