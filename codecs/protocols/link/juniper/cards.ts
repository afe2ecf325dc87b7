// What each kind of Juniper interface card puts between the capture's header and the packet.

import { protocolNamed, TABLES } from "../../../text/dispatch.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printOamCell } from "../atm/oam.ts";
import { printWrapped } from "../link_header.ts";
import { isIncoming, printJuniperHeader } from "./header.ts";
import { printEncryption, printGgsn, printIfIp, printMonitor, printService } from "./services.ts";

/** A link services card starts its longer cookie with this byte. */
const LINK_SERVICES = 0x54, UI = 0x03, LLC_STARTS = [0xaaaa03, 0xfefe03];
/** Bits of the ATM cookies. A sent frame with a gap count is bridged Ethernet. */
const ATM1_OAM = 0x80, ATM2_OAM = 0x70, ATM2_GAP = 0x3f;
const ATM2 = 135, CONTROL_WORDS = [0, 0x08000000];
/** The first two bytes by which tcpdump knows PPP on an ATM circuit, and OSI in a bundle. */
const PPP_PROTOCOLS = [
  0x21,
  0x3d,
  0x57,
  0x281,
  0x283,
  0x8021,
  0x8023,
  0x8057,
  0x8281,
  0xc021,
  0xc023,
  0xc223,
];
const OSI_STARTS = [0x0003, 0x0300, 0x0308, 0x038e, 0x03cc];

const ETHERNET = protocolNamed("ethernet"), LLC = protocolNamed("llc");
const PPP = protocolNamed("ppp"), OSI = protocolNamed("osi");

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
  print(packet: Reader, out: Sink, type: number, cookie: Reader): void;
}

const wrapping = (name: string) => {
  const inner = protocolNamed(name);
  return (packet: Reader, out: Sink) => printWrapped(inner, packet, out, false);
};

// An ATM circuit does not say how it encapsulates, so its first bytes decide.
function printAtm1(packet: Reader, out: Sink, _: number, cookie: Reader): void {
  if (cookie.u8(0) === ATM1_OAM) printOamCell(packet, out);
  else if (LLC_STARTS.includes(packet.u24(0))) printWrapped(LLC, packet, out, false);
  else if (packet.u8(0) === UI) OSI.print(packet.skip(1), out);
  else printIfIp(packet, out);
}

function printAtm2(packet: Reader, out: Sink, type: number, cookie: Reader): void {
  const sent = !isIncoming(packet);
  if (cookie.u8(7) & ATM2_OAM) printOamCell(packet, out);
  else if (LLC_STARTS.includes(packet.u32(0) >>> 8)) printWrapped(LLC, packet, out, false);
  else if (sent && cookie.u8(3) & ATM2_GAP) printWrapped(ETHERNET, packet, out, false);
  else if (type >> 8 === UI) OSI.print(packet.skip(1), out);
  else if (PPP_PROTOCOLS.includes(type)) printWrapped(PPP, packet, out, false);
  else printIfIp(packet, out);
}

function printByEtherType(packet: Reader, out: Sink, type: number): void {
  const inner = TABLES.etherType.get(type);
  if (inner) printWrapped(inner, packet.skip(2), out, false);
  else out.text("unknown ethertype 0x").hex(type, 4);
}

function printBundledFrameRelay(packet: Reader, out: Sink, type: number): void {
  if (OSI_STARTS.includes(type)) {
    OSI.print(type >> 8 === UI && type & 0xff ? packet.skip(-1) : packet, out);
  } else out.text("unknown protocol 0x").hex(type, 4).text(", length ").dec(packet.wireLength);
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
  132: { name: "juniper_es", label: "ES", print: printEncryption },
  133: { name: "juniper_ggsn", label: "GGSN", cookieSize: 8, print: printGgsn },
  [ATM2]: { name: "juniper_atm2", label: "ATM2", cookieSize: 8, print: printAtm2 },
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
  if (context.selector === ATM2 && cookie.u8(7) & ATM2_OAM) {
    const word = packet.u32(0);
    if (linkHeader) out.text("control-word 0x").hex(word, 8).text(" ");
    // A tcpdump quirk: the length still counts the word.
    if (CONTROL_WORDS.includes(word)) packet.at += 4;
  }
  packet.skip(card.typed ? 2 : 0).endLinkHeader(0);
  if (linkHeader) out.text("hlen ").dec(packet.at - at).text(", proto 0x").hex(type, 4).text(", ");
  if (linkHeader && card.bundled) {
    out.text("Bundle-ID ").dec(cookie.u8(long ? 1 : 0)).text(card.typed ? ", " : ": ");
  }
  card.print(packet, out, type, cookie);
}
