import { assertLikeTcpdump, testPrinter } from "../support/printing.ts";
import * as samples from "./samples/signalling.ts";

for (const [name, packets] of Object.entries(samples)) testPrinter(name, packets);

Deno.test("-T lmp reads any UDP port as LMP", () =>
  assertLikeTcpdump([...samples.LMP, ...samples.HSRP], "-v", {
    flags: ["-T", "lmp"],
    options: { forcedType: "lmp" },
  }));
