// Spanning tree BPDUs: classic and rapid (IEEE 802.1D), multiple (802.1s), shortest path (802.1aq).

import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printHexNumber, printNumber } from "../common/labelled.ts";

const PROTOCOL = 0, VERSION = 2, TYPE = 3, FLAGS = 4;
const ROOT = 5, ROOT_COST = 13, BRIDGE = 17, PORT = 25;
const TIMERS = 27, CONFIG_SIZE = 35, RAPID_SIZE = 36;
const V3_LENGTH = 36, V3_DATA = 38, MCID = 39, INTERNAL_COST = 89, CIST_BRIDGE = 93, HOPS = 101;
const INSTANCES = 102, INSTANCE_SIZE = 16, NAME_SIZE = 32, DIGEST_SIZE = 16, MIN_V4_LENGTH = 85;
const CONFIG = 0, RAPID = 2, TOPOLOGY_CHANGE = 0x80, MSTP = 3, SPB = 4;

const VERSIONS = names(
  { 0: "802.1d", [RAPID]: "802.1w", [MSTP]: "802.1s", [SPB]: "802.1aq" },
  "Unknown STP protocol (0x%02x)",
);
const TYPES = names({
  [CONFIG]: "Config",
  [RAPID]: "Rapid STP",
  [TOPOLOGY_CHANGE]: "Topology Change",
}, "Unknown BPDU Type (0x%02x)");
const FLAG_NAMES = bitNames({
  0x01: "Topology change",
  0x02: "Proposal",
  0x10: "Learn",
  0x20: "Forward",
  0x40: "Agreement",
  0x80: "Topology change ACK",
});
const ROLES = ["Unknown", "Alternate", "Root", "Designated"];
const TIMER_LABELS = ["\n\tmessage-age ", "s, max-age ", "s, hello-time ", "s, forwarding-delay "];

function printBridge(packet: Reader, out: Sink, label: string, at: number): Sink {
  packet.need(at, 8);
  return out.text(label).hex(packet.u16(at), 4).text(".").hexBytes(packet, at + 2, 6, ":");
}

function printTimers(packet: Reader, out: Sink): void {
  packet.need(TIMERS, 8);
  for (let i = 0; i < TIMER_LABELS.length; i++) {
    const ticks = packet.u16(TIMERS + 2 * i);
    out.text(TIMER_LABELS[i]);
    if (ticks & 0xff) out.fixed(ticks / 256, 2);
    else out.dec(ticks >> 8).text(".00");
  }
  out.text("s");
}

function printConfig(packet: Reader, out: Sink): void {
  const flags = packet.u8(FLAGS);
  out.text(", Flags [").bits(FLAG_NAMES, flags).text("]");
  const port = packet.u16(PORT);
  printBridge(packet, out, ", bridge-id ", BRIDGE).text(".").hex(port, 4);
  out.text(", length ").dec(packet.wireLength);
  if (packet.options.verbosity === 0) return;
  printTimers(packet, out);
  printBridge(packet, out, "\n\troot-id ", ROOT);
  out.text(", root-pathcost ").dec(packet.u32(ROOT_COST));
  if (packet.u8(VERSION) === RAPID) out.text(", port-role ").text(ROLES[flags >> 2 & 3]);
}

/** Prints a configuration identifier from its name on. */
function printRegion(packet: Reader, out: Sink, at: number, revisionLabel: string): void {
  out.printableToZero(packet, at, NAME_SIZE);
  const digest = at + NAME_SIZE + 2;
  packet.need(digest, DIGEST_SIZE);
  out.text(revisionLabel).dec(packet.u16(at + NAME_SIZE));
  out.text(",\n\t\tdigest ").hexBytes(packet, digest, DIGEST_SIZE);
}

function printInstance(packet: Reader, out: Sink, at: number): void {
  const flags = packet.u8(at);
  printNumber(out, "\n\tMSTI ", packet.u16(at + 1) & 0xfff);
  out.text(", Flags [").bits(FLAG_NAMES, flags);
  out.text("], port-role ").text(ROLES[flags >> 2 & 3]);
  packet.need(at + 9, 4);
  printBridge(packet, out, "\n\t\tMSTI regional-root-id ", at + 1);
  out.text(", pathcost ").dec(packet.u32(at + 9));
  packet.need(at, INSTANCE_SIZE);
  out.text("\n\t\tMSTI bridge-prio ").dec(packet.u8(at + 13) >> 4);
  out.text(", port-prio ").dec(packet.u8(at + 14) >> 4).text(", hops ").dec(packet.u8(at + 15));
}

function printMultiple(packet: Reader, out: Sink): void {
  const flags = packet.u8(FLAGS);
  out.text(", CIST Flags [").bits(FLAG_NAMES, flags).text("], length ").dec(packet.wireLength);
  if (packet.options.verbosity === 0) return;
  out.text("\n\tport-role ").text(ROLES[flags >> 2 & 3]).text(", ");
  packet.need(ROOT_COST, 4);
  printBridge(packet, out, "CIST root-id ", ROOT);
  out.text(", CIST ext-pathcost ").dec(packet.u32(ROOT_COST));
  printBridge(packet, out, "\n\tCIST regional-root-id ", BRIDGE).text(", ");
  printHexNumber(out, "CIST port-id ", packet.u16(PORT), 4).text(",");
  printTimers(packet, out);
  const end = V3_DATA + packet.u16(V3_LENGTH);
  out.text("\n\tv3len ").dec(end - V3_DATA).text(", ");

  printRegion(packet, out.text("MCID Name "), MCID, ", rev ");
  printNumber(out.text(", "), "CIST int-root-pathcost ", packet.u32(INTERNAL_COST)).text(",");
  printBridge(packet, out, "\n\tCIST bridge-id ", CIST_BRIDGE).text(", ");
  printNumber(out, "CIST remaining-hops ", packet.u8(HOPS));
  for (let at = INSTANCES; at + INSTANCE_SIZE <= end; at += INSTANCE_SIZE) {
    printInstance(packet, out, at);
  }
}

/** Prints the part that 802.1aq adds, from its length field at `at`. */
function printShortestPath(packet: Reader, out: Sink, at: number): void {
  const agreement = at + 53, format = at + 55;
  const convention = at + 56, edges = at + 57, digest = at + 67;
  out.text("\n\tv4len ").dec(packet.u16(at)).text(", AUXMCID Name ");
  printRegion(packet, out, at + 3, ", Rev ");
  packet.need(digest, 20);
  // tcpdump takes the bits of these fields from other places than the standard does.
  const bits = packet.u8(agreement), formats = packet.u8(format);
  const conventions = packet.u8(convention);
  out.text("\n\tAgreement num ").dec(bits >> 6);
  out.text(", Discarded Agreement num ").dec(bits >> 4 & 3);
  out.text(", Agreement valid-flag ").dec(bits >> 3 & 1);
  out.text(",\n\tRestricted role-flag: ").dec(bits >> 2 & 1);
  out.text(", Format id ").dec(formats >> 4).text(" cap ").dec(formats);
  out.text(", Convention id ").dec(conventions >> 4).text(" cap ").dec(conventions);
  out.text(",\n\tEdge count ").dec(packet.u16(edges));
  out.text(", Agreement digest ").hexBytes(packet, digest, 20);
}

function printBpdu(packet: Reader, out: Sink): boolean {
  const { wireLength } = packet;
  if (wireLength <= TYPE) return false;
  if (packet.u16(PROTOCOL) !== 0) {
    return out.text("unknown STP version, length ").dec(wireLength), true;
  }
  const version = packet.u8(VERSION);
  out.text("STP ").name(VERSIONS, version);
  if (!VERSIONS.byValue.has(version)) return true;
  const type = packet.u8(TYPE);
  out.text(", ").name(TYPES, type);
  if (type === CONFIG || type === RAPID && version === RAPID) {
    if (wireLength < (type === CONFIG ? CONFIG_SIZE : RAPID_SIZE)) return false;
    printConfig(packet, out);
  } else if (type === RAPID && version >= MSTP) {
    if (wireLength < INSTANCES || packet.u8(CONFIG_SIZE) !== 0) return false;
    const end = V3_DATA + packet.u16(V3_LENGTH);
    if (wireLength < end) return false;
    printMultiple(packet, out);
    if (version !== SPB) return true;
    const size = packet.u16(end) + 2;
    if (wireLength < end + size || size < MIN_V4_LENGTH + 2) return false;
    if (packet.options.verbosity > 0) printShortestPath(packet, out, end);
  }
  return true;
}

export function printStp(packet: Reader, out: Sink): void {
  packet.protocol = "stp";
  if (!printBpdu(packet, out)) out.invalid();
}
