import { assertLikeTcpdump, testPrinter } from "../support/printing.ts";
import { BGP, BGP_VARIETY } from "./samples/routing/bgp.ts";
import { ESIS_AND_CLNP, ISIS, OSI_VARIETY } from "./samples/routing/osi.ts";
import { OSPF2, OSPF3, OSPF_VARIETY } from "./samples/routing/ospf.ts";
import * as small from "./samples/routing/small.ts";

testPrinter("BGP", BGP);
testPrinter("OSPFv2", OSPF2);
testPrinter("OSPFv3", OSPF3);
testPrinter("IS-IS", ISIS);
testPrinter("ES-IS and CLNP", ESIS_AND_CLNP);
testPrinter("RIP and RIPng", [...small.RIP, ...small.RIPNG], { cutStyles: ["-X", "-vv"] });
testPrinter("EIGRP, IGRP and EGP", [...small.EIGRP, ...small.IGRP, ...small.EGP]);
testPrinter("Babel", small.BABEL);
testPrinter("OLSR, AODV and RPL", [...small.OLSR, ...small.AODV, ...small.RPL]);

Deno.test("BGP prints AS numbers with a dot under -b", () =>
  assertLikeTcpdump(BGP, "-v", { flags: ["-b"], options: { asDot: true } }));

for (
  const [name, packets] of Object.entries({
    BGP: BGP_VARIETY,
    OSPF: OSPF_VARIETY,
    OSI: OSI_VARIETY,
  })
) {
  Deno.test(`${name} has tcpdump's words for each type and code`, async () => {
    for (const style of ["-v", "-vv"]) await assertLikeTcpdump(packets, style);
  });
}
