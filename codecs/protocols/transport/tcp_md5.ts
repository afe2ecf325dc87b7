// The TCP MD5 signature (RFC 2385), which `-M` checks.

import { createHash } from "node:crypto";
import { setU16, setU32 } from "../../base/bytes.ts";
import type { Reader } from "../../text/reader.ts";
import { ipAddressSize, ipSourceAt } from "../network/ip_endpoints.ts";
import { IP_TCP } from "../numbers.ts";
import { TCP_CHECKSUM, TCP_SIZE } from "./tcp.ts";

/** Both addresses, then the protocol and the length in the order of the IP version. */
function pseudoHeader(segment: Reader): Uint8Array {
  const { bytes, wireLength } = segment, isV4 = segment.context.ipVersion === 4;
  const src = ipSourceAt(segment), size = 2 * ipAddressSize(segment);
  const header = new Uint8Array(size + (isV4 ? 4 : 8));
  header.set(bytes.subarray(src, src + size));
  setU32(header, size, isV4 ? IP_TCP << 16 | wireLength : wireLength);
  if (!isV4) setU32(header, size + 4, IP_TCP);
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
