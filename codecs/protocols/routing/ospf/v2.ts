// OSPF version 2 (RFC 2328): its packets.

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { MD5_SIZE } from "../../common/digests.ts";
import { printHexNumber } from "../../common/labelled.ts";
import * as ospf from "./common.ts";
import { OPTIONS, printLsa, printLsaHeader, printRequest } from "./v2_lsa.ts";
import { printSignalling } from "./v2_signalling.ts";

const AUTH_TYPE = 14, AUTH_DATA = 16, KEY_ID = 18, DIGEST_LENGTH = 19, AUTH_SEQUENCE = 20;
const HEADER_SIZE = 24, PASSWORD_SIZE = 8;
const NO_AUTH = 0, PASSWORD = 1, MD5 = 2;
const MASK = 0, HELLO_INTERVAL = 4, HELLO_OPTIONS = 6, PRIORITY = 7, DEAD_INTERVAL = 8;
const DESIGNATED = 12, NEIGHBORS = 20;
const MTU = 0, DD_OPTIONS = 2, DD_FLAGS = 3, DD_SEQUENCE = 4, DD_SIZE = 8;
const HAS_SIGNALLING = 0x10;

const AUTH_TYPES = names({ [NO_AUTH]: "none", [PASSWORD]: "simple", [MD5]: "MD5" }, "unknown");
const DD_FLAG_NAMES = bitNames([[4, "Init"], [2, "More"], [1, "Master"], [8, "OOBResync"]]);

/** Prints `OSPFv2, Hello, length 48`, and with `-v` the rest. */
export function printOspf2(packet: Reader, out: Sink): void {
  packet.protocol = "ospf2";
  const authType = packet.u16(AUTH_TYPE);
  if (authType === MD5) {
    // tcpdump takes the digest off the end of what was captured, even where that is cut short.
    packet.wireLength = packet.wireLength - MD5_SIZE >>> 0;
    packet.end -= MD5_SIZE;
  }
  const type = packet.u8(ospf.TYPE), version = packet.u8(ospf.VERSION);
  out.text("OSPFv").dec(version).text(", ").name(ospf.PACKET_TYPES, type, "unknown LS-type %u");
  out.text(", length ").dec(packet.wireLength);
  if (!ospf.PACKET_TYPES.byValue.has(type) || packet.options.verbosity === 0) return;
  const length = packet.u16(ospf.LENGTH);
  if (length !== packet.wireLength) out.text(" [len ").dec(length).text("]");
  ospf.printSender(packet, out);
  printAuthentication(packet, out);
  if (authType > MD5) return;
  if (version !== 2) return void out.text(" ospf [version ").dec(version).text("]");
  const body = packet.from(HEADER_SIZE, Math.min(length, packet.wireLength) - HEADER_SIZE);
  const options = printBody(body, out, type);
  if (options & HAS_SIGNALLING && length < packet.wireLength) {
    printSignalling(packet.from(length + (authType === MD5 ? packet.u8(DIGEST_LENGTH) : 0)), out);
  }
}

function printAuthentication(packet: Reader, out: Sink): void {
  const type = packet.u16(AUTH_TYPE);
  packet.need(AUTH_DATA, PASSWORD_SIZE);
  out.text(", Authentication Type: ").named(AUTH_TYPES, type);
  if (type === PASSWORD) {
    out.text("\n\tSimple text password: ").printableToZero(packet, AUTH_DATA, PASSWORD_SIZE);
  } else if (type === MD5) {
    out.text("\n\tKey-ID: ").dec(packet.u8(KEY_ID));
    out.text(", Auth-Length: ").dec(packet.u8(DIGEST_LENGTH));
    out.text(", Crypto Sequence Number: 0x").hex(packet.u32(AUTH_SEQUENCE), 8);
  }
}

/** Prints what follows the header, and gives the sender's options if it has them. */
function printBody(body: Reader, out: Sink, type: number): number {
  switch (type) {
    case ospf.HELLO:
      return printHello(body, out);
    case ospf.DESCRIPTION:
      return printDescription(body, out);
    case ospf.REQUEST:
      for (; body.wireLength > 0; body.skip(ospf.REQUEST_SIZE)) printRequest(body, out);
      break;
    case ospf.UPDATE:
      printUpdate(body, out);
      break;
    default:
      // tcpdump reads acknowledgments until it runs out of bytes, and then reports a cut.
      while (printLsaHeader(body, out)) body.skip(ospf.LSA_HEADER_SIZE);
  }
  return 0;
}

function printHello(hello: Reader, out: Sink): number {
  const options = hello.u8(HELLO_OPTIONS);
  out.text("\n\tOptions [").bits(OPTIONS, options).text("]");
  const dead = hello.u32(DEAD_INTERVAL);
  out.text("\n\t  Hello Timer ").dec(hello.u16(HELLO_INTERVAL)).text("s, Dead Timer ").dec(dead);
  out.text("s, Mask ").ipv4(hello, MASK).text(", Priority ").dec(hello.u8(PRIORITY));
  ospf.printDesignated(hello, out, DESIGNATED);
  if (hello.wireLength > NEIGHBORS) out.text("\n\t  Neighbor List:");
  ospf.printIds(hello, out, "\n\t    ", NEIGHBORS);
  return options;
}

function printDescription(body: Reader, out: Sink): number {
  const options = body.u8(DD_OPTIONS);
  out.text("\n\tOptions [").bits(OPTIONS, options).text("]");
  const flags = body.u8(DD_FLAGS), mtu = body.u16(MTU);
  out.text(", DD Flags [").bits(DD_FLAG_NAMES, flags).text("]");
  if (mtu !== 0) out.text(", MTU: ").dec(mtu);
  printHexNumber(out, ", Sequence: 0x", body.u32(DD_SEQUENCE), 8);
  body.skip(DD_SIZE);
  while (body.wireLength > 0 && printLsaHeader(body, out)) body.skip(ospf.LSA_HEADER_SIZE);
  return options;
}

function printUpdate(body: Reader, out: Sink): void {
  const count = body.u32(0);
  out.text(", ").dec(count).text(count === 1 ? " LSA" : " LSAs");
  body.skip(4);
  for (let number = 1; number <= count; number++) {
    body.skip(printLsa(body, out.text("\n\t  LSA #").dec(number)));
  }
}
