// The Label Distribution Protocol (RFC 5036), with pseudowires (RFC 4447) and restart (RFC 3479).

import type { Printer } from "../../text/dispatch.ts";
import { printHex } from "../../text/hex_dump.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { ADDRESS_FAMILIES, addressSizeOf } from "../common/address_families.ts";
import { printUnsupported, stop } from "../common/faults.ts";
import { type Field, printFields } from "../common/fields.ts";
import { printTooShort } from "../common/lengths.ts";
import { prefixSize, printAddress, printPrefix, readPrefix } from "../common/prefixes.ts";
import { PSEUDOWIRE_TYPES } from "./pseudowires.ts";

const PARAMETER: TlvFormat = { typeSize: 1, lengthSize: 1, inclusive: true };
const MESSAGE: TlvFormat = { typeSize: 2, lengthSize: 2, overruns: true };
const LENGTH = 2, ROUTER = 4, LABEL_SPACE = 8, HEADER_SIZE = 10, ITEM_HEADER_SIZE = 4, ID_SIZE = 4;
const UNKNOWN_BIT = 0x8000, FORWARD_BIT = 0x4000, LINE = "\n\t      ";
const TLV: TlvFormat = { typeSize: 2, lengthSize: 2 };
const TARGETED = 0x80, WANTS_TARGETED = 0x40, ON_DEMAND = 0x80, DETECTS_LOOPS = 0x40;
const PREFIX = 2, PSEUDOWIRE = 0x80, MTU = 1, DESCRIPTION = 3, VCCV = 12;

const MESSAGES = names({
  0x001: "Notification",
  0x100: "Hello",
  0x200: "Initialization",
  0x201: "Keepalive",
  0x300: "Address",
  0x301: "Address Withdraw",
  0x400: "Label Mapping",
  0x401: "Label Request",
  0x402: "Label Withdraw",
  0x403: "Label Release",
  0x404: "Label Abort Request",
});
/** The messages whose TLVs tcpdump decodes. */
const DECODED = new Set([0x001, 0x100, 0x200, 0x201, 0x300, 0x400, 0x402]);
const FECS = names(
  { 1: "Wildcard", [PREFIX]: "Prefix", 3: "Host address", [PSEUDOWIRE]: "Martini VC" },
);
const PARAMETERS = names({ [MTU]: "MTU", [DESCRIPTION]: "Description", [VCCV]: "VCCV" });
const CHANNELS = bitNames(
  { 1: "PWE3 control word", 2: "MPLS Router Alert Label", 4: "MPLS inner label TTL = 1" },
);
const VERIFICATIONS = bitNames({ 1: "ICMP Ping", 2: "LSP Ping", 4: "BFD" });

const line = (...fields: Field[]): Printer => (value, out) => printFields(value, out, fields, LINE);

const KINDS: Record<number, [name: string, minimumSize?: number, print?: Printer] | undefined> = {
  0x100: ["FEC", 1, printFec],
  0x101: ["Address List", 2, printAddresses],
  0x103: ["Hop Count"],
  0x104: ["Path Vector"],
  0x200: [
    "Generic Label",
    4,
    line(["\nLabel: ", (value, out) => out.dec(value.u32(0) & 0xfffff)]),
  ],
  0x201: ["ATM Label"],
  0x202: ["Frame-Relay Label"],
  0x300: ["Status", 8, printStatus],
  0x301: ["Extended Status"],
  0x302: ["Returned PDU"],
  0x303: ["Returned Message"],
  0x400: ["Common Hello Parameters", 4, printHello],
  0x401: ["IPv4 Transport Address", 4, line(["\nIPv4 Transport Address: ", "ipv4"])],
  0x402: ["Configuration Sequence Number", 4, line(["\nSequence Number: ", "u32"])],
  0x403: ["IPv6 Transport Address", 16, line(["\nIPv6 Transport Address: ", "ipv6"])],
  0x500: ["Common Session Parameters", 8, printSession],
  0x501: ["ATM Session Parameters"],
  0x502: ["Frame-Relay Session Parameters"],
  0x503: ["Fault-Tolerant Session Parameters", 12, printFaultTolerance],
  0x600: ["Label Request Message ID"],
  0x601: ["MTU", 2, line(["\nMTU: ", "u16"])],
};

export function printLdp(packet: Reader, out: Sink): void {
  packet.protocol = "ldp";
  const start = packet.options.verbosity > 0 ? "\n\t" : "";
  while (packet.wireLength > HEADER_SIZE + ITEM_HEADER_SIZE + ID_SIZE - 1) {
    packet.need(0, HEADER_SIZE);
    const version = packet.u16(0), length = packet.u16(LENGTH), size = ROUTER + length;
    out.text(start);
    if (version !== 1) return printUnsupported(out, "LDP ", version);
    if (size < HEADER_SIZE) {
      return void out.text("LDP, pdu-length: ").dec(length).text(" (too short, < 6)");
    }
    out.text("LDP, Label-Space-ID: ").ipv4(packet, ROUTER).text(":").dec(packet.u16(LABEL_SPACE));
    out.text(", pdu-length: ").dec(length);
    if (!start || !printMessages(packet.from(HEADER_SIZE, size - HEADER_SIZE), out)) return;
    if (size > packet.wireLength) {
      return printTooShort(out.text(" "), packet.wireLength, size, "remaining length");
    }
    packet.skip(size);
  }
}

/** Says whether the next PDU can be found. */
function printMessages(rest: Reader, out: Sink): boolean {
  for (const message = new Tlvs(MESSAGE, rest); message.next();) {
    const id = rest.u32(message.value);
    const { length } = message, type = message.type & ~UNKNOWN_BIT, size = length - ID_SIZE;
    out.text("\n\t  ").name(MESSAGES, type).text(" Message (0x").hex(type, 4);
    out.text("), length: ").dec(length);
    if (size < 0) return stop(out.text(" (too short, < 4)"));
    out.text(", Message ID: 0x").hex(id, 8).text(", Flags: [");
    out.text(message.type & UNKNOWN_BIT ? "continue processing" : "ignore").text(" if unknown]");
    rest.need(message.at, length);
    const body = rest.from(message.value + ID_SIZE, size), decoded = DECODED.has(type);
    for (const tlv = new Tlvs(TLV, body); decoded && tlv.next();) printTlv(tlv, out);
    // A tcpdump quirk: with -vv the dump runs four bytes past the message.
    if (rest.options.verbosity > 1) printHex(body, out, "\n\t  ", 0, length);
    else if (!decoded) printHex(body, out, "\n\t  ", 0, size);
  }
  return true;
}

function printTlv(tlv: Tlvs, out: Sink): void {
  const { type: flags, size } = tlv, type = flags & ~(UNKNOWN_BIT | FORWARD_BIT);
  if (!tlv.fits) return void out.text("\n\t\t TLV contents go past end of message");
  const [name, minimumSize = 0, print] = KINDS[type] ?? ["Unknown"];
  out.text("\n\t    ").text(name).text(" TLV (0x").hex(type, 4).text("), length: ").dec(size);
  out.text(", Flags: [").text(flags & UNKNOWN_BIT ? "continue processing" : "ignore");
  out.text(flags & FORWARD_BIT ? " and do" : " and don't").text(" forward if unknown]");
  const value = tlv.body();
  if (!print && value.options.verbosity <= 1) printHex(value, out, LINE, 0, size);
  if (print && holds(value, out, minimumSize)) print(value, out);
}

function holds(value: Reader, out: Sink, size: number): boolean {
  if (value.wireLength >= size) return true;
  return stop(printTooShort(out.text(" "), value.wireLength, size, "tlv length"));
}

function printHello(value: Reader, out: Sink): void {
  const flags = value.u8(2);
  out.text(LINE + "Hold Time: ").dec(value.u16(0)).text("s, Flags: [");
  out.text(flags & TARGETED ? "Targeted Hello" : "Link Hello");
  out.text(flags & WANTS_TARGETED ? ", Request for targeted Hellos]" : "]");
}

function printSession(value: Reader, out: Sink): void {
  // A tcpdump quirk: it takes the flags from the longest PDU's field.
  const flags = value.u8(6);
  out.text(LINE + "Version: ").dec(value.u16(0)).text(", Keepalive: ").dec(value.u16(2));
  out.text("s, Flags: [Downstream ").text(flags & ON_DEMAND ? "On Demand" : "Unsolicited");
  out.text(", Loop Detection ").text(flags & DETECTS_LOOPS ? "Enabled]" : "Disabled]");
}

function printFaultTolerance(value: Reader, out: Sink): void {
  const flags = value.u16(0), unless = (mask: number, text: string) => flags & mask ? "" : text;
  out.text(LINE + "Flags: [").text(unless(0x8000, "No ")).text("Reconnect, ");
  out.text(unless(8, "Don't ")).text("Save State, ").text(unless(4, "No "));
  out.text("All-Label Protection, ").text(flags & 2 ? "Sequence Numbered Label" : "All Labels");
  out.text(" Checkpoint, ").text(unless(1, "Don't ")).text("Re-Learn State]");
  if (value.u32(4) !== 0) out.text(", Reconnect Timeout: ").dec(value.u32(4)).text("ms");
  if (value.u32(8) !== 0) out.text(", Recovery Time: ").dec(value.u32(8)).text("ms");
}

function printStatus(value: Reader, out: Sink): void {
  const status = value.i32(0);
  out.text(LINE + "Status: 0x").hex(status & 0x3fffffff, 2).text(", Flags: [");
  out.text(status < 0 ? "Fatal error" : "Advisory Notification");
  out.text(status & 0x40000000 ? " and do forward]" : " and don't forward]");
  if (value.u32(4) !== 0) out.text(", causing Message ID: 0x").hex(value.u32(4), 8);
}

function printAddresses(value: Reader, out: Sink): void {
  const family = value.u16(0), size = addressSizeOf(family);
  out.text(LINE + "Address Family: ").name(ADDRESS_FAMILIES, family, "Unknown (%u)");
  out.text(", addresses");
  for (let at = 2; size > 0 && at + size <= value.wireLength; at += size) {
    value.need(at, size);
    printAddress(value, out.text(" "), at, size);
  }
}

/** Prints the first element, as tcpdump does. */
function printFec(value: Reader, out: Sink): void {
  const type = value.u8(0);
  out.text(LINE).name(FECS, type).text(" FEC (0x").hex(type, 2).text(")");
  value.skip(1);
  if (type === PSEUDOWIRE && holds(value, out, 7)) printPseudowire(value, out);
  if (type !== PREFIX || !holds(value, out, 2)) return;
  const size = addressSizeOf(value.u16(0));
  if (size === 0) return void out.text(": Address family ").dec(value.u16(0)).text(" prefix");
  const label = size === 4 ? ": IPv4 prefix " : ": IPv6 prefix ", bits = value.u8(2);
  if (bits > size * 8) out.text(label).text("(invalid length)");
  else if (3 + prefixSize(bits) > value.wireLength) out.text(label).text("(goes past end of TLV)");
  else {
    const prefix = readPrefix(value, 3, bits);
    printPrefix(out.text(label), prefix, size, bits);
  }
}

function printPseudowire(value: Reader, out: Sink): void {
  value.need(0, 7);
  const infoSize = value.u8(2);
  if (infoSize > 0 && !holds(value, out, 11)) return;
  if (infoSize > 0) value.need(0, 11);
  out.text(": ").name(PSEUDOWIRE_TYPES, value.u16(0) & 0x7fff, "Unknown");
  out.text(value.i8(0) < 0 ? ", " : ", no ").text("control word, group-ID ").dec(value.u32(3));
  if (infoSize > 0) out.text(", VC-ID ").dec(value.u32(7));
  out.text(", VC-info-length: ").dec(infoSize);
  if (infoSize === 0) return;
  if (infoSize < ID_SIZE) return void out.text(" (invalid, < 4");
  const left = infoSize - ID_SIZE;
  if (!holds(value.skip(11), out, left)) return;
  for (const tlv = new Tlvs(PARAMETER, value, 0, left); tlv.left > 2 && tlv.next() && tlv.fits;) {
    const { type, length, size } = tlv, body = tlv.body();
    out.text("\n\t\tInterface Parameter: ").namedHex(PARAMETERS, type, 2);
    out.text(", len ").dec(length);
    if (type === MTU) printFields(body, out, [[": ", "u16", 0]]);
    else if (type === DESCRIPTION) out.text(": ").printable(body, 0, size);
    else if (type === VCCV) {
      const channels = body.u8(0);
      out.text("\n\t\t  Control Channels (0x").hex(channels, 2).text(") = [");
      out.bits(CHANNELS, channels).text("]");
      const verifications = body.u8(1);
      out.text("\n\t\t  CV Types (0x").hex(verifications, 2);
      out.text(") = [").bits(VERIFICATIONS, verifications).text("]");
    } else printHex(body, out, "\n\t\t  ", 0, size);
  }
}
