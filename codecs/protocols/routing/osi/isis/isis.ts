// The intermediate system to intermediate system protocol (ISO 10589, RFC 1195): its headers.

import { printHex } from "../../../../text/hex_dump.ts";
import { bitNames, names } from "../../../../text/names.ts";
import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";
import { printUnsupported, stop } from "../../../common/faults.ts";
import { printTooShort } from "../../../common/lengths.ts";
import { printChecksumVerdict } from "../checksum.ts";
import { LSP_ID, NODE_ID, printId, SYSTEM_ID } from "./ids.ts";
import { printTlvs } from "./tlvs.ts";

const HEADER_LENGTH = 1, VERSION = 2, ID_LENGTH = 3, TYPE = 4, PDU_VERSION = 5, MAX_AREAS = 7;
const COMMON_SIZE = 8;
const CIRCUIT_TYPE = 8, SOURCE = 9, HOLD_TIME = 15, HELLO_LENGTH = 17, PRIORITY = 19, LAN_ID = 20;
const CIRCUIT_ID = 19;
const LENGTH = 8, LIFETIME = 10, LSP = 12, SEQUENCE = 20, CHECKSUM = 24, LSP_FLAGS = 26;
const SUMMARY_SOURCE = 10, FIRST_LSP = 17, LAST_LSP = 25;
const OVERLOADED = 0x04, ATTACHED = 0x78, REPAIRS_PARTITIONS = 0x80;

const CIRCUIT_TYPES = names(
  { 1: "Level 1 only", 2: "Level 2 only", 3: "Level 1, Level 2" },
  "unknown circuit type 0x%02x",
);
const ATTACHMENTS = bitNames({ 8: "default ", 16: "delay ", 32: "expense ", 64: "error " }, "");
const SYSTEM_TYPES = names({ 1: "L1 IS", 3: "L2 IS" }, "Unused 0x%x (invalid)");

interface Layout {
  size: number;
  lengthAt: number;
  /**
   * The fields that change in transit, which a digest leaves out (RFC 5304 §2). tcpdump leaves an
   * LSP's out of every PDU, and so calls the right digest of a hello invalid. That is not copied.
   */
  unsigned?: readonly number[];
  brief(pdu: Reader, out: Sink): void;
  /** With `-v`. The window ends where the PDU says that it does. */
  full(pdu: Reader, out: Sink): void;
}

const LAN_HELLO: Layout = {
  size: 27,
  lengthAt: HELLO_LENGTH,
  brief(pdu, out) {
    printId(pdu, out, ", src-id ", SOURCE, SYSTEM_ID);
    printId(pdu, out, ", lan-id ", LAN_ID, NODE_ID).text(", prio ").dec(pdu.u8(PRIORITY));
  },
  full(pdu, out) {
    printHelloSource(pdu, out, ",  holding time: ");
    printId(pdu, out, "\n\t  lan-id:    ", LAN_ID, NODE_ID);
    out.text(", Priority: ").dec(pdu.u8(PRIORITY) & 0x7f);
    out.text(", PDU length: ").dec(pdu.u16(HELLO_LENGTH));
  },
};

const POINT_TO_POINT_HELLO: Layout = {
  size: 20,
  lengthAt: HELLO_LENGTH,
  brief: (pdu, out) => printId(pdu, out, ", src-id ", SOURCE, SYSTEM_ID),
  full(pdu, out) {
    printHelloSource(pdu, out, ", holding time: ");
    out.text("\n\t  circuit-id: 0x").hex(pdu.u8(CIRCUIT_ID), 2);
    out.text(", PDU length: ").dec(pdu.u16(HELLO_LENGTH));
  },
};

const LINK_STATE: Layout = {
  size: 27,
  lengthAt: LENGTH,
  unsigned: [LIFETIME, CHECKSUM],
  brief(pdu, out) {
    printId(pdu, out, ", lsp-id ", LSP, LSP_ID).text(", seq 0x").hex(pdu.u32(SEQUENCE), 8);
    out.text(", lifetime ").padded(pdu.u16(LIFETIME), 5, " ").text("s");
  },
  full(pdu, out) {
    const flags = pdu.u8(LSP_FLAGS);
    printId(pdu, out, "\n\t  lsp-id: ", LSP, LSP_ID).text(", seq: 0x").hex(pdu.u32(SEQUENCE), 8);
    out.text(", lifetime: ").padded(pdu.u16(LIFETIME), 5, " ");
    out.text("s\n\t  chksum: 0x").hex(pdu.u16(CHECKSUM), 4);
    printChecksumVerdict(pdu.from(LSP), out, CHECKSUM - LSP, pdu.wireLength - LSP);
    out.text(", PDU length: ").dec(pdu.u16(LENGTH));
    out.text(flags & OVERLOADED ? ", Flags: [ Overload bit set, " : ", Flags: [ ");
    if (flags & ATTACHED) out.bits(ATTACHMENTS, flags, "").text("ATT bit set, ");
    if (flags & REPAIRS_PARTITIONS) out.text("P bit set, ");
    out.name(SYSTEM_TYPES, flags & 3).text(" ]");
  },
};

const PARTIAL_SUMMARY: Layout = {
  size: 17,
  lengthAt: LENGTH,
  brief: (pdu, out) => printId(pdu, out, ", src-id ", SUMMARY_SOURCE, NODE_ID),
  full(pdu, out) {
    printId(pdu, out, "\n\t  source-id:    ", SUMMARY_SOURCE, NODE_ID);
    out.text(", PDU length: ").dec(pdu.u16(LENGTH));
  },
};

const COMPLETE_SUMMARY: Layout = {
  ...PARTIAL_SUMMARY,
  size: 33,
  full(pdu, out) {
    PARTIAL_SUMMARY.full(pdu, out);
    printId(pdu, out, "\n\t  start lsp-id: ", FIRST_LSP, LSP_ID);
    printId(pdu, out, "\n\t  end lsp-id:   ", LAST_LSP, LSP_ID);
  },
};

const PDUS: Record<number, [name: string, layout: Layout] | undefined> = {
  15: ["L1 Lan IIH", LAN_HELLO],
  16: ["L2 Lan IIH", LAN_HELLO],
  17: ["p2p IIH", POINT_TO_POINT_HELLO],
  18: ["L1 LSP", LINK_STATE],
  20: ["L2 LSP", LINK_STATE],
  24: ["L1 CSNP", COMPLETE_SUMMARY],
  25: ["L2 CSNP", COMPLETE_SUMMARY],
  26: ["L1 PSNP", PARTIAL_SUMMARY],
  27: ["L2 PSNP", PARTIAL_SUMMARY],
};

function printHelloSource(pdu: Reader, out: Sink, holdLabel: string): void {
  printId(pdu, out, "\n\t  source-id: ", SOURCE, SYSTEM_ID).text(holdLabel).dec(pdu.u16(HOLD_TIME));
  out.text("s, Flags: [").name(CIRCUIT_TYPES, pdu.u8(CIRCUIT_TYPE)).text("]");
}

/** Prints `IS-IS, p2p IIH, src-id 1921.6800.1003, length 20`, and says whether that made sense. */
export function printIsis(pdu: Reader, out: Sink): boolean {
  pdu.protocol = "isis";
  const { linkHeader, verbosity } = pdu.options;
  pdu.expect(0, COMMON_SIZE);
  if (!linkHeader) out.text("IS-IS");
  if (printObjection(pdu, out)) return false;
  const type = pdu.u8(TYPE), [name, layout] = PDUS[type] ?? [];
  out.text(linkHeader ? "" : ", ");
  if (verbosity > 0) out.text("length ").dec(pdu.wireLength).text("\n\t");
  if (name) out.text(name);
  else out.text(verbosity > 0 ? "unknown, type " : "unknown PDU-Type ").dec(type);
  if (verbosity > 0) printCommonHeader(pdu, out);
  if (layout) return printPdu(pdu, out, layout);
  if (verbosity === 0) out.text(", length ").dec(pdu.wireLength);
  else printHex(pdu, out, "\n\t  ", COMMON_SIZE, pdu.wireLength);
  return verbosity === 0;
}

/** Prints what is wrong with the common header, and says whether anything is. */
function printObjection(pdu: Reader, out: Sink): boolean {
  const version = pdu.u8(VERSION) !== 1 ? pdu.u8(VERSION) : pdu.u8(PDU_VERSION);
  const idSize = pdu.u8(ID_LENGTH), size = pdu.u8(HEADER_LENGTH), start = out.length;
  if (pdu.u8(VERSION) === 1 && idSize !== 0 && idSize !== SYSTEM_ID) {
    out.text("system ID length of ").dec(idSize).text(" is not supported");
  } else if (version !== 1) printUnsupported(out, "", version);
  else if (size > pdu.wireLength) {
    out.text("fixed header length ").dec(size).text(" > packet length ").dec(pdu.wireLength);
  } else if (size < COMMON_SIZE) {
    out.text("fixed header length ").dec(size).text(" < minimum header size 8");
  } else if (pdu.u8(MAX_AREAS) === 0xff) out.text("bad packet -- 255 areas");
  return out.length > start;
}

function printCommonHeader(pdu: Reader, out: Sink): void {
  const areas = pdu.u8(MAX_AREAS);
  out.text(", hlen: ").dec(pdu.u8(HEADER_LENGTH));
  out.text(", v: 1, pdu-v: 1, sys-id-len: 6 (").dec(pdu.u8(ID_LENGTH));
  out.text("), max-area: ").dec(areas || 3).text(" (").dec(areas).text(")");
  if (pdu.options.verbosity > 1) printHex(pdu, out, "\n\t", 0, COMMON_SIZE);
}

function printPdu(pdu: Reader, out: Sink, layout: Layout): boolean {
  const { size } = layout, { verbosity } = pdu.options, stated = pdu.u8(HEADER_LENGTH);
  if (stated !== size) {
    out.text(layout === PARTIAL_SUMMARY ? "-" : ",");
    out.text(" bogus fixed header length ").dec(stated);
    return stop(out.text(" should be ").dec(layout === LINK_STATE ? size - COMMON_SIZE : size));
  }
  pdu.expect(0, size);
  if (verbosity === 0) {
    layout.brief(pdu, out);
    out.text(", length ").dec(pdu.wireLength);
    return true;
  }
  pdu.wireLength = Math.min(pdu.wireLength, pdu.u16(layout.lengthAt));
  layout.full(pdu, out);
  if (verbosity > 1) printHex(pdu, out, "\n\t  ", COMMON_SIZE, size - COMMON_SIZE);
  if (pdu.wireLength >= size) printTlvs(pdu, out, size, layout.unsigned ?? []);
  else printTooShort(out.text(" "), pdu.wireLength, size, "packet length");
  return true;
}
