// What each kind of Juniper interface card puts between the capture's header and the packet.

import { protocolNamed, TABLES } from "../../../text/dispatch.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printWrapped, startsIp } from "../link_header.ts";
import { printJuniperHeader } from "./header.ts";

/** A link services card starts its longer cookie with this byte. */
const LINK_SERVICES = 0x54, UI = 0x03, LLC_STARTS = [0xaaaa03, 0xfefe03], SERVICE_FIELDS_SIZE = 8;

const ETHERNET = protocolNamed("ethernet"), LLC = protocolNamed("llc");
const IP = protocolNamed("ip"), OSI = protocolNamed("osi");

interface Card {
  /** For ` [|name]`. */
  name: string;
  /** For `-e`. Only cards with a label have a cookie, and show the two bytes after it. */
  label?: string;
  cookieSize?: number;
  /** A multilink card's cookie names the bundle, and may be longer. */
  bundled?: boolean;
  /** The two bytes after the cookie belong to the header. */
  typed?: boolean;
  print(packet: Reader, out: Sink, type: number): void;
}

const wrapping = (name: string) => {
  const inner = protocolNamed(name);
  return (packet: Reader, out: Sink) => printWrapped(inner, packet, out, false);
};

// An ATM circuit does not say how it encapsulates, so its first bytes decide.
function printAtm1(packet: Reader, out: Sink): void {
  if (LLC_STARTS.includes(packet.u24(0))) printWrapped(LLC, packet, out, false);
  else if (packet.u8(0) === UI) OSI.print(packet.skip(1), out);
  else if (startsIp(packet.u8(0))) IP.print(packet, out);
}

function printAtm2(packet: Reader, out: Sink): void {
  printWrapped(LLC_STARTS.includes(packet.u32(0) >>> 8) ? LLC : ETHERNET, packet, out, false);
}

function printByEtherType(packet: Reader, out: Sink, type: number): void {
  const inner = TABLES.etherType.get(type);
  if (inner) printWrapped(inner, packet.skip(2), out, false);
  else out.text("unknown ethertype 0x").hex(type, 4);
}

function printBundledFrameRelay(packet: Reader, out: Sink, type: number): void {
  if (type >> 8 === UI) OSI.print(packet.skip(-1), out);
  else out.text("unknown protocol 0x").hex(type, 4).text(", length ").dec(packet.wireLength);
}

// tcpdump takes the fields of these two cookies from the packet after them.
function printService(packet: Reader, out: Sink): void {
  packet.need(0, SERVICE_FIELDS_SIZE);
  if (packet.options.linkHeader) {
    out.text("service-id ").dec(packet.u8(0)).text(" flags 0x").hex(packet.u8(1), 2);
    out.text(" service-set-id 0x").hex(packet.u16(2), 4).text(" iif ").dec(packet.u24(5)).text(
      ": ",
    );
  }
  IP.print(packet, out);
}

function printMonitor(packet: Reader, out: Sink): void {
  packet.need(0, SERVICE_FIELDS_SIZE);
  if (packet.options.linkHeader) {
    out.text("service-id ").dec(packet.u32(4)).text(", iif ").dec(packet.u16(2));
    out.text(", pkt-type ").dec(packet.u8(0)).text(": ");
  }
  IP.print(packet, out);
}

/** By link type. */
const CARDS: Record<number, Card> = {
  130: {
    name: "juniper_mlppp",
    label: "MLPPP",
    cookieSize: 2,
    bundled: true,
    print: wrapping("ppp"),
  },
  131: {
    name: "juniper_mlfr",
    label: "MLFR",
    cookieSize: 2,
    bundled: true,
    typed: true,
    print: printBundledFrameRelay,
  },
  135: { name: "juniper_atm2", label: "ATM2", cookieSize: 8, print: printAtm2 },
  136: { name: "juniper_services", label: "AS", cookieSize: 8, print: printService },
  137: { name: "juniper_atm1", label: "ATM1", cookieSize: 4, print: printAtm1 },
  164: { name: "juniper_monitor", label: "MONITOR", cookieSize: 8, print: printMonitor },
  167: { name: "juniper_pppoe", label: "PPPoE", print: wrapping("ethernet") },
  168: { name: "juniper_pppoe_atm", label: "PPPoE ATM", print: printByEtherType },
  178: { name: "juniper_ether", print: (packet, out) => printWrapped(ETHERNET, packet, out, true) },
  179: { name: "juniper_ppp", print: wrapping("ppp") },
  180: { name: "juniper_frelay", print: wrapping("frame_relay") },
  181: { name: "juniper_chdlc", print: wrapping("chdlc") },
};

export function printJuniper(packet: Reader, out: Sink): void {
  const { at, context, options: { linkHeader } } = packet, card = CARDS[context.selector];
  packet.protocol = card.name;
  if (!printJuniperHeader(packet, out)) return;
  const long = card.label !== undefined && packet.u8(0) === LINK_SERVICES && card.bundled;
  const size = long ? 4 : card.cookieSize ?? 0, cookie = packet.from(0);
  if (linkHeader && card.label) {
    out.text(card.label).text("-PIC, cookie-len ").dec(size);
    packet.need(0, size);
    if (size > 0) out.text(", cookie 0x").hexBytes(packet, 0, size);
    out.text(": ");
  }
  const type = card.label ? packet.skip(size).u16(0) : 0;
  packet.skip(card.typed ? 2 : 0).endLinkHeader(0);
  if (linkHeader) out.text("hlen ").dec(packet.at - at).text(", proto 0x").hex(type, 4).text(", ");
  if (linkHeader && card.bundled) {
    out.text("Bundle-ID ").dec(cookie.u8(long ? 1 : 0)).text(card.typed ? ", " : ": ");
  }
  card.print(packet, out, type);
}
