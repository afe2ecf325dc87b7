// UDP (RFC 768) as text.

import { getU16 } from "../../base/bytes.ts";
import { protocolNamed } from "../../text/dispatch.ts";
import { phrase } from "../../text/phrase.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printBadChecksum, pseudoHeaderChecksum } from "../network/ip_checksums.ts";
import { followsIpHeader, printEndpoints, printIpAddresses } from "../network/ip_endpoints.ts";
import { IP_UDP } from "../numbers.ts";
import { isNfsDatagram, udpProtocolOf } from "./port_choice.ts";
import { DST_PORT, SRC_PORT } from "./ports.ts";
import { UDP_CHECKSUM, UDP_LENGTH, UDP_SIZE } from "./udp.ts";

const MAX_LENGTH = 0xffff;

const UDP_TEXT = phrase("UDP, length ");

/** The `-T` types that apply to TCP or IP alone. With one, nothing is printed for UDP. */
const NOT_FOR_UDP = new Set(["carp", "resp", "zmtp1"]);
const SUNRPC = protocolNamed("sunrpc");

function printChecksum(packet: Reader, out: Sink): void {
  const stored = packet.u16(UDP_CHECKSUM), length = packet.wireLength;
  if (packet.context.ipVersion === 4) {
    if (packet.options.verbosity < 2) return;
    if (stored === 0) return void out.text("[no cksum] ");
  }
  if (!packet.has(0, length)) return;
  const result = pseudoHeaderChecksum(packet, IP_UDP, length);
  if (result === 0) out.text("[udp sum ok] ");
  else printBadChecksum(out, "udp", stored, result);
}

/** Prints `UDP, length 48`, for a payload that has no printer. */
function printUdpLength(payload: Reader, out: Sink): void {
  const stated = getU16(payload.bytes, payload.at - UDP_SIZE + UDP_LENGTH) - UDP_SIZE;
  const length = payload.wireLength;
  if (stated > length && !payload.context.fragmented) {
    out.text("UDP, bad length ").dec(stated).text(" > ").dec(length);
  } else out.put(UDP_TEXT).dec(Math.max(stated, length));
}

export function printUdp(packet: Reader, out: Sink): void {
  const { bytes, at, context, options, wireLength } = packet;
  packet.protocol = "udp";
  if (!packet.has(DST_PORT, 2)) {
    if (followsIpHeader(packet, IP_UDP)) printIpAddresses(packet, out).text(": ");
    return out.cut(packet);
  }
  context.srcPort = getU16(bytes, at + SRC_PORT);
  context.dstPort = getU16(bytes, at + DST_PORT);
  const lineLength = out.length;
  printEndpoints(packet, out, IP_UDP);
  if (wireLength < UDP_SIZE) return void out.text("truncated-udp ").dec(wireLength);
  if (!packet.has(UDP_LENGTH, 2)) return out.cut(packet);
  let stated = getU16(bytes, at + UDP_LENGTH);
  // A jumbogram (RFC 2675 §4).
  if (stated === 0 && wireLength > MAX_LENGTH) stated = wireLength;
  if (stated < UDP_SIZE) return void out.text("truncated-udplength ").dec(stated);
  if (!packet.has(0, UDP_SIZE)) return out.cut(packet);
  packet.wireLength = Math.min(stated, wireLength);
  packet.skip(UDP_SIZE);

  const { forcedType } = options;
  if (forcedType !== undefined) {
    // RPC prints the addresses itself, with its own numbers in place of ports.
    if (NOT_FOR_UDP.has(forcedType) || forcedType === "rpc") out.length = lineLength;
    if (!NOT_FOR_UDP.has(forcedType)) protocolNamed(forcedType).print(packet, out);
    return;
  }
  if (!options.quiet && isNfsDatagram(packet)) return SUNRPC.print(packet, out);
  if (options.verbosity > 0 && options.verifyChecksums && !context.fragmented) {
    printChecksum(packet.skip(-UDP_SIZE), out);
    packet.skip(UDP_SIZE);
  }
  const protocol = options.quiet ? undefined : udpProtocolOf(packet);
  if (protocol === undefined) printUdpLength(packet, out);
  else protocol.print(packet, out);
}
