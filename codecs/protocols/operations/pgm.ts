// Pragmatic General Multicast (RFC 3208), on IP or in UDP.

import { listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { addressSizeOf } from "../common/address_families.ts";
import { stop } from "../common/faults.ts";
import { type Field, printFields, series } from "../common/fields.ts";
import { printAddress } from "../common/prefixes.ts";
import {
  followsIpHeader,
  printIpAddresses,
  printIpDestination,
  printIpSource,
} from "../network/ip_endpoints.ts";
import { printZmtpDatagram } from "./zmtp.ts";

const IP_PGM = 113, SRC_PORT = 0, DST_PORT = 2, TYPE = 4, OPTIONS = 5, SOURCE_ID = 8;
const DATA_LENGTH = 14, HEADER_SIZE = 16, HAS_OPTIONS = 1;
const SPM = 0, POLL = 1, POLR = 2, ODATA = 4, RDATA = 5, NAK = 8, NNAK = 9, NCF = 10, ACK = 11;
const SPMR = 12;
const OPTION_SIZE = 4, LAST_OPTION = 0x80, NAK_LIST = 2, REDIRECT = 7, PATH_NLA = 12;
const CC_DATA = 18, CC_FEEDBACK = 19;

const NO_ROOM = "[Total option length leaves no room for final option]";
const NAK_NAMES = listed(["NAK", "NNAK", "NCF"], "", NAK);

/** Options of one size: the name in an error, the size, and the text. */
const FIXED_OPTIONS: Record<number, [string, number, Field[] | string]> = {
  0: ["LENGTH", 4, [[" OPTS LEN (extra?) ", "u16", 2]]],
  1: ["FRAGMENT", 16, series(4, "u32", " FRAG seq ", " off ", " len ")],
  3: ["JOIN", 8, series(4, "u32", " JOIN ")],
  4: ["NAK_BO_IVL", 12, series(4, "u32", " BACKOFF ivl ", " ivlseq ")],
  5: ["NAK_BO_RNG", 12, series(4, "u32", " BACKOFF max ", " min ")],
  8: ["PARITY_PRM", 8, series(4, "u32", " PARITY MAXTGS ")],
  9: ["PARITY_GRP", 8, series(4, "u32", " PARITY GROUP ")],
  10: ["CURR_TGSIZE", 8, series(4, "u32", " PARITY ATGS ")],
  11: ["NBR_UNREACH", 4, " NBR_UNREACH"],
  13: ["SYN", 4, " SYN"],
  14: ["FIN", 4, " FIN"],
  15: ["RST", 4, " RST"],
  16: ["CR", 4, " CR"],
  17: ["CRQST", 4, " CRQST"],
};

/** The size of the address whose family is at `at`. An unknown family prints as a cut. */
function addressSize(packet: Reader, at: number): number {
  return addressSizeOf(packet.u16(at)) || packet.truncated();
}

/** Prints what follows the header, and gives its size. */
function printBody(body: Reader, out: Sink, type: number): number {
  switch (type) {
    case SPM: {
      const size = addressSize(body, 12);
      body.need(16, size);
      printFields(body, out, series(0, "u32", "SPM seq ", " trail ", " lead "));
      printAddress(body, out.text(" nla "), 16, size);
      return 16 + size;
    }
    case POLL: {
      const size = addressSize(body, 8), rest = 12 + size;
      body.need(rest, 12);
      out.text("POLL seq ").dec(body.u32(0)).text(" round ").dec(body.u16(4));
      printAddress(body, out.text(" nla "), 12, size).text(" ivl ").dec(body.u32(rest));
      out.text(" rnd 0x").hex(body.u32(rest + 4), 8).text(" mask 0x").hex(body.u32(rest + 8), 8);
      return rest + 12;
    }
    case POLR:
      body.need(0, 8);
      out.text("POLR seq ").dec(body.u32(0)).text(" round ").dec(body.u16(4));
      return 8;
    case ODATA:
    case RDATA:
      body.need(0, 8);
      out.text(type === ODATA ? "ODATA" : "RDATA");
      out.text(" trail ").dec(body.u32(4)).text(" seq ").dec(body.u32(0));
      return 8;
    case NAK:
    case NNAK:
    case NCF: {
      // A tcpdump quirk: it takes the group's family from the start of the group's address.
      const sourceSize = addressSize(body, 4), group = 12 + sourceSize;
      const groupSize = addressSize(body, group);
      body.need(group, groupSize);
      printAddress(body, out.name(NAK_NAMES, type).text(" ("), 8, sourceSize);
      printAddress(body, out.text(" -> "), group, groupSize).text("), seq ").dec(body.u32(0));
      return group + groupSize;
    }
    case ACK:
      body.need(0, 8);
      out.text("ACK seq ").dec(body.u32(0));
      return 8;
  }
  if (type === SPMR) out.text("SPMR");
  else out.text("UNKNOWN type 0x").hex(type, 2);
  // A tcpdump quirk: it looks for these packets' options in the header.
  return -HEADER_SIZE;
}

function badOption(
  out: Sink,
  name: string,
  size: number,
  relation: string,
  expected: number,
): false {
  out.text("[Bad OPT_").text(name).text(" option, length ").dec(size);
  return stop(out.text(relation).dec(expected).text("]"));
}

/** Says whether the option's size suits it. */
function printOption(option: Reader, out: Sink, size: number): boolean {
  const type = option.u8(0) & ~LAST_OPTION, fixed = FIXED_OPTIONS[type];
  if (fixed) {
    const [name, expected, text] = fixed;
    if (size !== expected) return badOption(out, name, size, " != ", expected);
    if (typeof text === "string") out.text(text);
    else printFields(option, out, text);
  } else if (type === NAK_LIST) {
    out.text(" NAK LIST");
    for (let at = OPTION_SIZE; at + 4 <= size; at += 4) out.text(" ").dec(option.u32(at));
    if (size % 4 === 0) return true;
    return stop(out.text("[Option length not a multiple of 4]"));
  } else if (type === REDIRECT || type === CC_DATA || type === CC_FEEDBACK) {
    const name = type === REDIRECT ? "REDIRECT" : "PGMCC_DATA";
    const address = type === REDIRECT ? 8 : 12;
    if (size < address) return badOption(out, name, size, " < ", address);
    const width = addressSize(option, address - 4);
    if (size !== address + width) return badOption(out, name, size, " != ", address + width);
    if (type === REDIRECT) out.text(" REDIRECT");
    else out.text(type === CC_DATA ? " PGMCC DATA " : " PGMCC FEEDBACK ").dec(option.u32(4));
    printAddress(option, out.text(" "), address, width);
  } else if (type === PATH_NLA) out.text(" PATH_NLA [").dec(size).text("]");
  else out.text(" OPT_").upperHex(option.u8(0), 2).text(" [").dec(size).text("] ");
  return true;
}

/** Prints the options and moves past them. Says whether the packet's text goes on. */
function printOptions(packet: Reader, out: Sink): boolean {
  const giveUp = (reason: string) => stop(out.text(reason));
  packet.need(0, OPTION_SIZE);
  const first = packet.u8(0) & ~LAST_OPTION;
  if (first !== 0) return giveUp(`[First option bad, should be PGM_OPT_LENGTH, is ${first}]`);
  if (packet.u8(1) !== OPTION_SIZE) {
    return badOption(out, "LENGTH", packet.u8(1), " != ", OPTION_SIZE);
  }
  let left = packet.u16(2);
  if (left < OPTION_SIZE) return giveUp(`[Bad total option length ${left} < 4]`);
  out.text(" OPTS LEN ").dec(left);
  packet.skip(OPTION_SIZE);
  for (left -= OPTION_SIZE; left > 0;) {
    if (left < OPTION_SIZE) return giveUp(NO_ROOM);
    const size = packet.u8(1), last = packet.u8(0) & LAST_OPTION;
    if (size < OPTION_SIZE) {
      out.text("[Bad option, length ").dec(size).text(" < 4]");
      break;
    }
    if (left < size) return giveUp(NO_ROOM);
    packet.need(0, size);
    if (!printOption(packet, out, size)) return false;
    packet.skip(size);
    left -= size;
    if (last) break;
  }
  return true;
}

export function printPgm(packet: Reader, out: Sink): void {
  const { wireLength, options } = packet, onIp = followsIpHeader(packet, IP_PGM);
  packet.protocol = "pgm";
  if (!packet.has(DST_PORT, 2)) {
    return printIpAddresses(packet, out).text(":").cut(packet);
  }
  if (onIp) printIpSource(packet, out).text(".");
  out.port(packet.u16(SRC_PORT), "tcp").text(" > ");
  if (onIp) printIpDestination(packet, out).text(".");
  out.port(packet.u16(DST_PORT), "tcp").text(": ");
  const dataLength = packet.u16(DATA_LENGTH), type = packet.u8(TYPE);
  out.text("PGM, length ").dec(dataLength);
  if (options.verbosity === 0) return;
  out.text(" 0x").hexBytes(packet, SOURCE_ID, 6).text(" ");
  const hasOptions = packet.u8(OPTIONS) & HAS_OPTIONS;
  packet.skip(HEADER_SIZE).skip(printBody(packet, out, type));
  if (hasOptions && !printOptions(packet, out)) return;
  out.text(" [").dec(wireLength).text("]");
  if (options.forcedType === "pgm_zmtp1" && (type === ODATA || type === RDATA)) {
    printZmtpDatagram(packet.from(0, dataLength), out);
  }
}
