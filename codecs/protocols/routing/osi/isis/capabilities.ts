// Router capabilities (RFC 7981), with segment routing (RFC 8667).

import { printHex } from "../../../../text/hex_dump.ts";
import { bitNames } from "../../../../text/names.ts";
import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";
import { Tlvs } from "../../../../text/tlv.ts";
import { printNumber } from "../../../common/labelled.ts";
import { printTooShort } from "../../../common/lengths.ts";
import { type Kinds, printSubTlvTitle, printSubTlvValue, TLV } from "./items.ts";

const SEGMENT_OR_LABEL = 1;

const FLOODING_FLAGS = bitNames({ 1: "S bit", 2: "D bit" });
const MPLS_FAMILIES = bitNames([[0x80, "ipv4"], [0x40, "ipv6"]], "None");
const KINDS: Kinds = { 2: ["SR-Capabilities", printSegmentRange] };

export function printRouterCapabilities(value: Reader, out: Sink): void {
  if (value.wireLength < 5) {
    return printTooShort(out.text(" "), value.wireLength, 5, "object length");
  }
  value.need(0, 4);
  out.text("\n\t      Router-ID ").ipv4(value, 0);
  const flags = value.u8(4);
  out.text(", Flags [").bits(FLOODING_FLAGS, flags).text("]");
  for (const sub = new Tlvs(TLV, value, 5); sub.next();) {
    printSubTlvTitle(sub, out, "\n\t\t", KINDS);
    if (!sub.fits || !value.has(sub.value, sub.size)) return;
    printSubTlvValue(sub, out, "\n\t\t", KINDS);
  }
}

function printSegmentRange(value: Reader, out: Sink): void {
  const range = value.u24(1);
  out.text(", Flags [").bits(MPLS_FAMILIES, value.u8(0)).text("], Range ").dec(range);
  // tcpdump reads the ranges after the first as more sub-TLVs.
  for (const tlv = new Tlvs(TLV, value, 4); tlv.left >= 5 && tlv.next() && tlv.fits;) {
    const { type, size } = tlv;
    if (type !== SEGMENT_OR_LABEL) printHex(value, out, "\n\t\t  ", tlv.value, size);
    else if (size === 3 || size === 4) {
      printNumber(out, ", SID value ", value.uint(tlv.value, size));
    } else out.text(", Unknown SID length").dec(size);
  }
}
