// The tags that Marvell and Broadcom switch chips add for the processor.

import type { Printer } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../common/ether_types.ts";
import { ETHERNET_SIZE } from "./ethernet.ts";
import { printEthernet, printEthernetAddresses, printFromEtherType } from "./ethernet_print.ts";
import { cutLinkHeader } from "./link_header.ts";

const ADDRESSES_SIZE = 12, TAG_SIZE = 4;
const TO_CPU = 0, FROM_CPU = 1, TO_SNIFFER = 2, FORWARD = 3, BROADCOM_INGRESS = 0x20;

const MODES = ["To CPU", "From CPU", "To Sniffer", "Forward"];
const DEVICE_ROLES = ["source dev ", "target dev ", "source dev ", "dev "];
const TRAP_CODES = names({
  0: "BPDU (MGMT) Trap",
  1: "Frame2Reg",
  2: "IGMP/MLD Trap",
  3: "Policy Trap",
  4: "ARP Mirror",
  5: "Policy Mirror",
}, "reserved");
const ENFORCEMENTS = ["None", "Untag", "Header", "Reserved"];
const REASONS = names({
  1: "mirror",
  2: "MAC learning",
  4: "switching",
  8: "prot term",
  16: "prot snoop",
  32: "exception",
}, "reserved");

function printMarvellFields(tag: number, packet: Reader, out: Sink): void {
  const mode = tag >>> 30, tagged = tag >> 29 & 1;
  const device = tag >> 24 & 0x1f, port = tag >> 19 & 0x1f;
  const special = tag >> 18 & 1, portKind = mode === FORWARD && special ? "trunk " : "port ";
  if (!packet.options.linkHeader) {
    out.text(mode === FORWARD ? "Forward " : mode === FROM_CPU ? "CPU > " : "");
    out.text(portKind).dec(device).text(".").dec(port);
    if (mode === TO_CPU) out.text(" > CPU");
    if (mode === TO_SNIFFER) out.text(special ? " > Rx Sniffer" : " > Tx Sniffer");
    return void out.text(", VLAN ").dec(tag & 0xfff).text(tagged ? "t, " : "u, ");
  }
  out.text("mode ").text(MODES[mode]).text(", ");
  out.text(DEVICE_ROLES[mode]).dec(device).text(", ").text(portKind).dec(port);
  if (mode === TO_CPU) out.text(", code ").name(TRAP_CODES, tag >> 16 & 6 | tag >> 12 & 1);
  if (mode === TO_SNIFFER) out.text(special ? ", ingress sniff" : ", egress sniff");
  out.text(tagged ? ", tagged, " : ", untagged, ").text(tag >> 16 & 1 ? "CFI, " : "");
  out.text("VID ").dec(tag & 0xfff).text(", FPri ").dec(tag >> 13 & 7).text(", ");
}

function printDsaTag(packet: Reader, out: Sink): void {
  out.text(packet.options.linkHeader ? "Marvell DSA " : "DSA ");
  printMarvellFields(packet.i32(0), packet, out);
}

function printEdsaTag(packet: Reader, out: Sink): void {
  const type = packet.u16(0);
  if (packet.options.linkHeader) {
    out.text("Marvell EDSA ethertype 0x").hex(type, 4).text(" (").name(ETHER_TYPE_NAMES, type);
    out.text("), rsvd ").dec(packet.u8(2)).text(" ").dec(packet.u8(3)).text(", ");
  } else out.text("EDSA 0x").hex(type, 4).text(", ");
  printMarvellFields(packet.i32(TAG_SIZE), packet, out);
}

function printBroadcomTag(packet: Reader, out: Sink): void {
  const first = packet.u8(0), second = packet.u8(1), last = packet.u8(3);
  out.text(first ? "BRCM tag OP: IG" : "BRCM tag OP: EG");
  if (first & BROADCOM_INGRESS) {
    out.text(", TC: ").dec(second >> 2 & 7).text(", TE: ").text(ENFORCEMENTS[second & 3]);
    out.text(", TS: ").dec(second >> 7).text(", DST map: 0x").hex(packet.u16(2) & 0x1ff, 4);
  } else {
    out.text(", CID: ").dec(second).text(", RC: ").name(REASONS, packet.u8(2));
    out.text(", TC: ").dec(last >> 5).text(", port: ").dec(last & 0x1f);
  }
  out.text(", ");
}

/** Makes the printer of frames with a tag after their addresses. */
function tagged(name: string, size: number, printTag: Printer): Printer {
  return (packet, out) => {
    const frameLength = packet.wireLength;
    packet.protocol = name;
    if (!packet.has(0, ETHERNET_SIZE + size)) return cutLinkHeader(packet, out);
    printEthernetAddresses(packet, out);
    printTag(packet.skip(ADDRESSES_SIZE), out);
    printFromEtherType(packet.skip(size), out, frameLength);
  };
}

export const printDsa: Printer = tagged("dsa", TAG_SIZE, printDsaTag);
export const printEdsa: Printer = tagged("edsa", 2 * TAG_SIZE, printEdsaTag);
export const printBroadcom: Printer = tagged("brcm-tag", TAG_SIZE, printBroadcomTag);

export function printBroadcomPrepended(packet: Reader, out: Sink): void {
  packet.protocol = "brcm-tag-prepend";
  packet.need(0, TAG_SIZE);
  if (packet.options.linkHeader) printBroadcomTag(packet, out);
  printEthernet(packet.skip(TAG_SIZE), out);
}
