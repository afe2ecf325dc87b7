// The protocol between an RPKI cache and a router, version 0 (RFC 6810).

import { printHex } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { stop } from "../common/faults.ts";
import { type Field, printFields } from "../common/fields.ts";

const TYPE = 1, SESSION = 2, LENGTH = 4, HEADER_SIZE = 8, ERROR_REPORT = 10, LINE = "\n\t  ";
const SESSION_ID: Field = ["\nSession ID: ", "x16", SESSION];
const SERIAL: Field[] = [SESSION_ID, [", Serial: ", "u32", HEADER_SIZE]];
const prefix = (label: string, address: "ipv4" | "ipv6", size: number): Field[] => [
  [label, address, 12],
  ["/", "u8", 9],
  ["-", "u8", 10],
  [", origin-as ", "u32", 12 + size],
  [", flags ", "x8", 8],
];
const KINDS: Record<number, [name: string, size?: number, fields?: Field[]] | undefined> = {
  0: ["Serial Notify", 12, SERIAL],
  1: ["Serial Query", 12, SERIAL],
  2: ["Reset Query", 8, []],
  3: ["Cache Response", 8, [SESSION_ID]],
  4: ["IPV4 Prefix", 20, prefix("\nIPv4 Prefix ", "ipv4", 4)],
  6: ["IPV6 Prefix", 32, prefix("\nIPv6 Prefix ", "ipv6", 16)],
  7: ["End of Data", 12, SERIAL],
  8: ["Cache Reset", 8, []],
  [ERROR_REPORT]: ["Error Report"],
};
const ERRORS = names({
  0: "Corrupt Data",
  1: "Internal Error",
  2: "No Data Available",
  3: "Invalid Request",
  4: "Unsupported Protocol Version",
  5: "Unsupported PDU Type",
  6: "Withdrawal of Unknown Record",
  7: "Duplicate Announcement Received",
});

export function printRpkiRtr(packet: Reader, out: Sink): void {
  packet.protocol = "rpki_rtr";
  if (packet.options.verbosity === 0) return void out.text(", RPKI-RTR");
  while (packet.wireLength > 0 && printPdu(packet, out, false)) packet.skip(packet.u32(LENGTH));
}

/** Says whether the next PDU can be found. */
function printPdu(pdu: Reader, out: Sink, quoted: boolean): boolean {
  const version = pdu.u8(0);
  if (version !== 0) return stop(out.text("\n\tRPKI-RTRv").dec(version).text(" (unknown)"));
  if (pdu.wireLength < HEADER_SIZE) {
    return stop(out.text("(").dec(pdu.wireLength).text(" bytes is too few to decode)").invalid());
  }
  const length = pdu.u32(LENGTH), type = pdu.u8(TYPE);
  const [name, size = length, fields] = KINDS[type] ?? ["Unknown"];
  out.text("\n\tRPKI-RTRv0, ").text(name).text(" PDU (").dec(type).text("), length: ").dec(length);
  const sound = length >= HEADER_SIZE && length <= pdu.wireLength && length === size &&
    (type !== ERROR_REPORT || printError(pdu.from(0, length), out, quoted));
  if (!sound) return stop(out.invalid());
  pdu.need(0, length);
  if (fields) printFields(pdu, out, fields, LINE);
  if (!KINDS[type] || pdu.options.verbosity > 1) printHex(pdu, out, LINE, 0, length);
  return true;
}

function printError(pdu: Reader, out: Sink, quoted: boolean): boolean {
  const length = pdu.wireLength;
  if (length < 16) return false;
  const code = pdu.u16(SESSION), quoteSize = pdu.u32(HEADER_SIZE), textAt = 16 + quoteSize;
  out.text(LINE + "Error code: ").named(ERRORS, code);
  out.text(", Encapsulated PDU length: ").dec(quoteSize);
  if (12 + quoteSize > length) return false;
  if (quoteSize > 0 && !quoted) {
    printPdu(pdu.from(12, quoteSize), out.text(LINE + "  -----encapsulated PDU-----"), true);
  }
  if (textAt > length) return false;
  const textSize = pdu.u32(textAt - 4);
  if (textAt + textSize > length) return false;
  if (textSize > 0) out.text(LINE + "Error text: ").printable(pdu, textAt, textSize);
  return true;
}
