// Captures from Juniper routers, whose link type names the kind of interface card.

import { protocolNamed, TABLES } from "../../../text/dispatch.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printWrapped } from "../link_header.ts";
import { ATM1, ATM2 } from "./atm.ts";
import { MFR, MLFR, MLPPP } from "./bundles.ts";
import type { Card } from "./card.ts";
import { printJuniperHeader } from "./header.ts";
import { printEncryption, printGgsn, printMonitor, printService } from "./services.ts";

const ETHERNET = protocolNamed("ethernet");

const wrapping = (name: string) => {
  const inner = protocolNamed(name);
  return (packet: Reader, out: Sink) => printWrapped(inner, packet, out, false);
};

function printByEtherType(packet: Reader, out: Sink, type: number): void {
  const inner = TABLES.etherType.get(type);
  if (inner) printWrapped(inner, packet.skip(2), out, false);
  else out.text("unknown ethertype 0x").hex(type, 4);
}

/** By link type. */
const CARDS: Record<number, Card> = {
  130: MLPPP,
  131: MLFR,
  132: { name: "juniper_es", label: "ES", print: printEncryption },
  133: { name: "juniper_ggsn", label: "GGSN", cookieSize: 8, print: printGgsn },
  134: MFR,
  135: ATM2,
  136: { name: "juniper_services", label: "AS", cookieSize: 8, print: printService },
  137: ATM1,
  164: { name: "juniper_monitor", label: "MONITOR", cookieSize: 8, print: printMonitor },
  167: { name: "juniper_pppoe", label: "PPPoE", print: wrapping("ethernet") },
  168: { name: "juniper_pppoe_atm", label: "PPPoE ATM", print: printByEtherType },
  178: { name: "juniper_ether", print: (packet, out) => printWrapped(ETHERNET, packet, out, true) },
  179: { name: "juniper_ppp", print: wrapping("ppp") },
  180: { name: "juniper_frelay", print: wrapping("frame_relay") },
  181: { name: "juniper_chdlc", print: wrapping("chdlc") },
};

function printCookie(cookie: Reader, out: Sink): void {
  const size = cookie.wireLength;
  out.text("-PIC, cookie-len ").dec(size);
  cookie.need(0, size);
  if (size > 0) out.text(", cookie 0x").hexBytes(cookie, 0, size);
  out.text(": ");
}

export function printJuniper(packet: Reader, out: Sink): void {
  const { at, context, options: { linkHeader } } = packet, card = CARDS[context.selector];
  packet.protocol = card.name;
  if (!printJuniperHeader(packet, out)) return;
  if (card.label === undefined) {
    if (linkHeader) out.text("hlen ").dec(packet.at - at).text(", proto 0x0000, ");
    return card.print(packet, out, 0, packet);
  }
  const { cookieSize = 0 } = card, first = packet.u8(0);
  const size = typeof cookieSize === "number" ? cookieSize : cookieSize(first);
  const cookie = packet.from(0, size);
  if (linkHeader) printCookie(cookie, out.text(card.label));
  const next = packet.skip(size).u16(0), type = card.typeOf?.(cookie) ?? next;
  card.skipRest?.(packet, out, cookie);
  packet.endLinkHeader(0);
  if (linkHeader) out.text("hlen ").dec(packet.at - at).text(", proto 0x").hex(type, 4).text(", ");
  card.print(packet, out, type, cookie);
}
