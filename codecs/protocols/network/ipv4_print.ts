// IPv4 (RFC 791) as text.

import { getU16 } from "../../base/bytes.ts";
import { lazy } from "../../text/dispatch.ts";
import { phrase } from "../../text/phrase.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { expectedChecksum, plainChecksum } from "./ip_checksums.ts";
import { printIpAddresses, printsOwnAddresses } from "./ip_endpoints.ts";
import {
  cutInsideHeader,
  printIpPayload,
  printIpProtocol,
  printIpProtocolName,
} from "./ip_payload.ts";
import * as v4 from "./ipv4.ts";

const IP = phrase("IP "), TOS = phrase("(tos 0x"), TTL = phrase(", ttl "), ID = phrase(", id ");
const OFFSET = phrase(", offset "), FLAGS = phrase(", flags ["), PROTOCOL = phrase("], proto ");
const LENGTH = phrase(", length "), NEXT_LINE = phrase(")\n    "), SAME_LINE = phrase(") ");

const FLAG_TEXTS = ["none", "+", "DF", "+, DF", "rsvd", "+, rsvd", "DF, rsvd", "+, DF, rsvd"].map(
  phrase,
);
const ECN_NAMES = ["", ",ECT(1)", ",ECT(0)", ",CE"].map(phrase);

const ipv4Options = lazy(() => import("./ipv4_options.ts"));

/** Prints the parenthesis of `-v`, and says whether its options were all captured. */
function printFields(packet: Reader, out: Sink, headerSize: number): boolean {
  const { bytes, at } = packet, tos = bytes[at + v4.IPV4_TOS], ttl = bytes[at + v4.IPV4_TTL];
  const fragment = getU16(bytes, at + v4.IPV4_FRAGMENT), protocol = bytes[at + v4.IPV4_PROTOCOL];
  out.put(TOS).hex(tos).put(ECN_NAMES[tos & 3]);
  if (ttl > 0) out.put(TTL).dec(ttl);
  out.put(ID).dec(getU16(bytes, at + v4.IPV4_ID));
  out.put(OFFSET).dec((fragment & v4.FRAGMENT_OFFSET) * 8);
  out.put(FLAGS).put(FLAG_TEXTS[fragment >> 13]).put(PROTOCOL);
  printIpProtocolName(protocol, out).put(LENGTH);
  out.dec(getU16(bytes, at + v4.IPV4_LENGTH));
  let whole = true;
  if (headerSize > v4.IPV4_SIZE) {
    whole = ipv4Options().printOptions(packet, out.text(", options ("), headerSize);
    out.text(whole ? ")" : " [truncated-option])");
  }
  if (packet.options.verifyChecksums && packet.has(0, headerSize)) {
    const result = plainChecksum(packet, 0, headerSize), stored = packet.u16(v4.IPV4_CHECKSUM);
    if (result !== 0) {
      out.text(", bad cksum ").hex(stored).text(" (->").hex(expectedChecksum(stored, result));
      out.text(")!");
    }
  }
  out.put(packet.options.ipOneLine ? SAME_LINE : NEXT_LINE);
  return whole;
}

export function printIpv4(packet: Reader, out: Sink): void {
  const { bytes, at, context, options, wireLength } = packet;
  packet.protocol = "ip";
  const first = packet.u8(0), version = first >> 4, headerSize = (first & 15) * 4;
  if (version !== 4) {
    out.text("IP").dec(version).text(version === 6 ? ", wrong link-layer encapsulation" : "");
    return out.invalid();
  }
  if (!options.linkHeader) out.put(IP);
  if (!packet.has(0, v4.IPV4_SIZE)) return out.cut(packet);
  if (wireLength < v4.IPV4_SIZE) return void out.text("truncated-ip ").dec(wireLength);
  if (headerSize < v4.IPV4_SIZE) return void out.text("bad-hlen ").dec(headerSize);
  const length = getU16(bytes, at + v4.IPV4_LENGTH);
  if (wireLength < length) {
    out.text("truncated-ip - ").dec(length - wireLength).text(" bytes missing! ");
  }
  if (length < headerSize) return void out.text("bad-len ").dec(length);
  packet.limit(length);

  const fragment = getU16(bytes, at + v4.IPV4_FRAGMENT), protocol = bytes[at + v4.IPV4_PROTOCOL];
  context.ipVersion = 4;
  context.ipAt = at;
  context.finalDstAt = at + v4.IPV4_DST;
  context.fragmented = (fragment & v4.MORE_FRAGMENTS) !== 0;
  if (options.verbosity > 0 && !printFields(packet, out, headerSize)) {
    return printIpAddresses(packet, out).text(": ").cut(packet);
  }
  if (fragment & v4.FRAGMENT_OFFSET) {
    return void printIpProtocol(protocol, printIpAddresses(packet, out).text(":"));
  }
  if (!printsOwnAddresses(protocol)) printIpAddresses(packet, out).text(": ");
  if (!packet.has(0, headerSize)) cutInsideHeader(packet, out, headerSize);
  if (headerSize > v4.IPV4_SIZE && options.verbosity > 0) {
    const routedTo = ipv4Options().findFinalDestination(packet, headerSize);
    if (routedTo >= 0) context.finalDstAt = routedTo;
  }
  printIpPayload(protocol, packet.skip(headerSize), out);
}
