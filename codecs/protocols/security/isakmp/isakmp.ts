// The header of ISAKMP (RFC 2408 §3.1) and IKEv2 (RFC 7296 §3.1), and NAT traversal (RFC 3948).

import { protocolNamed } from "../../../text/dispatch.ts";
import { bitNames } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { IPV4_SRC } from "../../network/ipv4.ts";
import { IPV6_SRC } from "../../network/ipv6.ts";
import { EXCHANGES, PAYLOADS } from "./names.ts";
import { printChain } from "./payload.ts";
import { VERSION_1_PAYLOADS } from "./version1.ts";
import { VERSION_2_PAYLOADS } from "./version2.ts";

const INITIATOR_COOKIE = 0, RESPONDER_COOKIE = 8, COOKIE_SIZE = 8, FIRST_PAYLOAD = 16, VERSION = 17;
const EXCHANGE = 18, FLAGS = 19, MESSAGE_ID = 20, LENGTH = 24, HEADER_SIZE = 28;
const ENCRYPTED = 1, KEEP_ALIVE = 0xff, MARKER_SIZE = 4;
/** As many exchanges as tcpdump remembers the initiator of. */
const MAX_EXCHANGES = 20;

const VERSION_1_FLAGS = bitNames({ 1: "E", 2: "C" }, "");
const VERSION_2_FLAGS = bitNames({ 0x08: "I", 0x10: "V", 0x20: "R" }, "");
const PRINTERS = { ...VERSION_1_PAYLOADS, ...VERSION_2_PAYLOADS };
const esp = protocolNamed("esp");

/** The addresses of each exchange's first message, by the initiator's cookie. */
const exchanges = () => new Map<bigint, readonly [initiator: string, responder: string]>();

/** Whether the sender is the initiator (`I`), the responder (`R`), or not known. */
function roleOf(packet: Reader): string {
  const { ipVersion, ipAt } = packet.context, size = ipVersion === 6 ? 16 : 4;
  const at = ipAt + (ipVersion === 6 ? IPV6_SRC : IPV4_SRC);
  const address = (from: number) => packet.bytes.subarray(from, from + size).toHex();
  const known = packet.context.state(exchanges), cookie = packet.u64(INITIATOR_COOKIE);
  if (!known.has(cookie) && packet.u64(RESPONDER_COOKIE) === 0n) {
    if (known.size === MAX_EXCHANGES) known.delete(known.keys().next().value!);
    known.set(cookie, [address(at), address(at + size)]);
  }
  return "IR"[known.get(cookie)?.indexOf(address(at)) ?? -1] ?? "?";
}

function printPayloads(packet: Reader, out: Sink): void {
  const first = packet.u8(FIRST_PAYLOAD), length = packet.u32(LENGTH);
  out.text(":");
  if (packet.u8(FLAGS) & ENCRYPTED) out.text(" [encrypted ").name(PAYLOADS, first).text("]");
  else {
    const scope = { message: packet, printers: PRINTERS, depth: 0, protocol: 0 };
    printChain(packet.from(HEADER_SIZE), out, scope, first);
  }
  if (length !== packet.wireLength) {
    out.text(" (len mismatch: isakmp ").dec(length).text("/ip ").dec(packet.wireLength).text(")");
  }
}

export function printIsakmp(packet: Reader, out: Sink): void {
  packet.protocol = "isakmp";
  packet.expect(0, HEADER_SIZE);
  const { verbosity } = packet.options, version = packet.u8(VERSION) >> 4;
  const messageId = packet.u32(MESSAGE_ID), flags = packet.u8(FLAGS);
  out.text("isakmp");
  if (verbosity > 0) {
    out.text(" ").dec(version).text(".").dec(packet.u8(VERSION) & 15);
    out.text(" msgid ").hex(messageId, 8);
  }
  if (verbosity > 1) {
    out.text(" cookie ").hexBytes(packet, INITIATOR_COOKIE, COOKIE_SIZE);
    out.text("->").hexBytes(packet, RESPONDER_COOKIE, COOKIE_SIZE);
  }
  out.text(":");
  if (version === 1) {
    out.text(messageId === 0 ? " phase 1 " : " phase 2/others ").text(roleOf(packet));
  } else if (version === 2) out.text(messageId === 0 ? " parent_sa" : " child_sa ");
  else return;
  out.text(" ").name(EXCHANGES, packet.u8(EXCHANGE));
  if (flags !== 0) {
    out.text("[").bits(version === 1 ? VERSION_1_FLAGS : VERSION_2_FLAGS, flags, "").text("]");
  }
  if (verbosity > 0) printPayloads(packet, out);
}

/** Port 4500 carries keep-alives, ESP, and IKE after a marker of zeros. */
export function printNatTraversal(packet: Reader, out: Sink): void {
  packet.protocol = "isakmp_rfc3948";
  if (packet.wireLength === 1 && packet.u8(0) === KEEP_ALIVE) {
    return void out.text("isakmp-nat-keep-alive");
  }
  if (packet.wireLength < MARKER_SIZE) packet.truncated();
  if (packet.u32(0) === 0) printIsakmp(packet.skip(MARKER_SIZE), out.text("NONESP-encap: "));
  else esp.print(packet, out.text("UDP-encap: "));
}
