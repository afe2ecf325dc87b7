// SCTP (RFC 9260).

import { alignUp } from "../../base/bytes.ts";
import { protocolNamed, TABLES } from "../../text/dispatch.ts";
import { dumpsUnknownPayloads, printHexAscii } from "../../text/hex_dump.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNumericEndpoints } from "./endpoints.ts";
import { DST_PORT, SRC_PORT } from "./ports.ts";
import * as wire from "./sctp_wire.ts";

const { HEADER_SIZE, CHUNK_FLAGS, CHUNK_LENGTH, CHUNK_HEADER_SIZE, ALIGNMENT } = wire;
const { DATA, INIT, INIT_ACK, SACK, DATA_SIZE, INIT_SIZE, SACK_SIZE } = wire;

// deno-fmt-ignore
const CHUNKS = names({
  0: "DATA", 1: "INIT", 2: "INIT ACK", 3: "SACK", 4: "HB REQ", 5: "HB ACK", 6: "ABORT",
  7: "SHUTDOWN", 8: "SHUTDOWN ACK", 9: "OP ERR", 10: "COOKIE ECHO", 11: "COOKIE ACK",
  12: "ECN ECHO", 13: "ECN CWR", 14: "SHUTDOWN COMPLETE", 192: "FOR CUM TSN", 193: "REL CTRL",
  194: "REL CTRL ACK",
}, "Unknown chunk type: 0x%x");
// deno-fmt-ignore
const PAYLOADS = names({
  1: "ISDN Q.921", 2: "M2UA", 3: "M3UA", 4: "SUA", 5: "M2PA", 6: "V5.2", 7: "H.248", 8: "BICC",
  9: "TALI", 10: "DUA", 11: "ASAP", 12: "ENRP", 13: "H.323", 14: "Q.IPC", 15: "SIMCO", 16: "DDPSC",
  17: "DDPSSC", 18: "S1AP", 19: "RUA", 20: "HNBAP", 21: "ForCES HP", 22: "ForCES MP",
  23: "ForCES LP", 24: "SBc-AP", 25: "NBAP", 27: "X2AP",
}, "0x%x");
const DATA_FLAGS = bitNames([[4, "(U)"], [2, "(B)"], [1, "(E)"]]);
/** ForCES has a port and a payload identifier for each priority (RFC 5811). */
const FORCES_PORTS = new Map([[6704, "[ForCES HP]"], [6705, "[ForCES MP]"], [6706, "[ForCES LP]"]]);
const FORCES_PAYLOADS = [21, 22, 23];
const FORCES = protocolNamed("forces");

/** Each chunk printer says whether the chunk was long enough. */
function printData(chunk: Reader, out: Sink, forces: boolean): boolean {
  const flags = chunk.u8(CHUNK_FLAGS) & 7;
  if (flags !== 0) out.bits(DATA_FLAGS, flags, "").text(" ");
  if (chunk.wireLength < DATA_SIZE) return false;
  const payload = chunk.u32(wire.PAYLOAD_PROTOCOL);
  out.text("[TSN: ").dec(chunk.u32(wire.TSN)).text("] [SID: ").dec(chunk.u16(wire.STREAM));
  out.text("] [SSEQ ").dec(chunk.u16(wire.STREAM_SEQUENCE));
  out.text("] [PPID ").name(PAYLOADS, payload).text("] ");
  if (chunk.wireLength === DATA_SIZE) return false;
  const data = chunk.from(DATA_SIZE);
  if (forces || FORCES_PAYLOADS.includes(payload)) FORCES.print(data, out);
  else if (chunk.options.verbosity > 1 && !TABLES.sctpPayload.print(payload, data, out)) {
    out.text("[Payload");
    if (dumpsUnknownPayloads(chunk)) {
      printHexAscii(data, out.text(":"), "\n\t", 0, data.wireLength);
    }
    out.text("]");
  }
  return true;
}

function printInit(chunk: Reader, out: Sink): boolean {
  if (chunk.wireLength < INIT_SIZE) return false;
  out.text("[init tag: ").dec(chunk.u32(wire.INIT_TAG)).text("] [rwnd: ").dec(
    chunk.u32(wire.WINDOW),
  );
  out.text("] [OS: ").dec(chunk.u16(wire.OUT_STREAMS)).text("] [MIS: ").dec(
    chunk.u16(wire.IN_STREAMS),
  );
  out.text("] [init TSN: ").dec(chunk.u32(wire.INIT_TSN)).text("] ");
  return true;
}

function printSack(chunk: Reader, out: Sink): boolean {
  const end = chunk.wireLength;
  if (end < SACK_SIZE) return false;
  const base = chunk.u32(wire.TSN), gaps = chunk.u16(wire.GAP_COUNT);
  const duplicates = chunk.u16(wire.DUPLICATE_COUNT);
  out.text("[cum ack ").dec(base).text("] [a_rwnd ").dec(chunk.u32(wire.WINDOW));
  out.text("] [#gap acks ").dec(gaps).text("] [#dup tsns ").dec(duplicates).text("] ");
  for (let i = 0, at = SACK_SIZE; i < gaps + duplicates && at < end; i++, at += 4) {
    if (at + 4 > end) return false;
    if (i < gaps) {
      out.text("\n\t\t[gap ack block #").dec(i + 1);
      out.text(": start = ").dec(base + chunk.u16(at) >>> 0);
      out.text(", end = ").dec(base + chunk.u16(at + 2) >>> 0).text("] ");
    } else out.text("\n\t\t[dup TSN #").dec(i - gaps + 1).text(": ").dec(chunk.u32(at)).text("] ");
  }
  return true;
}

function printChunk(chunk: Reader, out: Sink, forces: boolean): boolean {
  const type = chunk.u8(0);
  out.text("[").name(CHUNKS, type).text("] ");
  if (type === DATA) return printData(chunk, out, forces);
  if (type === INIT || type === INIT_ACK) return printInit(chunk, out);
  return type !== SACK || printSack(chunk, out);
}

function printLead(packet: Reader, out: Sink, number: number): Sink {
  out.text(packet.options.verbosity > 1 ? "\n\t" : number > 1 ? ", (" : " (");
  return out.dec(number).text(") ");
}

export function printSctp(packet: Reader, out: Sink): void {
  packet.protocol = "sctp";
  const end = packet.wireLength;
  if (end < HEADER_SIZE) {
    return void out.text("truncated-sctp - ").dec(HEADER_SIZE - end).text(" bytes missing!");
  }
  if (!packet.has(0, HEADER_SIZE)) return out.cut(packet);
  const srcPort = packet.u16(SRC_PORT), dstPort = packet.u16(DST_PORT);
  printNumericEndpoints(packet, out).text(": sctp");
  out.text(FORCES_PORTS.get(srcPort) ?? "").text(FORCES_PORTS.get(dstPort) ?? "");
  const forces = FORCES_PORTS.has(srcPort) || FORCES_PORTS.has(dstPort);

  for (let at = HEADER_SIZE, number = 1; at < end; number++) {
    if (end - at < CHUNK_HEADER_SIZE) {
      return void printLead(packet, out, number).text(
        "[chunk descriptor cut off at end of packet]",
      );
    }
    if (!packet.has(at, CHUNK_HEADER_SIZE)) return out.cut(packet);
    const length = packet.u16(at + CHUNK_LENGTH), padding = alignUp(length, ALIGNMENT) - length;
    if (length < CHUNK_HEADER_SIZE) {
      printLead(packet, out, number).text("[Bad chunk length ").dec(length);
      return void out.text(", < size of chunk descriptor]");
    }
    if (!packet.has(at, length)) return out.cut(packet);
    if (!printChunk(packet.from(at, length), printLead(packet, out, number), forces)) {
      return void out.text("bogus chunk length ").dec(length).text("]");
    }
    packet.protocol = "sctp";
    at += length;
    if (at + padding > end || !packet.has(at, padding)) return out.cut(packet);
    at += padding;
  }
}
