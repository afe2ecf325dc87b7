// TCP (RFC 9293) as text.

import { getI32, getU16 } from "../../base/bytes.ts";
import { protocolNamed } from "../../text/dispatch.ts";
import { phrase } from "../../text/phrase.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { expectedChecksum, pseudoHeaderChecksum } from "../network/ip_checksums.ts";
import { printEndpoints, printIpAddresses } from "../network/ip_endpoints.ts";
import { cutInsideHeader } from "../network/ip_payload.ts";
import { IP_TCP } from "../numbers.ts";
import { tcpProtocolOf } from "./port_choice.ts";
import { DST_PORT, SRC_PORT } from "./ports.ts";
import * as tcp from "./tcp.ts";
import { printOptions } from "./tcp_options.ts";
import { makeSequenceBases } from "./tcp_sequence.ts";

const MAX_RESET_TEXT = 30;

const SEQ = phrase(", seq "), TO = phrase(":"), ACK = phrase(", ack "), WIN = phrase(", win ");
const LENGTH = phrase(", length "), CHECKSUM = phrase(", cksum 0x"), CORRECT = phrase(" (correct)");

export const FLAG_TEXTS = Array.from({ length: 256 }, (_, flags) => {
  const letters = [..."FSRP.UEW"].filter((_, bit) => flags >> bit & 1).join("");
  return phrase(`Flags [${letters || "none"}]`);
});

/** The `-T` types that apply to TCP. With any other, no payload is decoded. */
const FORCED = new Map([
  ["zmtp1", protocolNamed("zmtp1")],
  ["resp", protocolNamed("resp")],
  ["domain", protocolNamed("domain_tcp")],
  ["smb", protocolNamed("smb")],
]);

function printBadHeaderSize(headerSize: number, fault: string, limit: number, out: Sink): void {
  out.text(" [bad hdr length ").dec(headerSize).text(fault).dec(limit).text("]");
}

function printChecksum(packet: Reader, out: Sink): void {
  const stored = packet.u16(tcp.TCP_CHECKSUM);
  const result = pseudoHeaderChecksum(packet, IP_TCP, packet.wireLength);
  out.put(CHECKSUM).hex(stored, 4);
  if (result === 0) out.put(CORRECT);
  else out.text(" (incorrect -> 0x").hex(expectedChecksum(stored, result), 4).text(")");
}

/** A reset may carry a reason in ASCII (RFC 1122 §4.2.2.12). */
function printResetText(payload: Reader, out: Sink): void {
  const length = payload.wireLength;
  out.text(payload.has(0, length) ? " [RST" : " [!RST").text(length > MAX_RESET_TEXT ? "+ " : " ");
  out.printable(payload, 0, Math.min(length, MAX_RESET_TEXT, payload.captured)).text("]");
}

function printPayload(payload: Reader, out: Sink): void {
  const { forcedType } = payload.options;
  const protocol = forcedType === undefined ? tcpProtocolOf(payload) : FORCED.get(forcedType);
  protocol?.print(payload, out);
}

export function printTcp(packet: Reader, out: Sink): void {
  const { bytes, at, context, options, wireLength } = packet;
  packet.protocol = "tcp";
  if (!packet.has(DST_PORT, 2)) return printIpAddresses(packet, out).put(TO).cut(packet);
  context.srcPort = getU16(bytes, at + SRC_PORT);
  context.dstPort = getU16(bytes, at + DST_PORT);
  printEndpoints(packet, out, IP_TCP);
  if (!packet.has(0, tcp.TCP_SIZE)) return out.cut(packet);
  const headerSize = (bytes[at + tcp.TCP_DATA_OFFSET] >> 4) * 4, length = wireLength - headerSize;
  if (headerSize < tcp.TCP_SIZE) {
    out.text(" tcp ").dec(length >>> 0);
    return printBadHeaderSize(headerSize, " - too short, < ", tcp.TCP_SIZE, out);
  }
  if (options.quiet) {
    out.text("tcp ").dec(length >>> 0);
    if (length < 0) printBadHeaderSize(headerSize, " - too long, > ", wireLength, out);
    return;
  }

  const flags = bytes[at + tcp.TCP_FLAGS];
  let seq = getI32(bytes, at + tcp.TCP_SEQUENCE), ack = getI32(bytes, at + tcp.TCP_ACKNOWLEDGMENT);
  let ackBase = 0;
  out.put(FLAG_TEXTS[flags]);
  if (flags & tcp.ACK && !options.absoluteSequence) {
    const bases = context.state(makeSequenceBases);
    if (!bases.track(packet, seq, ack, (flags & tcp.SYN) !== 0)) {
      seq = seq - bases.seq | 0;
      ack = ack - bases.ack | 0;
    }
    ackBase = bases.ack;
  }
  if (length < 0) return printBadHeaderSize(headerSize, " - too long, > ", wireLength, out);
  const verifies = options.verbosity > 0 && options.verifyChecksums && !context.fragmented;
  if (verifies && packet.has(0, wireLength)) printChecksum(packet, out);
  if (length > 0 || flags & (tcp.SYN | tcp.FIN | tcp.RST) || options.verbosity > 1) {
    out.put(SEQ).unsigned(seq);
    if (length > 0) out.put(TO).unsigned(seq + length | 0);
  }
  if (flags & tcp.ACK) out.put(ACK).unsigned(ack);
  out.put(WIN).dec(getU16(bytes, at + tcp.TCP_WINDOW));
  if (flags & tcp.URG) out.text(", urg ").dec(getU16(bytes, at + tcp.TCP_URGENT));
  if (headerSize > tcp.TCP_SIZE && !printOptions(packet, out, headerSize, ackBase)) return;
  out.put(LENGTH).dec(length);
  if (length === 0) return;
  if (!packet.has(0, headerSize)) cutInsideHeader(packet, out, headerSize);
  packet.skip(headerSize);
  if (flags & tcp.RST && options.verbosity > 0) printResetText(packet, out);
  else printPayload(packet, out);
}
