// Cisco's VLAN trunking protocol.

import { alignUp } from "../../../base/bytes.ts";
import { printHex } from "../../../text/hex_dump.ts";
import { type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { stop } from "../../common/faults.ts";

const VERSION = 0, TYPE = 1, COUNT = 2, DOMAIN_SIZE = 3;
const DOMAIN = 4, HEADER_SIZE = 36, MAX_DOMAIN_SIZE = 32;
const SUMMARY = 1, SUBSET = 2, REQUEST = 3;
const VLAN_STATUS = 1, VLAN_TYPE = 2, VLAN_NAME_SIZE = 3;
const VLAN_ID = 4, VLAN_MTU = 6, VLAN_SAID = 8, VLAN_NAME = 12;
const TLV: TlvFormat = { typeSize: 1, lengthSize: 1, unit: 2 };

const TYPES = names({
  [SUMMARY]: "Summary advertisement",
  [SUBSET]: "Subset advertisement",
  [REQUEST]: "Advertisement request",
  4: "Join message",
}, "Unknown message type");
const COUNT_NAMES = names({
  [SUMMARY]: "Followers",
  [SUBSET]: "Seq number",
  [REQUEST]: "Rsvd",
  4: "Rsvd",
});
const STATUSES = names({ 0: "Operational", 1: "Suspended" });
const VLAN_TYPES = names({ 1: "Ethernet", 2: "FDDI", 3: "TrCRF", 4: "FDDI-net", 5: "TrBRF" });
const ATTRIBUTES = names({
  1: "Source-Routing Ring Number TLV",
  2: "Source-Routing Bridge Number TLV",
  3: "STP type TLV",
  4: "Parent VLAN TLV",
  5: "Translationally bridged VLANs TLV",
  6: "Pruning TLV",
  7: "Bridge Type TLV",
  8: "Max ARP Hop Count TLV",
  9: "Max STE Hop Count TLV",
  10: "Backup CRF Mode TLV",
});
const ATTRIBUTE_VALUES: Record<number, Names> = {
  3: names({ 1: "SRT", 2: "SRB", 3: "Auto" }),
  6: names({ 1: "Enabled" }, "Disabled"),
  7: names({ 1: "SRB" }, "SRT"),
  10: names({ 1: "Backup" }, "Not backup"),
};
const HOP_COUNT = 9;

function printAttribute(tlv: Tlvs, out: Sink): void {
  const value = tlv.packet.u16(tlv.value), table = ATTRIBUTE_VALUES[tlv.type];
  if (table) out.text(", ").named(table, value);
  else if (tlv.type === HOP_COUNT) out.text(", ").dec(value);
  else printHex(tlv.packet, out, "\n\t\t  ", tlv.at, 2 + tlv.size);
}

/** Prints one VLAN's entry, and says whether it is valid. */
function printVlan(vlan: Reader, out: Sink): boolean {
  if (vlan.wireLength < VLAN_NAME) return false;
  vlan.need(0, VLAN_NAME);
  out.text("\n\tVLAN info status ").name(STATUSES, vlan.u8(VLAN_STATUS));
  out.text(", type ").name(VLAN_TYPES, vlan.u8(VLAN_TYPE));
  out.text(", VLAN-id ").dec(vlan.u16(VLAN_ID)).text(", MTU ").dec(vlan.u16(VLAN_MTU));
  out.text(", SAID 0x").hex(vlan.u32(VLAN_SAID), 8).text(", Name ");
  const nameSize = vlan.u8(VLAN_NAME_SIZE), start = VLAN_NAME + alignUp(nameSize, 4);
  if (vlan.wireLength < start) return false;
  out.printableToZero(vlan, VLAN_NAME, nameSize);
  const tlv = new Tlvs(TLV, vlan, start);
  while (tlv.next()) {
    out.text("\n\t\t").namedHex(ATTRIBUTES, tlv.type, 4).text(" TLV");
    if (!tlv.fits) return stop(out.text(" (TLV goes past the end of the packet)"));
    vlan.need(tlv.value, tlv.size);
    if (tlv.length !== 1) {
      return stop(out.text(" (invalid TLV length ").dec(tlv.length).text(" != 1)"));
    }
    printAttribute(tlv, out);
  }
  return tlv.left === 0;
}

function printBody(type: number, body: Reader, out: Sink): boolean {
  if (type !== SUMMARY && type !== SUBSET && type !== REQUEST) return true;
  body.need(0, type === SUMMARY ? 8 : 4);
  if (type === REQUEST) return out.text("\n\tStart value: ").dec(body.u32(0)), true;
  out.text(type === SUMMARY ? "\n\t  Config Rev " : ", Config Rev ").hex(body.u32(0));
  if (type === SUMMARY) {
    out.text(", Updater ").ipv4(body, 4);
    body.need(8, 12);
    for (let at = 8; at < 20; at += 4) {
      out.text(at === 8 ? ", Timestamp 0x" : " 0x").hex(body.u32(at), 8);
    }
    body.need(20, 16);
    return out.text(", MD5 digest: ").hexBytes(body, 20, 16), true;
  }
  for (body.skip(4); body.wireLength > 0 && body.u8(0) > 0; body.skip(body.u8(0))) {
    body.need(0, body.u8(0));
    if (!printVlan(body.from(0, body.u8(0)), out)) return false;
  }
  return true;
}

export function printVtp(packet: Reader, out: Sink): void {
  packet.protocol = "vtp";
  if (packet.wireLength < HEADER_SIZE) return out.invalid();
  packet.need(0, HEADER_SIZE);
  const type = packet.u8(TYPE), size = packet.u8(DOMAIN_SIZE);
  out.text("VTPv").dec(packet.u8(VERSION));
  out.text(", Message ").namedHex(TYPES, type, 2);
  out.text(", length ").dec(packet.wireLength);
  if (packet.options.verbosity === 0) return void packet.need(0, packet.wireLength);
  out.text("\n\tDomain name: ");
  if (size < 1 || size > MAX_DOMAIN_SIZE) {
    return out.text(" [invalid MgmtD Len ").dec(size).text("]").invalid();
  }
  out.printableToZero(packet, DOMAIN, size);
  out.text(", ").name(COUNT_NAMES, type).text(": ").dec(packet.u8(COUNT));
  if (!printBody(type, packet.skip(HEADER_SIZE), out)) out.invalid();
}
