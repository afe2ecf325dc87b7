// A script that reads fields, beside the same job in C++ with libtins.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { race, type Row, speedup } from "./measure.ts";
import { mixedCapture } from "./traffic.ts";

const SOURCE = fileURLToPath(new URL("scripts/sum_ttls", import.meta.url));

export async function* suite(dir: string): AsyncGenerator<Row> {
  const file = await mixedCapture(dir), peer = `${dir}/sum_ttls`;
  execFileSync("g++", ["-O2", "-o", peer, `${SOURCE}.cpp`, "-ltins"]);
  const script = [Deno.execPath(), "run", "-A", `${SOURCE}.ts`];
  const commands = [[peer, file], [...script, "loop", file], [...script, "each", file]];
  const sums = commands.map(([program, ...args]) => {
    return execFileSync(program, args, { env: { ...Deno.env.toObject(), NO_COLOR: "1" } });
  }).map(String);
  if (new Set(sums).size > 1) throw new Error(`The sums differ: ${JSON.stringify(sums)}`);
  const [original, loop, each] = await race(commands, { rounds: 5 });
  yield speedup("script with for await, against libtins", original, loop, 0.7);
  yield speedup("script with each, against libtins", original, each, 1.5);
}
