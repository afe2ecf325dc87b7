// OSPF version 3 (RFC 5340): its packets, and the authentication trailer (RFC 7166).

import { printHex } from "../../../text/hex_dump.ts";
import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printHexNumber, printNumber } from "../../common/labelled.ts";
import * as ospf from "./common.ts";
import { OPTIONS, printIdentity, printLsa, printLsaHeader } from "./v3_lsa.ts";

const INSTANCE = 14, HEADER_SIZE = 16;
const INTERFACE_ID = 0, PRIORITY = 4, HELLO_OPTIONS = 4, HELLO_INTERVAL = 8, DEAD_INTERVAL = 10;
const DESIGNATED = 12, NEIGHBORS = 20;
const DD_OPTIONS = 0, MTU = 4, DD_FLAGS = 7, DD_SEQUENCE = 8, DD_SIZE = 12;
const HAS_SIGNALLING = 0x200;
const AUTH_TYPE = 0, AUTH_LENGTH = 2, ASSOCIATION = 6, AUTH_SEQUENCE = 8, AUTH_DATA = 16;

const DD_FLAG_NAMES = bitNames([[4, "Init"], [2, "More"], [1, "Master"], [0x10, "IPv6 MTU"]]);
const AUTH_TYPES = names({ 1: "HMAC" }, "unknown (0x%04x)");

/** Prints `OSPFv3, Hello, length 36`, and with `-v` and `-vv` the rest. */
export function printOspf3(packet: Reader, out: Sink): void {
  packet.protocol = "ospf3";
  const type = packet.u8(ospf.TYPE), version = packet.u8(ospf.VERSION);
  out.text("OSPFv").dec(version);
  out.text(", ").name(ospf.PACKET_TYPES, type, "unknown packet type (%u)");
  out.text(", length ").dec(packet.wireLength);
  if (!ospf.PACKET_TYPES.byValue.has(type) || packet.options.verbosity === 0) return;
  const length = packet.u16(ospf.LENGTH);
  if (length > packet.wireLength) return void out.text(" [len ").dec(length).text("]");
  ospf.printSender(packet, out);
  const instance = packet.u8(INSTANCE);
  if (instance !== 0) out.text(", Instance ").dec(instance);
  if (version !== 3) return;
  const options = printBody(packet.from(HEADER_SIZE, length - HEADER_SIZE), out, type);
  const trailer = packet.skip(length);
  if (options & HAS_SIGNALLING && trailer.wireLength > 0) skipSignalling(trailer, out);
  if (trailer.wireLength > 0) printAuthentication(trailer, out);
}

/** Prints what follows the header, and gives the sender's options if it has them. */
function printBody(body: Reader, out: Sink, type: number): number {
  if (type === ospf.HELLO) return printHello(body, out);
  if (type === ospf.DESCRIPTION) return printDescription(body, out);
  if (body.options.verbosity < 2) return 0;
  if (type === ospf.ACK) printLsaHeaders(body, out);
  else if (type === ospf.UPDATE) {
    const count = body.u32(0);
    body.skip(4);
    for (let i = 0; i < count && body.wireLength > 0; i++) body.skip(printLsa(body, out));
  } else {
    for (; body.wireLength > 0; body.skip(ospf.REQUEST_SIZE)) {
      body.expect(0, ospf.REQUEST_SIZE);
      ospf.printId(body, out, "\n\t  Advertising Router ", ospf.REQUEST_ROUTER);
      printIdentity(body, out);
    }
  }
  return 0;
}

function printLsaHeaders(list: Reader, out: Sink): void {
  for (; list.wireLength > 0; list.skip(ospf.LSA_HEADER_SIZE)) printLsaHeader(list, out);
}

function printHello(hello: Reader, out: Sink): number {
  const options = hello.u32(HELLO_OPTIONS);
  out.text("\n\tOptions [").bits(OPTIONS, options).text("]");
  const dead = hello.u16(DEAD_INTERVAL);
  out.text("\n\t  Hello Timer ").dec(hello.u16(HELLO_INTERVAL)).text("s, Dead Timer ").dec(dead);
  out.text("s, Interface-ID ").ipv4(hello, INTERFACE_ID);
  out.text(", Priority ").dec(hello.u8(PRIORITY));
  ospf.printDesignated(hello, out, DESIGNATED);
  if (hello.options.verbosity > 1) {
    ospf.printIds(hello, out.text("\n\t  Neighbor List:"), "\n\t    ", NEIGHBORS);
  }
  return options;
}

function printDescription(body: Reader, out: Sink): number {
  const options = body.u32(DD_OPTIONS);
  out.text("\n\tOptions [").bits(OPTIONS, options).text("]");
  const flags = body.u8(DD_FLAGS);
  out.text(", DD Flags [").bits(DD_FLAG_NAMES, flags).text("]");
  const sequence = body.u32(DD_SEQUENCE);
  out.text(", MTU ").dec(body.u16(MTU)).text(", DD-Sequence 0x").hex(sequence, 8);
  if (body.options.verbosity > 1) printLsaHeaders(body.skip(DD_SIZE), out);
  return options;
}

/** Prints the header of a link-local signalling block (RFC 5613), and moves past the block. */
function skipSignalling(block: Reader, out: Sink): void {
  if (block.wireLength < 4) block.truncated();
  printHexNumber(out, "\n\tLLS Checksum 0x", block.u16(0), 4);
  const length = block.u16(2);
  out.text(", Data Length ").dec(length);
  // The length counts words, and tcpdump takes it for bytes.
  if (length < 4 || length > block.wireLength) block.truncated();
  block.need(0, length);
  block.skip(length);
}

function printAuthentication(trailer: Reader, out: Sink): void {
  if (trailer.wireLength < AUTH_DATA) trailer.truncated();
  const type = trailer.u16(AUTH_TYPE);
  out.text("\n\tAuthentication Type ").name(AUTH_TYPES, type);
  const length = trailer.u16(AUTH_LENGTH);
  out.text(", Length ").dec(length);
  if (length < AUTH_DATA || length > trailer.wireLength) trailer.truncated();
  printNumber(out, ", SAID ", trailer.u16(ASSOCIATION));
  for (let half = 0; half < 2; half++) {
    const word = trailer.u32(AUTH_SEQUENCE + 4 * half);
    out.text(half === 0 ? ", CSN 0x" : ":").hex(word, 8);
  }
  trailer.expect(0, length);
  if (trailer.options.verbosity < 2) return;
  printHex(trailer, out, "\n\tAuthentication Data ", AUTH_DATA, length - AUTH_DATA);
}
