// deno task fuzz [MINUTES] [SEED] [FILE]: fuzzes every parser, or the one of a file in targets.ts.

import { fuzz } from "./fuzz.ts";

const CASES_PER_ROUND = 200;

const minutes = Number(Deno.args[0] ?? 10), only = Deno.args[2];
let seed = Number(Deno.args[1] ?? Date.now() % 1e9), found = 0;
if (!(minutes > 0) || !Number.isInteger(seed)) {
  console.error("Usage: deno task fuzz [MINUTES] [SEED] [FILE]");
  Deno.exit(2);
}
const folder = Deno.makeTempDirSync({ prefix: "pktkit-fuzz-" });
for (const end = Date.now() + minutes * 60_000; Date.now() < end; seed++) {
  const { tried, faults } = await fuzz(folder, seed, CASES_PER_ROUND, only);
  console.log([`seed ${seed}: ${tried} inputs, ${faults.length} faults`, ...faults].join("\n"));
  found += faults.length;
  if (tried + faults.length === 0) throw new Error(`no target has the file ${only}`);
}
if (found > 0) Deno.exit(1);
Deno.removeSync(folder, { recursive: true });
