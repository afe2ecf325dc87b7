import { testPrinter } from "../support/printing.ts";
import { LINK_SAMPLES } from "./samples/links.ts";
import { OTHER_LINK_SAMPLES } from "./samples/other_links.ts";

for (const [name, packets] of Object.entries({ ...LINK_SAMPLES, ...OTHER_LINK_SAMPLES })) {
  testPrinter(name, packets);
}
