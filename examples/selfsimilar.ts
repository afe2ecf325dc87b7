// Two kinds of traffic with the same load. Only that of Pareto sources stays bursty at long scales.
// deno run examples/selfsimilar.ts

import { HurstEstimator, selfSimilarPackets } from "../mod.ts";

for (const periods of ["pareto", "exponential"] as const) {
  const estimator = new HurstEstimator(0.001);
  for await (const batch of selfSimilarPackets({ periods, load: 0.3, duration: 30, seed: 1 })) {
    for (let i = 0; i < batch.count; i++) {
      estimator.add(batch.seconds[i] + batch.nanos[i] / 1e9, batch.wire[i]);
    }
  }
  console.log(`${periods}: Hurst exponent ${estimator.estimate()?.toFixed(2)}`);
}
