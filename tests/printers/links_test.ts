import { testPrinter } from "../support/printing.ts";
import { LINK_SAMPLES } from "./samples/links.ts";
import { MESH_SAMPLES, OTHER_LINK_SAMPLES } from "./samples/other_links.ts";
import { RARE_LINK_SAMPLES } from "./samples/rare_links.ts";

for (
  const [name, packets] of Object.entries({
    ...LINK_SAMPLES,
    ...OTHER_LINK_SAMPLES,
    ...RARE_LINK_SAMPLES,
  })
) {
  testPrinter(name, packets);
}

testPrinter("802.11 with mesh headers", MESH_SAMPLES, {
  flags: ["-H"],
  options: { meshHeaders: true },
});
