// Forwarding and Control Element Separation (RFC 5810): the header and the top-level TLVs.

import { printHex } from "../../../text/hex_dump.ts";
import { listed, type Names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { Tlvs } from "../../../text/tlv.ts";
import { stop } from "../../common/faults.ts";
import { printPaths } from "./paths.ts";
import {
  indent,
  isDetailed,
  LFB_SELECT,
  METADATA,
  printExcess,
  printIlvs,
  REDIRECT,
  REDIRECT_DATA,
  SETUP_RESULT,
  TEARDOWN_REASON,
  TLV,
  TLV_NAMES,
} from "./tlvs.ts";

const TYPE = 1, LENGTH = 2, SOURCE = 4, DESTINATION = 8, CORRELATOR = 12, FLAGS = 20;
const HEADER_SIZE = 24;
const SETUP = 1, TEARDOWN = 2, PACKET_REDIRECT = 6, HEARTBEAT = 15, RESERVED_TYPE = 0x10;
const MAX_TYPE = 0x14, SELECTOR_SIZE = 8, RESULT_COMMIT = 13;

/** Each message's name, and the operations that it may carry. */
const MESSAGES: Record<number, [string, ...number[]]> = {
  0x01: ["Association Setup", 11],
  0x02: ["Association TearDown"],
  0x03: ["Config", 1, 2, 5, 12, 14],
  0x04: ["Query", 7, 8],
  0x05: ["Event Notification", 11],
  0x06: ["Packet Redirect"],
  0x0f: ["HeartBeat"],
  0x11: ["Association Response"],
  0x13: ["Config Response", 3, 4, 6, 13],
  0x14: ["Query Response", 9, 10],
};
// deno-fmt-ignore
const OPERATIONS = listed([
  "Set", "SetProp", "SetResp", "SetPropResp", "Del", "DelResp", "Get", "GetProp", "GetResp",
  "GetPropResp", "Report", "Commit", "RCommit", "RTRCOMP",
], "", 1);
const WITHOUT_PATHS = [12, 14];
const CLASSES = listed(["Invalid TLV", "FEObj LFB", "FEProtoObj LFB"], "#%u");
const RESULTS = listed(["Success", "FE ID invalid", "permission denied"]);
const REASONS = listed([
  "Normal Teardown",
  "Loss of Heartbeats",
  "Out of bandwidth",
  "Out of Memory",
  "Application Crash",
], "Unknown Teardown reason");
const ACKS = listed(["NoACK", "SuccessACK", "FailureACK", "AlwaysACK"]);
const MODES = listed([
  "EMReserved",
  "execute-all-or-none",
  "execute-until-failure",
  "continue-execute-on-failure",
]);
const ATOMICITY = listed(["Standalone", "2PCtransaction"]);
const PHASES = listed(["StartofTransaction", "MiddleofTransaction", "EndofTransaction", "abort"]);
const BROADCASTS = listed(
  ["AllCEsBroadcast", "AllFEsBroadcast", "AllBroadcast"],
  "ForCESreserved",
  0xfffffffd,
);

function printNode(id: number, out: Sink): Sink {
  out.text("0x").hex(id).text("(");
  if (id < 0x80000000) out.text(id < 0x40000000 ? "FE" : "CE");
  else if (id >= 0xc0000000 && id < 0xfffffff0) out.text("AllMulticast");
  else out.name(BROADCASTS, id);
  return out.text(")");
}

function printFlags(flags: number, out: Sink): void {
  const field = (label: string, table: Names, value: number) =>
    out.text(label).name(table, value).text("(0x").hex(value).text(")");
  field("\n\tForCES flags:\n\t  ", ACKS, flags >>> 30).text(", prio=").dec(flags >> 27 & 7);
  field(", ", MODES, flags >> 22 & 3);
  field(",\n\t  ", ATOMICITY, flags >> 21 & 1);
  field(", ", PHASES, flags >> 19 & 3);
  out.text("\n\t  Extra flags: rsv(b5-7) 0x").hex(flags >> 24 & 7);
  out.text(" rsv(b13-31) 0x").hex(flags & 0x7ffff).text("\n");
}

/** This and the next printers say whether the TLV was sound. */
function printSelection(body: Reader, out: Sink, allowed: readonly number[]): boolean {
  const left = body.wireLength - SELECTOR_SIZE;
  if (left <= 4) {
    return stop(out.text("\n\t\ttruncated lfb selector: ").dec(4 - left).text(" bytes missing! "));
  }
  const detailed = isDetailed(body);
  if (detailed) {
    out.text("\n").text(indent(0)).name(CLASSES, body.u32(0)).text("(Classid ").hex(body.u32(0));
    out.text(") instance ").hex(body.u32(4)).text("\n");
  }
  for (const tlv = new Tlvs(TLV, body, SELECTOR_SIZE); tlv.next();) {
    if (!tlv.fits) return printExcess(tlv, out, "oper");
    if (!allowed.includes(tlv.type)) {
      out.text(detailed ? "" : "\n").text("\t\tINValid oper-TLV type 0x").hex(tlv.type);
      out.text(" length ").dec(tlv.length).text(" for this ForCES message\n");
      if (!detailed) continue;
      printHex(body, out.text(indent(0)).text("Data["), "\n" + indent(0), tlv.at, tlv.length);
      out.text("\n").text(indent(0)).text("]\n");
      continue;
    }
    if (detailed) {
      out.text(indent(1)).text("Oper TLV  ").name(OPERATIONS, tlv.type).text("(0x").hex(tlv.type);
      out.text(") length ").dec(tlv.length).text("\n");
    }
    if (tlv.type === RESULT_COMMIT && tlv.size >= 4) {
      const type = body.u16(tlv.value);
      out.text("genoptlvprint - ").name(TLV_NAMES, type).text(" TLV type 0x").hex(type);
      out.text(" len ").dec(body.u16(tlv.value + 2)).text("\n");
    }
    if (!WITHOUT_PATHS.includes(tlv.type)) {
      printPaths(tlv.body(), out, 2, tlv.type === RESULT_COMMIT ? "length" : "encapsulated");
    }
  }
  return true;
}

function printRedirect(body: Reader, out: Sink): boolean {
  for (const tlv = new Tlvs(TLV, body); tlv.next();) {
    if (!tlv.fits) return printExcess(tlv, out.text("Bad Redirect data\n"), "Redirect");
    if (tlv.type === METADATA) {
      out.text("\n").text(indent(2)).text("METADATA length ").dec(tlv.size).text("\n");
      printIlvs(tlv.body(), out, indent(2) + "MetaID 0x", " ]\n");
    } else if (tlv.type === REDIRECT_DATA) {
      out.text("\n").text(indent(2)).text("Redirect Data length ").dec(tlv.size).text("\n");
      if (!isDetailed(body)) continue;
      printHex(body, out.text("\t\t["), "\n\t\t", tlv.value, tlv.size);
      out.text("\n\t\t]");
    } else {
      out.text("Unknown REDIRECT TLV 0x").hex(tlv.type).text(" len ").dec(tlv.length).text("\n");
    }
  }
  return true;
}

function printCode(body: Reader, out: Sink, teardown: boolean): boolean {
  if (body.wireLength !== 4) return false;
  const code = body.u32(0);
  if (code > (teardown ? 0xff : 3)) {
    out.text(teardown ? "illegal ASTresult" : "illegal ASRresult");
    return stop(out.text(" result code: ").dec(code).text("!\n"));
  }
  if (!isDetailed(body)) return true;
  if (teardown) out.text("Teardown reason:\n").text(indent(0)).name(REASONS, code);
  else out.text("\n").text(indent(0)).name(RESULTS, code).text(" ");
  out.text("(").hex(code).text(")\n").text(indent(0));
  return true;
}

function printTopLevel(tlv: Tlvs, out: Sink, messageType: number): boolean {
  const [, ...operations] = MESSAGES[messageType], body = tlv.body();
  if (operations.length > 0) return printSelection(body, out, operations);
  if (tlv.type === REDIRECT) return printRedirect(body, out);
  return printCode(body, out, messageType === TEARDOWN);
}

function printTlvs(packet: Reader, out: Sink, type: number): boolean {
  if (packet.wireLength === HEADER_SIZE && type !== SETUP && type !== HEARTBEAT) {
    return stop(out.text("\tTop level TLV Data missing!\n"));
  }
  for (const tlv = new Tlvs(TLV, packet, HEADER_SIZE); tlv.next();) {
    if (![REDIRECT, SETUP_RESULT, TEARDOWN_REASON, LFB_SELECT].includes(tlv.type)) {
      return stop(out.text("\n\tInvalid ForCES Top TLV type=0x").hex(tlv.type));
    }
    if (!tlv.fits) {
      out.text("\tMess TopTLV header: min 4, total ").dec(tlv.end - tlv.at);
      return stop(out.text(" advertised ").dec(tlv.length).text(" "));
    }
    if (isDetailed(packet)) {
      out.text("\t").name(TLV_NAMES, tlv.type).text(", length ").dec(tlv.length);
      out.text(" (data length ").dec(tlv.size).text(" Bytes)");
    }
    if (!printTopLevel(tlv, out, type)) return false;
  }
  return true;
}

function printMessage(packet: Reader, out: Sink): boolean {
  const { verbosity } = packet.options, flags = packet.u32(FLAGS);
  const type = packet.u8(TYPE), length = 4 * packet.u16(LENGTH);
  const reserved = (type > PACKET_REDIRECT && type < HEARTBEAT) || type === RESERVED_TYPE;
  if (type < SETUP || type > MAX_TYPE || reserved) {
    return stop(out.text("Invalid ForCES message type ").dec(type).text("\n"));
  }
  if (!MESSAGES[type]) return stop(out.text("\n\tUnknown ForCES message type=0x").hex(type));
  out.text("\n\tForCES ").text(MESSAGES[type][0]).text(" ");
  if (length < HEADER_SIZE || length !== packet.wireLength) {
    out.text("Illegal ForCES pkt len - min ").dec(HEADER_SIZE);
    out.text(", total recvd ").dec(packet.wireLength);
    return stop(out.text(", advertised ").dec(length).text(" "));
  }
  if (verbosity > 0) {
    out.text("\n\tForCES Version ").dec(packet.u8(0) >> 4);
    out.text(" len ").dec(length).text("B flags 0x").hex(flags, 8);
    printNode(packet.u32(SOURCE), out.text(" \n\tSrcID "));
    printNode(packet.u32(DESTINATION), out.text(" DstID "));
    out.text(" Correlator 0x").big(packet.u64(CORRELATOR), 1);
  }
  if (verbosity > 1) printFlags(flags, out);
  return printTlvs(packet, out, type);
}

export function printForces(packet: Reader, out: Sink): void {
  packet.protocol = "forces";
  if (!printMessage(packet, out)) {
    printHex(packet, out, "\n\t[", 0, packet.wireLength);
    out.text("\n\t]");
  } else if (packet.options.verbosity > 3) {
    printHex(packet, out.text("\n\t  Raw ForCES message\n\t ["), "\n\t ", 0, packet.wireLength);
    out.text("\n\t ]");
  }
}
