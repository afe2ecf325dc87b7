// The authentication TLV of IS-IS (ISO 10589, RFC 5304, RFC 5310).

import { printHex } from "../../../../text/hex_dump.ts";
import { names } from "../../../../text/names.ts";
import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";
import { MD5_SIZE, printDigestVerdict } from "../../../common/digests.ts";

const PASSWORD = 1, GENERIC_CRYPTO = 3, HMAC_MD5 = 54;

const TYPES = names({
  [PASSWORD]: "simple text password",
  [GENERIC_CRYPTO]: "Generic Crypto key-id",
  [HMAC_MD5]: "HMAC-MD5 password",
  255: "Routing Domain private password",
}, "unknown Authentication type 0x%02x");

export function printAuthentication(
  value: Reader,
  out: Sink,
  pdu: Reader,
  unsigned: readonly number[],
): void {
  const type = value.u8(0), size = value.skip(1).wireLength;
  out.text("\n\t      ").name(TYPES, type).text(": ");
  if (type === PASSWORD) out.printableToZero(value, 0, size);
  else if (type === HMAC_MD5) {
    out.hexBytes(value, 0, size).text(size === MD5_SIZE ? "" : ", (invalid subTLV) ");
    printDigestVerdict(pdu, out, value, unsigned);
  } else if (type !== GENERIC_CRYPTO) printHex(value, out, "\n\t\t  ", 0, size);
  else if (size >= 2) out.dec(value.u16(0)).text(", password: ").hexBytes(value, 2, size - 2);
}
