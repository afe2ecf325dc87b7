// RPL, the routing protocol for low-power and lossy networks (RFC 6550), in ICMPv6.

import { printHex } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { printTooShort } from "../common/lengths.ts";

const CODE = 1, ICMP_SIZE = 4, SECURE = 0x80;
const SOLICITATION = 0, INFORMATION = 1, ADVERTISEMENT = 2, ADVERTISEMENT_ACK = 3;
const INSTANCE = 0, DODAG_ID_SIZE = 16;
const DIO_RANK = 2, DIO_MODE = 4, DIO_SEQUENCE = 5, DIO_DODAG_ID = 8, GROUNDED = 0x80;
const DAO_FLAGS = 1, DAO_SEQUENCE = 3, DAO_SIZE = 4, WANTS_ACK = 0x80, DAO_HAS_ID = 0x40;
const ACK_SEQUENCE = 2, ACK_STATUS = 3, ACK_HAS_ID = 0x80;
const PAD1 = 0;
const OPTION: TlvFormat = { typeSize: 1, lengthSize: 1, bare: [PAD1] };

const CODES = names({
  [SOLICITATION]: "DODAG Information Solicitation",
  [INFORMATION]: "DODAG Information Object",
  [ADVERTISEMENT]: "Destination Advertisement Object",
  [ADVERTISEMENT_ACK]: "Destination Advertisement Object Ack",
}, "RPL message, unknown code %u");
const MODES = names(
  { 0: "nonstoring", 1: "storing", 2: "nonstoring-multicast", 3: "storing-multicast" },
  "mop%u",
);
const OPTIONS = names({
  [PAD1]: "pad1",
  1: "padN",
  2: "metrics",
  3: "routinginfo",
  4: "config",
  5: "rpltarget",
  6: "transitinfo",
  8: "destprefix",
  9: "rpltargetdesc",
}, "subopt:%u");

/** From the ICMPv6 type byte, prints `, (CLR)DODAG Information Object` and with `-v` its fields. */
export function printRpl(packet: Reader, out: Sink): void {
  const code = packet.u8(CODE);
  if (code & SECURE) return void out.text(", (SEC) [worktodo]");
  out.text(", (CLR)").name(CODES, code);
  if (packet.options.verbosity === 0) return;
  const body = packet.from(ICMP_SIZE);
  if (code === INFORMATION) printInformation(body, out);
  else if (code === ADVERTISEMENT) printAdvertisement(body, out);
  else if (code === ADVERTISEMENT_ACK) printAcknowledgment(body, out);
}

function printInformation(body: Reader, out: Sink): void {
  const size = DIO_DODAG_ID + DODAG_ID_SIZE;
  if (body.wireLength < size) return printTooShort(out.text(" "), body.wireLength, size);
  body.need(0, size);
  const mode = body.u8(DIO_MODE);
  out.text(" [dagid:").ipv6(body, DIO_DODAG_ID).text(",seq:").dec(body.u8(DIO_SEQUENCE));
  out.text(",instance:").dec(body.u8(INSTANCE)).text(",rank:").dec(body.u16(DIO_RANK));
  out.text(mode & GROUNDED ? ",grounded,mop:" : ",mop:").name(MODES, mode >> 3 & 7);
  out.text(",prf:").dec(mode & 7).text("]");
  printOptions(body, out, size);
}

function printAdvertisement(body: Reader, out: Sink): void {
  // tcpdump wants room for the DODAG identifier even where it is left out.
  body.expect(DAO_SIZE, DODAG_ID_SIZE);
  const flags = body.u8(DAO_FLAGS);
  const end = printIdentity(body, out, (flags & DAO_HAS_ID) !== 0, DAO_SEQUENCE);
  out.text(flags & WANTS_ACK ? ",acK" : "").text(flags & DAO_HAS_ID ? ",Dagid," : ",");
  printOptions(body, out.hex(flags, 2).text("]"), end);
}

function printAcknowledgment(body: Reader, out: Sink): void {
  const end = printIdentity(body, out, (body.u8(DAO_FLAGS) & ACK_HAS_ID) !== 0, ACK_SEQUENCE);
  printOptions(body, out.text(",status:").dec(body.u8(ACK_STATUS)).text("]"), end);
}

/** Prints what names an advertisement, and gives the offset of its options. */
function printIdentity(body: Reader, out: Sink, hasId: boolean, sequenceAt: number): number {
  const end = DAO_SIZE + (hasId ? DODAG_ID_SIZE : 0);
  body.expect(0, end);
  if (hasId) out.text(" [dagid:").ipv6(body, DAO_SIZE);
  else out.text(" [dagid:<elided>");
  out.text(",seq:").dec(body.u8(sequenceAt)).text(",instance:").dec(body.u8(INSTANCE));
  return end;
}

function printOptions(body: Reader, out: Sink, start: number): void {
  const { verbosity } = body.options, option = new Tlvs(OPTION, body, start);
  if (verbosity < 2) return;
  while (option.next()) {
    out.text(" opt:").name(OPTIONS, option.type);
    if (option.type === PAD1) continue;
    out.text(" len:").dec(option.size + 2).text(" ");
    body.expect(option.value, option.size);
    if (verbosity > 2) printHex(body, out, " ", option.value, option.size);
  }
  if (option.left > 0) body.truncated();
}
