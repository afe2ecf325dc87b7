// The TLVs of IS-IS, and the small ones' printers.

import { printHex } from "../../../../text/hex_dump.ts";
import { bitNames, names } from "../../../../text/names.ts";
import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";
import { Tlvs } from "../../../../text/tlv.ts";
import { type Format, printFields } from "../../../common/fields.ts";
import { printHexNumber, printNumber } from "../../../common/labelled.ts";
import { each } from "../../../common/lists.ts";
import { OUI_NAMES } from "../../../common/oui.ts";
import { printAddress } from "../../../common/prefixes.ts";
import { printChecksumVerdict } from "../checksum.ts";
import { printCountedNsap, printProtocolIds } from "../identifiers.ts";
import { printAuthentication } from "./authentication.ts";
import { printBridgeCapabilities, printPortCapabilities } from "./bridging.ts";
import { printRouterCapabilities } from "./capabilities.ts";
import { LSP_ID, NODE_ID, printId, SYSTEM_ID } from "./ids.ts";
import { type Kinds, type Print, STOP, TLV } from "./items.ts";
import * as narrow from "./narrow_metrics.ts";
import { printAliases, printNeighbors } from "./neighbors.ts";
import { printIpv4Prefixes, printIpv6Prefixes } from "./prefixes.ts";

const AUTHENTICATION = 10, CHECKSUM = 12, AS_TAG = 2, LSP_ENTRY_SIZE = 16;

const DOMAIN_INFORMATION = names(
  { 0: "Reserved", 1: "Routing-Domain Specific", [AS_TAG]: "AS Number Tag" },
  "Unknown (0x%02x)",
);
const RESTART_FLAGS = bitNames(
  { 1: "Restart Request", 2: "Restart Acknowledgement", 4: "Suppress adjacency advertisement" },
);
const TOPOLOGIES = names({
  0: "IPv4 unicast",
  1: "In-Band Management",
  2: "IPv6 unicast",
  3: "Multicast",
  0xfff: "Development, Experimental or Proprietary",
}, "Reserved for IETF Consensus");
const TOPOLOGY_FLAGS = bitNames({ 0x4000: "ATT bit set", 0x8000: "Overload bit set" });
const ADJACENCY_STATES = names({ 0: "Up", 1: "Initializing", 2: "Down" }, "unknown");

const ids = (label: string) => each(SYSTEM_ID, (v, out) => printId(v, out, label, 0, SYSTEM_ID));
const addresses = (label: string, size: number) =>
  each(size, (v, out) => printAddress(v, out.text(label), 0, size));
const field = (label: string, format: Format): Print => (value, out) =>
  printFields(value, out, [[label, format]]);
const inTopology = (print: Print): Print => (value, out) => {
  if (value.wireLength < 2) value.truncated();
  printTopology(value, out);
  print(value.skip(2), out);
};

const KINDS: Kinds = {
  1: ["Area address(es)", printAreas],
  2: ["IS Reachability", narrow.printSystems, 1],
  3: ["ES Neighbor(s)", narrow.printEndSystems],
  4: ["Partition DIS", ids("\n\t      ")],
  5: ["Prefix Neighbors", narrow.printOsiPrefixes, 4],
  6: ["IS Neighbor(s)", ids("\n\t      SNPA: ")],
  7: ["Instance Identifier", printInstance, 4],
  8: ["Padding", () => {}],
  9: ["LSP entries", printLspEntries],
  [AUTHENTICATION]: ["Authentication", undefined, 1],
  [CHECKSUM]: ["Checksum", undefined, 2],
  13: ["Purge Originator Identifier", printPurgeOriginator, 1],
  14: ["LSP Buffersize", field("\n\t      LSP Buffersize: ", "u16"), 2],
  22: ["Extended IS Reachability", printNeighbors],
  24: ["IS Alias ID", printAliases],
  42: ["DECnet Phase IV"],
  66: ["Lucent Proprietary"],
  128: ["IPv4 Internal Reachability", narrow.printIpv4Prefixes],
  129: ["Protocols supported", (v, out) => printProtocolIds(v, out.text("\n\t      NLPID(s): "))],
  130: ["IPv4 External Reachability", narrow.printIpv4Prefixes],
  131: ["Inter-Domain Information Type", printDomainInformation, 1],
  132: ["IPv4 Interface address(es)", addresses("\n\t      IPv4 interface address: ", 4)],
  133: ["IPv4 authentication (deprecated)"],
  134: [
    "Traffic Engineering Router ID",
    field("\n\t      Traffic Engineering Router ID: ", "ipv4"),
    4,
  ],
  135: ["Extended IPv4 Reachability", printIpv4Prefixes],
  137: [
    "Hostname",
    (v, out) => out.text("\n\t      Hostname: ").printableToZero(v, 0, v.wireLength),
  ],
  138: ["Shared Risk Link Group", printRiskGroups, 16],
  143: ["Multi-Topology-Aware Port Capability", printPortCapabilities, 2],
  144: ["Multi-Topology Capability", printBridgeCapabilities, 2],
  176: ["Nortel Proprietary"],
  177: ["Nortel Proprietary"],
  211: ["Restart Signaling", printRestart, 1],
  222: ["Multi Topology IS Reachability", inTopology(printNeighbors)],
  229: ["Multi Topology", printTopologies],
  232: ["IPv6 Interface address(es)", addresses("\n\t      IPv6 interface address: ", 16)],
  235: ["Multi-Topology IPv4 Reachability", inTopology(printIpv4Prefixes)],
  236: ["IPv6 reachability", printIpv6Prefixes],
  237: ["Multi-Topology IP6 Reachability", inTopology(printIpv6Prefixes)],
  240: ["Point-to-point Adjacency State", printAdjacency, 1],
  241: ["Hello PDU Sequence Number", field("\n\t      Sequence number: ", "u32"), 4],
  242: ["IS-IS Router Capability", printRouterCapabilities],
  250: ["Vendor Private", printVendor, 3],
};

/** Prints the TLVs from `start` on. A digest leaves out the header's fields at `unsigned`. */
export function printTlvs(
  pdu: Reader,
  out: Sink,
  start: number,
  unsigned: readonly number[],
): void {
  const tlv = new Tlvs(TLV, pdu, start), dumpAll = pdu.options.verbosity > 1;
  while (tlv.next()) {
    const [name, print, minimumSize = 0] = KINDS[tlv.type] ?? ["unknown"];
    out.text("\n\t    ").text(name).text(" TLV #").dec(tlv.type).text(", length: ").dec(tlv.size);
    if (!tlv.fits) pdu.truncated();
    if (tlv.size >= minimumSize) {
      if (tlv.type === CHECKSUM) printChecksum(pdu, out, tlv.value);
      else if (tlv.type === AUTHENTICATION) printAuthentication(tlv.body(), out, pdu, unsigned);
      else if (print?.(tlv.body(), out) === STOP) return;
      else if (!print && !dumpAll) printHex(pdu, out, "\n\t\t", tlv.value, tlv.size);
    }
    if (dumpAll) printHex(pdu, out, "\n\t      ", tlv.value, tlv.size);
  }
  if (tlv.left > 0) pdu.truncated();
}

function printChecksum(pdu: Reader, out: Sink, offset: number): void {
  printHexNumber(out, "\n\t      checksum: 0x", pdu.u16(offset), 4).text(" ");
  printChecksumVerdict(pdu, out, offset, pdu.wireLength);
}

function printAreas(list: Reader, out: Sink): void {
  for (; list.wireLength > 0 && list.u8(0) < list.wireLength; list.skip(1 + list.u8(0))) {
    printCountedNsap(list, out, "\n\t      Area address (length: ", 0);
  }
}

function printInstance(value: Reader, out: Sink): void {
  const instance = value.u16(0), count = (value.wireLength >> 1) - 1;
  out.text("\n\t      Instance ID: ").dec(instance).text(", ITIDs(").dec(count).text("): ");
  for (let i = 1; i <= count; i++) out.dec(value.u16(2 * i)).text(i < count ? ", " : "");
}

function printLspEntries(list: Reader, out: Sink): void {
  for (; list.wireLength >= LSP_ENTRY_SIZE; list.skip(LSP_ENTRY_SIZE)) {
    printId(list, out, "\n\t      lsp-id: ", 2, LSP_ID);
    printHexNumber(out, ", seq: 0x", list.u32(10), 8);
    out.text(", lifetime: ").padded(list.u16(0), 5, " ").text("s");
    printHexNumber(out, ", chksum: 0x", list.u16(14), 4);
  }
}

function printPurgeOriginator(value: Reader, out: Sink): void {
  const count = value.u8(0);
  if (count === 0) return void out.text(" No system IDs supplied");
  if (value.wireLength <= SYSTEM_ID) return;
  printId(value, out, "\n\t      Purge Originator System-ID: ", 1, SYSTEM_ID);
  if (count < 2 || value.wireLength <= 2 * SYSTEM_ID) return;
  // tcpdump wants more bytes than it prints, so this is cut off as the last TLV of a PDU.
  value.expect(1 + SYSTEM_ID, 1 + 2 * SYSTEM_ID);
  printId(value, out, "\n\t      Received from System-ID: ", 1 + SYSTEM_ID, SYSTEM_ID);
}

function printDomainInformation(value: Reader, out: Sink): void {
  const type = value.u8(0);
  out.text("\n\t      Inter-Domain Information Type: ").name(DOMAIN_INFORMATION, type);
  if (type !== AS_TAG) printHex(value, out, "\n\t      ", 1, value.wireLength - 1);
  else if (value.wireLength >= 3) printFields(value, out, [["AS Number: ", "u16", 1]]);
}

function printRiskGroups(value: Reader, out: Sink): void {
  printId(value, out, "\n\t      IS Neighbor: ", 0, NODE_ID);
  out.text(value.u8(NODE_ID) & 1 ? ", Flags: [numbered]" : ", Flags: [unnumbered]");
  addresses("\n\t      IPv4 interface address: ", 4)(value.from(8, 4), out);
  addresses("\n\t      IPv4 neighbor address: ", 4)(value.from(12, 4), out);
  each(4, (id) => out.text("\n\t      Link-ID: 0x").hex(id.u32(0), 8))(value.skip(16), out);
}

function printRestart(value: Reader, out: Sink): void {
  const flags = value.u8(0);
  out.text("\n\t      Flags [").bits(RESTART_FLAGS, flags).text("]");
  if (value.wireLength < 3) return;
  printNumber(out, ", Remaining holding time ", value.u16(1)).text("s");
  if (value.wireLength === 3 + SYSTEM_ID) printId(value, out, ", for ", 3, SYSTEM_ID);
}

function printTopologies(list: Reader, out: Sink): void {
  each(2, printTopology)(list, out);
  if (list.wireLength % 2 !== 0) out.text("\n\t      invalid MT-ID");
}

function printTopology(value: Reader, out: Sink): void {
  const field = value.u16(0), topology = field & 0xfff;
  out.text("\n\t      ").name(TOPOLOGIES, topology).text(" Topology (0x").hex(topology, 3);
  out.text("), Flags: [").bits(TOPOLOGY_FLAGS, field).text("]");
}

/** The three-way handshake (RFC 5303). */
function printAdjacency(value: Reader, out: Sink): void {
  const state = value.u8(0);
  out.text("\n\t      Adjacency State: ").named(ADJACENCY_STATES, state);
  // tcpdump wants a byte to spare after the local circuit, and gives any four bytes that are left
  // to the neighbour's circuit, which it reads from its usual place.
  let left = value.wireLength - 1;
  if (left > 4) {
    printFields(value, out, [["\n\t      Extended Local circuit-ID: ", "x32", 1]]);
    left -= 4;
  }
  if (left >= SYSTEM_ID) {
    printId(value, out, "\n\t      Neighbor System-ID: ", 5, SYSTEM_ID);
    left -= SYSTEM_ID;
  }
  if (left < 4) return;
  printFields(value, out, [[
    "\n\t      Neighbor Extended Local circuit-ID: ",
    "x32",
    5 + SYSTEM_ID,
  ]]);
}

function printVendor(value: Reader, out: Sink): void {
  const vendor = value.u24(0);
  out.text("\n\t      Vendor: ").named(OUI_NAMES, vendor, "Unknown");
  printHex(value, out, "\n\t\t", 3, value.wireLength - 3);
}
