// BOOTP (RFC 951) and DHCP (RFC 2131).

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printLabelledAddress } from "../../common/labelled.ts";
import { printDhcpOptions } from "./options.ts";
import * as wire from "./wire.ts";

const { HARDWARE, HARDWARE_SIZE, HOPS, XID, SECONDS, FLAGS, ADDRESSES, CLIENT_MAC } = wire;
const { SERVER_NAME, FILE, VENDOR, REQUEST, REPLY, ETHERNET, MAC_SIZE, MAGIC_COOKIE } = wire;
const CMU = 0x434d5500, CMU_FLAGS = 4, CMU_MASK_VALID = 1;

const OPERATIONS = names({ [REQUEST]: "Request", [REPLY]: "Reply" }, "unknown (0x%02x)");
const FLAG_NAMES = bitNames({ 0x8000: "Broadcast" });
const ADDRESS_LABELS = ["Client-IP ", "Your-IP ", "Server-IP ", "Gateway-IP "];
// deno-fmt-ignore
const CMU_ADDRESSES = [
  [" DG:", 12], [" SM:", 8], [" NS1:", 16], [" NS2:", 20], [" IEN1:", 24], [" IEN2:", 28],
  [" TS1:", 32], [" TS2:", 36],
] as const;

/** Prints the text in `at..end` unless it is empty, and says whether its closing zero is there. */
function printField(packet: Reader, out: Sink, label: string, at: number, end: number): boolean {
  if (packet.u8(at) === 0) return true;
  out.text("\n\t  ").text(label).text(' "');
  while (at < end && packet.has(at, 1) && packet.u8(at) !== 0) out.char(packet.u8(at++));
  out.text('"');
  return at < end && packet.has(at, 1);
}

function printCmuArea(area: Reader, out: Sink): void {
  out.text(" vend-cmu");
  const flags = area.u8(CMU_FLAGS);
  if (flags & ~CMU_MASK_VALID) out.text(" F:0x").hex(flags);
  for (const [label, at] of CMU_ADDRESSES) {
    if (area.u32(at) === 0) continue;
    out.text(label === " SM:" && !(flags & CMU_MASK_VALID) ? " SM*:" : label).ipv4(area, at);
  }
}

export function printBootp(packet: Reader, out: Sink): void {
  packet.protocol = "bootp";
  const operation = packet.u8(0);
  out.text("BOOTP/DHCP, ").name(OPERATIONS, operation);
  const hardware = packet.u8(HARDWARE), hardwareSize = packet.u8(HARDWARE_SIZE);
  const ethernet = hardware === ETHERNET && hardwareSize === MAC_SIZE;
  if (ethernet && operation === REQUEST) {
    printLabelledAddress(packet, out, " from ", CLIENT_MAC, MAC_SIZE);
  }
  out.text(", length ").dec(packet.wireLength);
  if (packet.options.verbosity === 0) return;

  if (!packet.has(SECONDS, 2)) return out.cut(packet);
  const seconds = packet.u16(SECONDS);
  if (hardware !== ETHERNET) out.text(", htype ").dec(hardware);
  if (!ethernet) out.text(", hlen ").dec(hardwareSize);
  if (packet.u8(HOPS) !== 0) out.text(", hops ").dec(packet.u8(HOPS));
  if (packet.u32(XID) !== 0) out.text(", xid 0x").hex(packet.u32(XID));
  if (seconds !== 0) out.text(", secs ").dec(seconds);
  const flags = packet.u16(FLAGS);
  out.text(", Flags [").bits(FLAG_NAMES, flags).text("]");
  if (packet.options.verbosity > 1) out.text(" (0x").hex(flags, 4).text(")");
  for (let i = 0, at = ADDRESSES; i < ADDRESS_LABELS.length; i++, at += 4) {
    if (packet.u32(at) !== 0) out.text("\n\t  ").text(ADDRESS_LABELS[i]).ipv4(packet, at);
  }
  if (ethernet) {
    printLabelledAddress(packet, out, "\n\t  Client-Ethernet-Address ", CLIENT_MAC, MAC_SIZE);
  }
  if (!printField(packet, out, "sname", SERVER_NAME, FILE)) return out.cut(packet);
  if (!printField(packet, out, "file", FILE, VENDOR)) return out.cut(packet);

  if (!packet.has(VENDOR, 4)) return out.cut(packet);
  const cookie = packet.u32(VENDOR);
  if (cookie === MAGIC_COOKIE) printDhcpOptions(packet.skip(VENDOR), out);
  else if (cookie === CMU) printCmuArea(packet.skip(VENDOR), out);
  else if (cookie !== 0) out.text("\n\t  Vendor-#0x").hex(cookie);
}
