// Cisco's dynamic trunking protocol.

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { printHexNumber, printLabelledAddress, printNumber } from "../../common/labelled.ts";

const DOMAIN = 1, STATUS = 2, TRUNK_TYPE = 3, NEIGHBOR = 4, MAC_SIZE = 6;
const TLV: TlvFormat = { typeSize: 2, lengthSize: 2, inclusive: true };
const TYPES = names({
  [DOMAIN]: "Domain",
  [STATUS]: "Status",
  [TRUNK_TYPE]: "DTP type",
  [NEIGHBOR]: "Neighbor",
});

function printValue({ type, packet, value, size }: Tlvs, out: Sink): boolean {
  if (type === DOMAIN) out.text(", ").printableToZero(packet, value, size);
  else if (type === STATUS || type === TRUNK_TYPE) {
    if (size !== 1) return false;
    printHexNumber(out, ", 0x", packet.u8(value));
  } else if (type === NEIGHBOR) {
    if (size !== MAC_SIZE) return false;
    printLabelledAddress(packet, out, ", ", value, MAC_SIZE);
  }
  return true;
}

export function printDtp(packet: Reader, out: Sink): void {
  packet.protocol = "dtp";
  if (packet.wireLength < 1) return out.text("[zero packet length]").invalid();
  printNumber(out, "DTPv", packet.u8(0)).text(", length ").dec(packet.wireLength);
  if (packet.options.verbosity === 0) return;
  const tlv = new Tlvs(TLV, packet, 1);
  while (tlv.next()) {
    if (tlv.type === 0) return;
    out.text("\n\t").namedHex(TYPES, tlv.type, 4);
    out.text(" TLV, length ").dec(tlv.length);
    if (!tlv.fits) return out.text("[invalid TLV length ").dec(tlv.length).text("]").invalid();
    if (!printValue(tlv, out)) return out.invalid();
    packet.need(tlv.value, tlv.size);
  }
  if (tlv.left > 0) out.text("[").dec(tlv.left).text(" bytes remaining]").invalid();
}
