import { assertSurvivesMutation, testPrinter } from "../support/printing.ts";
import { LINK_SAMPLES } from "./samples/links.ts";
import { MESH_SAMPLES, OTHER_LINK_SAMPLES } from "./samples/other_links.ts";
import { RARE_LINK_SAMPLES } from "./samples/rare_links.ts";

// Protocols that share a link type share their runs of tcpdump, which cost most of the time.
const samples = Object.entries({ ...LINK_SAMPLES, ...OTHER_LINK_SAMPLES, ...RARE_LINK_SAMPLES });
for (const group of Map.groupBy(samples, ([, packets]) => packets[0].linkType).values()) {
  testPrinter(group.map(([name]) => name).join(", "), group.flatMap(([, packets]) => packets), {
    cutStyles: ["", "-vv", "-X"],
  });
  if (group.length === 1) continue;
  for (const [name, packets] of group) {
    Deno.test(`${name} alone survives mutation`, () => assertSurvivesMutation(packets));
  }
}

testPrinter("802.11 with mesh headers", MESH_SAMPLES, {
  flags: ["-H"],
  options: { meshHeaders: true },
});
