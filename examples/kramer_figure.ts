// Kramer's figure: 40 Pareto sources beside 40 exponential ones, each set at 30% load. Averaged over
// longer and longer bins, only the exponential traffic turns smooth.
// deno run --allow-read=. --allow-write=. examples/kramer_figure.ts [PAGE.html]

import { dirname } from "node:path";
import { report, selfSimilarTrace } from "../mod.ts";

const [page = "kramer.html"] = Deno.args;
const folder = Deno.makeTempDirSync({ dir: dirname(page) }), traces = [];
for (const periods of ["pareto", "exponential"] as const) {
  const output = `${folder}/${periods}`;
  await selfSimilarTrace({ periods, sources: 40, load: 0.3, duration: 101, seed: 1, output });
  traces.push(output);
}
const { entries } = await report(traces, { output: page });
Deno.removeSync(folder, { recursive: true });

for (const { name, figures } of entries) {
  if (figures.kind !== "trace") continue;
  const hurst = figures.burstiness.hurst?.estimate.toFixed(2);
  console.log(`${name}: ${figures.mbps.toFixed(0)} Mbps, Hurst exponent ${hurst}`);
}
console.log(`The figure is in ${page}`);
