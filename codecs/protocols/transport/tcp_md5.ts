// The TCP MD5 signature (RFC 2385), which `-M` checks.

import { createHash } from "node:crypto";
import { setU16, setU32 } from "../../bytes.ts";
import type { Reader } from "../../text/reader.ts";
import { IPV4_SRC } from "../network/ipv4.ts";
import { IPV6_SRC } from "../network/ipv6.ts";
import { IP_TCP } from "../numbers.ts";
import { TCP_CHECKSUM, TCP_SIZE } from "./tcp.ts";

function pseudoHeader({ bytes, context: { ipAt, ipVersion }, wireLength }: Reader): Uint8Array {
  const header = new Uint8Array(ipVersion === 4 ? 12 : 40);
  if (ipVersion === 4) {
    header.set(bytes.subarray(ipAt + IPV4_SRC, ipAt + IPV4_SRC + 8));
    setU32(header, 8, IP_TCP << 16 | wireLength);
  } else {
    header.set(bytes.subarray(ipAt + IPV6_SRC, ipAt + IPV6_SRC + 32));
    setU32(header, 32, wireLength);
    setU32(header, 36, IP_TCP);
  }
  return header;
}

/** Whether the digest at `offset` of a wholly captured segment was made with `secret`. */
export function isSigned(
  segment: Reader,
  headerSize: number,
  offset: number,
  secret: string,
): boolean {
  const { bytes, at, wireLength } = segment, header = bytes.slice(at, at + TCP_SIZE);
  setU16(header, TCP_CHECKSUM, 0);
  const digest = createHash("md5").update(pseudoHeader(segment)).update(header)
    .update(bytes.subarray(at + headerSize, at + wireLength)).update(secret).digest();
  return digest.every((byte, i) => byte === segment.u8(offset + i));
}
