// The IPv6 mobility header (RFC 6275 §6).

import { bitNames, listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printHexNumber, printLabelledAddress, printNumber } from "../common/labelled.ts";

const LENGTH = 1, TYPE = 2, DATA = 6, BODY = 8, UNIT = 8, LIFETIME = 10, SECONDS_PER_UNIT = 4;
const HOME_TEST_INIT = 1, CARE_OF_TEST_INIT = 2, HOME_TEST = 3, CARE_OF_TEST = 4;
const UPDATE = 5, ACKNOWLEDGMENT = 6, ERROR = 7, KEY_MANAGEMENT = 0x80;
const PAD1 = 0, PADN = 1, REFRESH = 2, ALTERNATE_ADDRESS = 3, NONCES = 4, AUTHORIZATION = 5;

const TYPE_NAMES = listed(["BRR", "HoTI", "CoTI", "HoT", "CoT", "BU", "BA", "BE"], "type-#%u");
/** By type: where the options start. */
const MESSAGE_SIZES = [8, 16, 16, 24, 24, 12, 12, 24];
const UPDATE_FLAGS = bitNames([[0x80, "A"], [0x40, "H"], [0x20, "L"], [0x10, "K"]]);
/** By type: the name in a complaint, and the least size. */
const OPTION_LIMITS: Readonly<Record<number, readonly [string, number]>> = {
  [REFRESH]: ["refresh", 4],
  [ALTERNATE_ADDRESS]: ["altcoa", 18],
  [NONCES]: ["ni", 6],
  [AUTHORIZATION]: ["auth", 12],
};

function printToken(packet: Reader, out: Sink, isHome: boolean, label: string, at: number): void {
  if (packet.options.verbosity === 0) return;
  const low = packet.u32(at + 4);
  out.text(isHome ? " Home " : " Care-of ");
  out.text(label).hex(packet.u32(at), 8).text(":").hex(low, 8);
}

function printMessage(packet: Reader, out: Sink, type: number): void {
  if (type === HOME_TEST_INIT || type === CARE_OF_TEST_INIT) {
    printToken(packet, out, type === HOME_TEST_INIT, "Init Cookie=", BODY);
  } else if (type === HOME_TEST || type === CARE_OF_TEST) {
    printHexNumber(out, " nonce id=0x", packet.u16(DATA));
    printToken(packet, out, type === HOME_TEST, "Init Cookie=", BODY);
    printToken(packet, out, type === HOME_TEST, "Keygen Token=", BODY + 8);
  } else if (type === UPDATE) {
    printNumber(out, " seq#=", packet.u16(DATA));
    packet.expect(BODY, 2);
    const flags = packet.u8(BODY);
    if (flags & 0xf0) out.text(" ").bits(UPDATE_FLAGS, flags, "");
    printNumber(out, " lifetime=", packet.u16(LIFETIME) * SECONDS_PER_UNIT);
  } else if (type === ACKNOWLEDGMENT) {
    printNumber(out, " status=", packet.u8(DATA));
    if (packet.u8(DATA + 1) & KEY_MANAGEMENT) out.text(" K");
    printNumber(out, " seq#=", packet.u16(BODY));
    printNumber(out, " lifetime=", packet.u16(LIFETIME) * SECONDS_PER_UNIT);
  } else if (type === ERROR) {
    printNumber(out, " status=", packet.u8(DATA));
    printLabelledAddress(packet, out, " homeaddr ", BODY, 16);
  }
}

function printOptions(packet: Reader, out: Sink, at: number, end: number): void {
  for (let size = 0; at < end; at += size) {
    const type = packet.u8(at), limit = OPTION_LIMITS[type];
    size = type === PAD1 ? 1 : at + 1 < end ? packet.u8(at + 1) + 2 : Infinity;
    if (at + size > end || !packet.has(at, size + 1)) return out.cut(packet);
    if (limit && end - at < limit[1]) {
      return out.text("(").text(limit[0]).text(": trunc)").cut(packet);
    }
    if (type === PAD1) out.text("(pad1");
    else if (type === PADN) out.text("(padn");
    else if (type === REFRESH) {
      printNumber(out, "(refresh: ", packet.u16(at + 2) * SECONDS_PER_UNIT);
    } else if (type === ALTERNATE_ADDRESS) out.text("(alt-CoA: ").ipv6(packet, at + 2);
    else if (type === NONCES) {
      out.text("(ni: ho=0x").hex(packet.u16(at + 2), 4).text(" co=0x").hex(packet.u16(at + 4), 4);
    } else if (type === AUTHORIZATION) out.text("(auth");
    else out.text("(type-0x").hex(type, 2).text(": len=").dec(size - 2);
    out.text(")");
  }
}

export function printMobility(packet: Reader, out: Sink): void {
  packet.protocol = "mobility";
  packet.expect(LENGTH, 1);
  const length = packet.u8(LENGTH), size = (length + 1) * UNIT, type = packet.u8(TYPE);
  if (size < MESSAGE_SIZES[type]) {
    out.text("(header length ").dec(size).text(" is too small for type ").dec(type).text(")");
    return out.cut(packet);
  }
  out.text("mobility: ").name(TYPE_NAMES, type);
  if (type > ERROR) return void printNumber(out, " len=", length);
  printMessage(packet, out, type);
  if (packet.options.verbosity > 0) printOptions(packet, out, MESSAGE_SIZES[type], size);
}
