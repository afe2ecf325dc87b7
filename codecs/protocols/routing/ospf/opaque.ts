// OSPF's opaque advertisements (RFC 5250): graceful restart (RFC 3623) and router information
// (RFC 7770).

import type { Printer } from "../../../text/dispatch.ts";
import { bitNames, type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { printFault, printShortHeader, printUnknown, TLV_HEADER_SIZE } from "./opaque_faults.ts";
import { printTrafficEngineering } from "./traffic_engineering.ts";

const TRAFFIC_ENGINEERING = 1, GRACE = 3, ROUTER_INFORMATION = 4;

const TLV: TlvFormat = { typeSize: 2, lengthSize: 2 }, PADDED_TLV: TlvFormat = { ...TLV, align: 4 };

export const OPAQUE_TYPES: Names = names({
  [TRAFFIC_ENGINEERING]: "Traffic Engineering",
  [GRACE]: "Graceful restart",
  [ROUTER_INFORMATION]: "Router Information",
}, "unknown");
const RESTART_REASONS = names(
  { 1: "Software Restart", 2: "Software Reload/Upgrade", 3: "Control Processor Switch" },
);
const CAPABILITIES = bitNames({
  0x001: "Reserved",
  0x002: "Reserved",
  0x004: "Reserved",
  0x008: "Reserved",
  0x010: "graceful restart capable",
  0x020: "graceful restart helper",
  0x040: "Stub router support",
  0x080: "Traffic engineering",
  0x100: "p2p over LAN",
  0x200: "path computation server",
}, "Unknown");

/** A TLV's name, the size that it must have, and its printer. */
type Kind = [name: string, size: number, print: Printer];
type Kinds = Record<number, Kind | undefined>;

const GRACE_TLVS: Kinds = {
  1: ["Grace Period", 4, (v, out) => out.dec(v.u32(0)).text("s")],
  2: ["Graceful restart Reason", 1, (v, out) => out.named(RESTART_REASONS, v.u8(0))],
  3: ["IPv4 interface address", 4, (v, out) => out.ipv4(v, 0)],
};

const INFORMATION_TLVS: Kinds = {
  1: [
    "Router Capabilities",
    4,
    (v, out) => out.text("Capabilities: ").bits(CAPABILITIES, v.u32(0)),
  ],
};

/** Prints the body. It and the walkers that it calls say whether they came to a proper end. */
export function printOpaque(body: Reader, out: Sink, type: number): boolean {
  if (type === TRAFFIC_ENGINEERING) return printTrafficEngineering(body, out);
  if (type === GRACE) return printGrace(body, out);
  if (type === ROUTER_INFORMATION) return printInformation(body, out);
  printUnknown(body, out, "\n\t    ");
  return true;
}

function printFixedTitle(tlv: Tlvs, out: Sink, kinds: Kinds, lengthLabel: string): void {
  out.text("\n\t    ").text(kinds[tlv.type]?.[0] ?? "unknown").text(" TLV (").dec(tlv.type);
  out.text(lengthLabel).dec(tlv.size).text(", value: ");
}

function printFixedValue(tlv: Tlvs, out: Sink, kinds: Kinds): boolean {
  const [, size = tlv.size, print] = kinds[tlv.type] ?? [];
  if (tlv.size !== size) return printFault(out, "Bogus", tlv.size, " != ", size);
  if (print) print(tlv.body(), out);
  else printUnknown(tlv.body(), out, "\n\t      ");
  return true;
}

function printGrace(body: Reader, out: Sink): boolean {
  const tlv = new Tlvs(PADDED_TLV, body);
  while (tlv.left > 0) {
    if (!body.has(tlv.end - tlv.left, TLV_HEADER_SIZE)) return false;
    if (!tlv.next()) return printShortHeader(out, "Remaining LS", tlv.left);
    printFixedTitle(tlv, out, GRACE_TLVS, "), length ");
    if (!tlv.fits) return printFault(out, "Bogus", tlv.size, " > ", tlv.end - tlv.value);
    if (tlv.type === 0 || tlv.size === 0 || !body.has(tlv.value, tlv.size)) return false;
    if (!printFixedValue(tlv, out, GRACE_TLVS)) return false;
  }
  return true;
}

function printInformation(body: Reader, out: Sink): boolean {
  // tcpdump overlooks the padding of these.
  const tlv = new Tlvs(TLV, body);
  while (tlv.next()) {
    printFixedTitle(tlv, out, INFORMATION_TLVS, "), length: ");
    if (!tlv.fits) {
      return printFault(out, "Bogus", tlv.size, " > remaining LS length ", tlv.end - tlv.value);
    }
    body.need(tlv.value, tlv.size);
    if (!printFixedValue(tlv, out, INFORMATION_TLVS)) return false;
  }
  if (tlv.left === 0) return true;
  body.need(tlv.end - tlv.left, TLV_HEADER_SIZE);
  return printShortHeader(out, "Remaining LS", tlv.left);
}
