// The HMAC-MD5 digests of RSVP (RFC 2747 §4.1) and IS-IS (RFC 5304 §2), which `-M` verifies.

import { setU16 } from "../../base/bytes.ts";
import { CIPHER_LOADS, lazy } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

export const MD5_SIZE = 16;

const crypto = lazy(() => import("node:crypto"), CIPHER_LOADS);

/**
 * Prints ` (valid)`, ` (unchecked)`, or the right digest and ` (invalid)`, for the one that starts
 * the window `digest` inside `message`. It counts as zeros, as do the 16-bit fields at `unsigned`.
 */
export function printDigestVerdict(
  message: Reader,
  out: Sink,
  digest: Reader,
  unsigned: readonly number[],
): void {
  const { md5Secret } = message.options, size = message.wireLength, at = digest.at - message.at;
  if (md5Secret === undefined || !message.has(0, size) || at + MD5_SIZE > size) {
    return void out.text(" (unchecked)");
  }
  const signed = Uint8Array.from(message.bytes.subarray(message.at, message.at + size));
  signed.fill(0, at, at + MD5_SIZE);
  for (const offset of unsigned) setU16(signed, offset, 0);
  const expected = crypto().createHmac("md5", md5Secret).update(signed).digest();
  if (expected.every((byte, i) => byte === digest.u8(i))) out.text(" (valid)");
  else out.text(expected.toString("hex")).invalid();
}
