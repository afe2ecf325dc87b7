// Probes a filter set, and finds the filters that an earlier one always hides.
// deno run --allow-read=examples/generators examples/classbench.ts [FILTERS]
// For filters of your own, allow that file instead.

import { classbenchPackets, readFilterSet } from "../mod.ts";

const filters = await readFilterSet(
  Deno.args[0] ?? `${import.meta.dirname}/generators/office.filters`,
);
const packets = classbenchPackets({ filters, scale: 100, seed: 1 });
const hits = new Array<number>(filters.count + 1).fill(0);
for await (const batch of packets) {
  for (let i = 0; i < batch.count; i++) hits[packets.firstMatch(batch.number[i])]++;
}
for (const [i, { src, dst }] of [...filters].entries()) {
  console.log(`filter ${i + 1}, ${src} to ${dst}: ${hits[i + 1] || "never"} first`);
}
