// BIND 9's lightweight resolver protocol.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { TYPES } from "../application/dns/records.ts";
import { addressSizeOf } from "../common/address_families.ts";
import { printDuration } from "../common/durations.ts";
import { printAddress } from "../common/prefixes.ts";

const VERSION = 4, FLAGS = 6, SERIAL = 8, OPCODE = 12, RESULT = 16, RECEIVE_LENGTH = 20;
const AUTH_TYPE = 24, AUTH_LENGTH = 26, HEADER_SIZE = 28;
const RESPONSE = 1, NOOP = 0, BY_NAME = 0x10001, BY_ADDRESS = 0x10002, RECORDS = 0x10003;
const INTERNET = 1;

/** The fixed part of each body, from `BY_NAME` on. */
const REQUEST_SIZES = [10, 4, 10], RESPONSE_SIZES = [10, 8, 16];

const OPCODES = names({
  [NOOP]: "noop",
  [BY_NAME]: "getaddrsbyname",
  [BY_ADDRESS]: "getnamebyaddr",
  [RECORDS]: "getrdatabyname",
}, "#0x%x");
const FAMILIES = names({ 1: " IPv4", 2: " IPv6", 3: " IPv4/6" }, "");
const CLASSES = names({ 3: "CHAOS", 4: "HS", 255: "ANY" }, "Class%u");

/** This and the next printers move the window past what they print. */
function printName(body: Reader, out: Sink): void {
  const size = body.u16(0);
  out.text(" ").printable(body, 2, size);
  if (body.u8(size + 2) !== 0) out.text(" (not NUL-terminated!)");
  body.skip(size + 3);
}

function printHost(body: Reader, out: Sink): void {
  const size = body.u16(4), family = body.u32(0);
  body.need(6, size);
  if (addressSizeOf(family) > 0) printAddress(body, out.text(" "), 6, addressSizeOf(family));
  else out.text(" ").dec(family).text("/").hexBytes(body, 6, size);
  body.skip(6 + size);
}

function printRecordType(body: Reader, out: Sink): void {
  const type = body.u16(2), recordClass = body.u16(0);
  out.text(" ").name(TYPES, type, "Type%u");
  if (recordClass !== INTERNET) out.text(" ").name(CLASSES, recordClass);
  body.skip(4);
}

function printRequest(body: Reader, out: Sink, opcode: number): void {
  if (opcode === BY_ADDRESS) return printHost(body, out);
  if (opcode === RECORDS) printRecordType(body, out);
  else {
    const families = body.u32(0);
    out.name(FAMILIES, families & 3);
    if (families > 3) out.text("[0x").hex(families).text("]");
    body.skip(4);
  }
  printName(body, out);
}

function printResponse(body: Reader, out: Sink, opcode: number): void {
  if (opcode === RECORDS) {
    printRecordType(body, out);
    printDuration(body.u32(0), out.text(" TTL "));
    body.skip(4);
  }
  const first = body.u16(0), second = opcode === BY_ADDRESS ? 0 : body.u16(2);
  out.text(" ").dec(first);
  if (opcode !== BY_ADDRESS) out.text("/").dec(second);
  printName(body.skip(opcode === BY_ADDRESS ? 2 : 4), out);
  if (opcode === RECORDS) {
    for (let i = 0; i < first + second; i++, body.skip(2 + body.u16(0))) {
      out.hexBytes(body, 2, body.u16(0));
    }
    return;
  }
  for (let i = 0; i < first; i++) printName(body, out);
  for (let i = 0; i < second; i++) printHost(body, out);
}

export function printLwres(packet: Reader, out: Sink): void {
  const { wireLength, options: { verbosity } } = packet;
  packet.protocol = "lwres";
  packet.need(0, HEADER_SIZE);
  const version = packet.u16(VERSION), opcode = packet.u32(OPCODE);
  const response = packet.u16(FLAGS) & RESPONSE;
  const body = packet.from(HEADER_SIZE), stated = packet.u32(0);
  let extra = false;
  out.text(" lwres");
  if (verbosity > 0 || version !== 0) out.text(" v").dec(version);
  if (version === 0) {
    out.text(" ").name(OPCODES, opcode).text(response ? "" : "?");
    if (packet.u16(FLAGS) & ~RESPONSE) out.text("[0x").hex(packet.u16(FLAGS)).text("]");
    if (verbosity > 1) {
      out.text(" (serial:0x").hex(packet.u32(SERIAL)).text(" result:0x").hex(packet.u32(RESULT));
      out.text(" recvlen:").dec(packet.u32(RECEIVE_LENGTH));
      if (verbosity > 2) {
        out.text(" authtype:0x").hex(packet.u16(AUTH_TYPE));
        out.text(" authlen:").dec(packet.u16(AUTH_LENGTH));
      }
      out.text(")");
    }
    if (opcode >= BY_NAME && opcode <= RECORDS) {
      const flags = body.u32(0);
      body.need(0, (response ? RESPONSE_SIZES : REQUEST_SIZES)[opcode - BY_NAME]);
      if (verbosity > 2) out.text(" flags:0x").hex(flags);
      (response ? printResponse : printRequest)(body.skip(4), out, opcode);
    }
    extra = OPCODES.byValue.has(opcode) && body.at < packet.at + stated;
  }
  if (stated !== wireLength) out.text(" [len: ").dec(stated).text(" != ").dec(wireLength).text("]");
  if (extra) out.text("[extra]");
}
