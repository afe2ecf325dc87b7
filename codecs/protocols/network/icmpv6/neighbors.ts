// Neighbour discovery (RFC 4861, RFC 4191, RFC 8106).

import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { STOP } from "../../application/dns/wire.ts";
import { printName } from "../../common/domain_names.ts";
import { printLabelledAddress } from "../../common/labelled.ts";
import * as wire from "./wire.ts";

const { HOP_LIMIT, ROUTER_FLAGS, ROUTER_LIFETIME, REACHABLE, RETRANSMIT, NEIGHBOR_FLAGS } = wire;
const { TARGET, REDIRECTED, OPTIONS_AT, SOURCE_LINK, TARGET_LINK, PREFIX, REDIRECTED_HEADER } =
  wire;
const { MTU, INTERVAL, HOME_AGENT, ROUTE, DNS_SERVERS, DNS_SEARCH } = wire;
const { UNIT, LENGTH, VALUE, PREFIX_LENGTH, PREFIX_FLAGS, WORD, BODY, PREFIX_ADDRESS } = wire;
const ADDRESS_SIZE = 16, FOREVER = 0xffffffff;

const OPTION_NAMES = names({
  [SOURCE_LINK]: "source link-address",
  [TARGET_LINK]: "destination link-address",
  [PREFIX]: "prefix info",
  [REDIRECTED_HEADER]: "redirected header",
  [MTU]: "mtu",
  [INTERVAL]: "advertisement interval",
  [HOME_AGENT]: "homeagent information",
  [ROUTE]: "route info",
  [DNS_SERVERS]: "rdnss",
  [DNS_SEARCH]: "dnssl",
}, "unknown");
const ROUTER_FLAG_NAMES = bitNames([
  [0x80, "managed"],
  [0x40, "other stateful"],
  [0x20, "home agent"],
  [0x02, "ipv6 only"],
]);
const NEIGHBOR_FLAG_NAMES = bitNames([[0x80, "router"], [0x40, "solicited"], [0x20, "override"]]);
const PREFIX_FLAG_NAMES = bitNames([[0x80, "onlink"], [0x40, "auto"], [0x20, "router"]]);
const PREFERENCES = ["medium", "high", "rsv", "low"];

const preferenceOf = (flags: number): string => PREFERENCES[flags >> 3 & 3];

function printLifetime(seconds: number, out: Sink): void {
  if (seconds === FOREVER) out.text("infinity");
  else out.dec(seconds).text("s");
}

function printPrefix(option: Reader, out: Sink, size: number): void {
  out.ipv6(option, PREFIX_ADDRESS).text("/").dec(option.u8(PREFIX_LENGTH));
  out.text(size === 4 * UNIT ? ", Flags [" : "badlen, Flags [");
  out.bits(PREFIX_FLAG_NAMES, option.u8(PREFIX_FLAGS));
  printLifetime(option.u32(WORD), out.text("], valid time "));
  printLifetime(option.u32(BODY), out.text(", pref. time "));
}

function printRoute(option: Reader, out: Sink, size: number): void {
  if (size > BODY + ADDRESS_SIZE) option.truncated();
  const prefix = new Uint8Array(ADDRESS_SIZE);
  prefix.set(option.bytes.subarray(option.at + BODY, option.at + size));
  out.text(" ").ipv6At(prefix, 0).text("/").dec(option.u8(PREFIX_LENGTH));
  out.text(", pref=").text(preferenceOf(option.u8(PREFIX_FLAGS)));
  printLifetime(option.u32(WORD), out.text(", lifetime="));
}

function printOptionValue(option: Reader, out: Sink, type: number, size: number): void {
  if (type === SOURCE_LINK || type === TARGET_LINK) out.hexBytes(option, VALUE, size - VALUE, ":");
  else if (type === PREFIX) printPrefix(option, out, size);
  else if (type === MTU) {
    out.text(" ").dec(option.u32(WORD)).text(size === UNIT ? "" : "bad option length");
  } else if (type === INTERVAL) out.text(" ").dec(option.u32(WORD)).text("ms");
  else if (type === HOME_AGENT) {
    out.text(" preference ").dec(option.u16(WORD)).text(", lifetime ").dec(option.u16(WORD + 2));
  } else if (type === ROUTE) printRoute(option, out, size);
  else if (type === DNS_SERVERS) {
    out.text(" lifetime ").dec(option.u32(WORD)).text("s,");
    for (let at = BODY; at + ADDRESS_SIZE <= size; at += ADDRESS_SIZE) {
      printLabelledAddress(option, out, " addr: ", at, ADDRESS_SIZE);
    }
  } else if (type === DNS_SEARCH) {
    out.text(" lifetime ").dec(option.u32(WORD)).text("s, domain(s):");
    for (let at = BODY; at < size && option.u8(at) !== 0;) {
      // RFC 8106 forbids compression. tcpdump follows pointers, from the start of the option.
      at = printName(option, out.text(" "), at);
      if (at === STOP) option.truncated();
    }
  }
}

/** With `-v`, prints the options from `start` to the end of the capture. */
export function printOptions(packet: Reader, out: Sink, start: number): void {
  const { verbosity } = packet.options;
  if (verbosity === 0) return;
  for (let at = start, size = 0; at < packet.captured; at += size) {
    packet.expect(at, VALUE);
    const type = packet.u8(at), units = packet.u8(at + LENGTH);
    size = units * UNIT;
    if (size === 0) packet.truncatedAsExpected();
    packet.expect(at, size);
    out.text("\n\t  ").name(OPTION_NAMES, type).text(" option (").dec(type).text("), length ");
    out.dec(size).text(" (").dec(units).text("): ");
    // Without -vv, tcpdump stops at the first option that it does not know.
    if (verbosity === 1 && !OPTION_NAMES.byValue.has(type)) {
      return printHex(packet, out, "\n\t  ", at + VALUE, size - VALUE);
    }
    // A tcpdump quirk: for a redirected header, it dumps from the first option on.
    if (type === REDIRECTED_HEADER) printHex(packet, out, "\n\t    ", start, size);
    else printOptionValue(packet.from(at), out, type, size);
    if (verbosity > 1) printHex(packet, out, "\n\t    ", at + VALUE, size - VALUE);
  }
}

export function printRouterSolicitation(packet: Reader, out: Sink): void {
  printOptions(packet, out, OPTIONS_AT[wire.ROUTER_SOLICITATION]);
}

export function printRouterAdvertisement(packet: Reader, out: Sink): void {
  if (packet.options.verbosity === 0) return;
  const retransmit = packet.u32(RETRANSMIT), flags = packet.u8(ROUTER_FLAGS);
  out.text("\n\thop limit ").dec(packet.u8(HOP_LIMIT));
  out.text(", Flags [").bits(ROUTER_FLAG_NAMES, flags);
  out.text("], pref ").text(preferenceOf(flags));
  out.text(", router lifetime ").dec(packet.u16(ROUTER_LIFETIME));
  out.text("s, reachable time ").dec(packet.u32(REACHABLE));
  out.text("ms, retrans timer ").dec(retransmit).text("ms");
  printOptions(packet, out, OPTIONS_AT[wire.ROUTER_ADVERTISEMENT]);
}

export function printSolicitation(packet: Reader, out: Sink): void {
  printLabelledAddress(packet, out, ", who has ", TARGET, ADDRESS_SIZE);
  printOptions(packet, out, OPTIONS_AT[wire.NEIGHBOR_SOLICITATION]);
}

export function printAdvertisement(packet: Reader, out: Sink): void {
  printLabelledAddress(packet, out, ", tgt is ", TARGET, ADDRESS_SIZE);
  if (packet.options.verbosity === 0) return;
  out.text(", Flags [").bits(NEIGHBOR_FLAG_NAMES, packet.u8(NEIGHBOR_FLAGS)).text("]");
  printOptions(packet, out, OPTIONS_AT[wire.NEIGHBOR_ADVERTISEMENT]);
}

export function printRedirect(packet: Reader, out: Sink): void {
  printLabelledAddress(packet, out, ", ", REDIRECTED, ADDRESS_SIZE);
  printLabelledAddress(packet, out, " to ", TARGET, ADDRESS_SIZE);
  printOptions(packet, out, OPTIONS_AT[wire.REDIRECT]);
}
