import { assertLikeTcpdump, testPrinter } from "../support/printing.ts";
import {
  OPENFLOW_10,
  OPENFLOW_13,
  OPENFLOW_SPLIT,
  OPENFLOW_VARIETY,
} from "./samples/operations/openflow.ts";
import { FORCES, FORCES_VARIETY, M3UA, M3UA_VARIETY } from "./samples/operations/sctp.ts";
import * as small from "./samples/operations/small.ts";

const as = (forcedType: string) => ({ flags: ["-T", forcedType], options: { forcedType } });

testPrinter("OpenFlow", [...OPENFLOW_10, ...OPENFLOW_13]);
testPrinter("ForCES and M3UA", [...FORCES, ...M3UA]);
testPrinter("PTP, SOME/IP and AoE", [...small.PTP, ...small.SOMEIP, ...small.AOE]);
testPrinter("GeoNet, CALM and Broadcom LI", [...small.GEONET, ...small.BROADCOM_LI]);
testPrinter("sFlow", small.SFLOW);
testPrinter("PGM", small.PGM);
testPrinter("ZMTP in PGM in UDP", small.EPGM, as("pgm_zmtp1"));
testPrinter("ZMTP", small.ZMTP, as("zmtp1"));
testPrinter("NetFlow", small.NETFLOW, as("cnfp"));
testPrinter("RTP", small.RTP, as("rtp"));
testPrinter("RTCP", small.RTCP, as("rtcp"));
testPrinter("vat, wb, timed and Zephyr", [
  ...small.VAT,
  ...small.WHITEBOARD,
  small.PAGE_REQUEST,
  ...small.TIMED,
  ...small.ZEPHYR,
]);
testPrinter("VQP, LWAPP, ZEP, BEEP and lwres", [
  ...small.VQP,
  ...small.LWAPP,
  ...small.ZEP,
  ...small.BEEP,
  ...small.LWRES,
]);

Deno.test("an OpenFlow message that goes on in the next segment prints as tcpdump prints it", async () => {
  for (const style of ["", "-vv"]) await assertLikeTcpdump(OPENFLOW_SPLIT, style);
});

Deno.test("operations protocols have tcpdump's words for each type and code", async () => {
  const packets = [
    OPENFLOW_VARIETY,
    FORCES_VARIETY,
    M3UA_VARIETY,
    small.SOMEIP_VARIETY,
    small.SFLOW_VARIETY,
    small.LWAPP_VARIETY,
  ].flat();
  for (const style of ["-v", "-vvv"]) await assertLikeTcpdump(packets, style);
});
