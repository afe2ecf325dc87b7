// Editing and splitting a capture file, beside the originals and beside a plain copy.

import { PKTKIT, race, type Row, speedup } from "./measure.ts";
import { memoryRows } from "./memory.ts";
import { mixedCapture } from "./traffic.ts";

export const PNAT = "--pnat=10.0.0.0/8:192.0.2.0/24";
// Without a priority and a CFI bit, tcprewrite loses the end of each frame.
const VLAN = ["--enet-vlan=add", "--enet-vlan-tag=7", "--enet-vlan-pri=0", "--enet-vlan-cfi=0"];

const CASES: [tool: string, flags: string[], target: number][] = [
  ["rewrite", [PNAT], 6],
  ["rewrite", VLAN, 4],
  ["rewrite", ["--fixcsum"], 3],
  ["prep", ["--auto=bridge"], 4],
];

/** The middle half of the capture. */
const FROM = "2023-11-14T22:13:25Z", UNTIL = "2023-11-14T22:13:35Z";
const BESIDE_EDITCAP: [work: string, theirs: string[], ours: string[]][] = [
  ["--dedup", ["-d"], ["--dedup"]],
  ["--from and --until", ["-A", FROM, "-B", UNTIL], ["--from", FROM, "--until", UNTIL]],
];

export async function* suite(dir: string): AsyncGenerator<Row> {
  const file = await mixedCapture(dir), out = `${dir}/edited`;
  // Freeing the last output is the file system's work, and would be timed too.
  const prepare = (): Promise<void> => Deno.remove(out).catch(() => {});
  for (const [tool, flags, target] of CASES) {
    const args = [...flags, "-i", file, "-o", out];
    const commands = [[`tcp${tool}`, ...args], [...PKTKIT, tool, ...args]];
    // A virtual machine gives free memory back to its host while the peer runs, and must fetch it again.
    if (flags.includes(PNAT)) commands.push(commands[1], ["cp", "--reflink=never", file, out]);
    const [original, ours, again, copy] = await race(commands, { prepare, rounds: 5 });
    yield speedup(`${tool} ${flags[0].replace(PNAT, "--pnat")}`, original, ours, target);
    if (copy === undefined) continue;
    yield { ...speedup("  the same, run again at once", original, again, 0), target: "" };
    yield { ...speedup("  cp of the same file: the limit", original, copy, 0), target: "" };
  }
  for (const [work, theirs, flags] of BESIDE_EDITCAP) {
    const [original, ours] = await race([
      ["editcap", "-F", "pcap", ...theirs, file, out],
      [...PKTKIT, "rewrite", ...flags, "-i", file, "-o", out],
    ], { prepare });
    yield speedup(`rewrite ${work}, beside editcap`, original, ours, 2);
  }
  await prepare();
  yield* memoryRows("rewrite", [...PKTKIT, "rewrite", PNAT, "-o", "-", "-i"], file);
  const choosing = BESIDE_EDITCAP.flatMap(([, , flags]) => flags);
  yield* memoryRows("rewrite --dedup", [...PKTKIT, "rewrite", ...choosing, "-o", "-", "-i"], file);
}
