// Juniper's cards for bundles of links: multilink PPP and the two kinds of multilink Frame Relay.

import { protocolNamed, protocolsByNumber } from "../../../text/dispatch.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printWrapped } from "../link_header.ts";
import { type Card, UI } from "./card.ts";

/** The first byte of the cookie of a link services card, and of an adaptive services card. */
const LINK_SERVICES = 0x54, ADAPTIVE = 0x47, ADAPTIVE_SIZE = 8;
const ADAPTIVE_DIRECTION = 4, ADAPTIVE_TYPE = 5, ADAPTIVE_BUNDLE = 6, WITH_PPP_HEADER = 0x0c;
/** A frame of one link has no cookie, and starts with the Begin and End bits of FRF.16. */
const FIRST_UNBUNDLED = 0xc0;
const TYPE_SIZE = 2, TYPE_IPV4 = 0, LLC_OSI = 0xfefe;
/** The control byte, then the protocol identifier of Q.933, IPv6 or IPv4. */
const WITH_NLPID = [0x0308, 0x038e, 0x03cc];

const PAYLOADS = protocolsByNumber({ ipv4: [TYPE_IPV4], ipv6: [0x10], mpls: [0x20], osi: [0x30] });
const PPP = protocolNamed("ppp"), OSI = protocolNamed("osi"), MFR_LINK = protocolNamed("mfr");

const isAdaptive = (cookie: Reader) => cookie.wireLength === ADAPTIVE_SIZE;
const typeOf = (cookie: Reader) => isAdaptive(cookie) ? cookie.u8(ADAPTIVE_TYPE) & 0x70 : undefined;

function printBundle(cookie: Reader, out: Sink, after: string): void {
  if (!cookie.options.linkHeader) return;
  const bundle = isAdaptive(cookie)
    ? cookie.u16(ADAPTIVE_BUNDLE) >> 3 & 0xfff
    : cookie.u8(cookie.u8(0) === LINK_SERVICES ? 1 : 0);
  out.text("Bundle-ID ").dec(bundle).text(after);
}

function printUnknown(packet: Reader, out: Sink, type: number): void {
  out.text("unknown protocol 0x").hex(type, 4).text(", length ").dec(packet.wireLength);
}

export const MLPPP: Card = {
  name: "juniper_mlppp",
  label: "MLPPP",
  cookieSize: (first) => first === ADAPTIVE ? ADAPTIVE_SIZE : first === LINK_SERVICES ? 4 : 2,
  typeOf,
  print(packet, out, type, cookie): void {
    printBundle(cookie, out, ": ");
    const framed = type === TYPE_IPV4 && isAdaptive(cookie) &&
      cookie.u8(ADAPTIVE_DIRECTION) === WITH_PPP_HEADER;
    printWrapped(framed ? PPP : PAYLOADS.get(type) ?? PPP, packet, out, false);
  },
};

export const MLFR: Card = {
  name: "juniper_mlfr",
  label: "MLFR",
  cookieSize: (first) => first === LINK_SERVICES ? 4 : 2,
  skipRest: (packet) => packet.skip(TYPE_SIZE),
  print(packet, out, type, cookie): void {
    printBundle(cookie, out, ", ");
    if (type === UI || type === UI << 8) OSI.print(packet, out);
    else if (WITH_NLPID.includes(type)) OSI.print(packet.skip(-1), out);
    else printUnknown(packet, out, type);
  },
};

export const MFR: Card = {
  name: "juniper_mfr",
  label: "MFR",
  cookieSize(first): number {
    if (first >= FIRST_UNBUNDLED) return 0;
    return first === ADAPTIVE ? ADAPTIVE_SIZE : first === LINK_SERVICES ? 6 : 4;
  },
  typeOf,
  skipRest: (packet, _, cookie) => packet.skip(cookie.u8(0) === LINK_SERVICES ? TYPE_SIZE : 0),
  print(packet, out, type, cookie): void {
    if (cookie.wireLength === 0) return printWrapped(MFR_LINK, packet, out, false);
    if (isAdaptive(cookie)) return PAYLOADS.get(type)?.print(packet, out);
    printBundle(cookie, out, ", ");
    if (type === LLC_OSI) {
      packet.need(0, 1);
      OSI.print(packet.skip(1), out);
    } else if (WITH_NLPID.includes(type)) OSI.print(packet.skip(-1), out);
    else printUnknown(packet, out, type);
  },
};
