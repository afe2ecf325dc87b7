// PAP (RFC 1334) and CHAP (RFC 1994).

import { type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printNumber } from "../../common/labelled.ts";

const CODE = 0, ID = 1, LENGTH = 2, DATA = 4;
const CHAP_CHALLENGE = 1, CHAP_RESPONSE = 2, PAP_REQUEST = 1;

const CHAP_CODES = names({ 1: "Challenge", 2: "Response", 3: "Success", 4: "Fail" }, "unknown");
const PAP_CODES = names({ 1: "Auth-Req", 2: "Auth-ACK", 3: "Auth-NACK" }, "unknown");

/** Prints the code and identifier, and gives the stated length, or -1 for a runt. */
function printHeader(packet: Reader, out: Sink, name: string, codes: Names): number {
  if (packet.wireLength < DATA) {
    if (packet.wireLength > 0) packet.need(0, 1);
    out.text("[|").text(name.toLowerCase());
    if (packet.wireLength > 0) out.text(" 0x").hex(packet.u8(CODE), 2);
    out.text("]");
    return -1;
  }
  const code = packet.u8(CODE);
  out.text(name).text(", ").namedHex(codes, code, 2);
  printNumber(out, ", id ", packet.u8(ID));
  return packet.u16(LENGTH);
}

export function printChap(packet: Reader, out: Sink): void {
  const length = printHeader(packet, out, "CHAP", CHAP_CODES);
  if (length < 0) return;
  const code = packet.u8(CODE);
  if (code === CHAP_CHALLENGE || code === CHAP_RESPONSE) {
    if (packet.wireLength === DATA) return;
    const size = packet.u8(DATA), name = DATA + 1 + size;
    if (name > packet.wireLength) return;
    out.text(", Value ").hexBytes(packet, DATA + 1, size);
    out.text(", Name ").printable(packet, name, length - name >>> 0);
  } else if (CHAP_CODES.byValue.has(code)) {
    out.text(", Msg ").printable(packet, DATA, length - DATA >>> 0);
  }
}

/** Prints a text that starts with its size, and gives its end, or -1 if it does not fit. */
function printCounted(packet: Reader, out: Sink, label: string, at: number, end: number): number {
  if (at < 0 || at >= end) return -1;
  const size = packet.u8(at);
  if (at + 1 + size > end) return -1;
  out.text(label).printable(packet, at + 1, size);
  return at + 1 + size;
}

export function printPap(packet: Reader, out: Sink): void {
  const length = printHeader(packet, out, "PAP", PAP_CODES);
  if (length < 0) return;
  if (length > packet.wireLength) {
    return void out.text(", length ").dec(length).text(" > packet size");
  }
  if (length < DATA) return void out.text(", length ").dec(length).text(" < PAP header length");
  const code = packet.u8(CODE);
  if (code === PAP_REQUEST) {
    const password = printCounted(packet, out, ", Peer ", DATA, length);
    printCounted(packet, out, ", Name ", password, length);
  } else if (PAP_CODES.byValue.has(code)) printCounted(packet, out, ", Msg ", DATA, length);
}
