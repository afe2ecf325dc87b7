// The options of an OPT record (RFC 6891 §6.1.2).

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printName } from "../../common/domain_names.ts";
import { OptionCursor } from "../../common/option_cursor.ts";
import { NO_MESSAGE } from "./wire.ts";

const DAU = 5, DHU = 6, N3U = 7, SUBNET = 8, EXPIRE = 9, COOKIE = 10, KEEPALIVE = 11;
const PADDING = 12, CHAIN = 13, KEY_TAG = 14;
const CLIENT_COOKIE_SIZE = 8, MIN_FULL_COOKIE = 16, MAX_COOKIE = 40;
const FAMILY_IPV4 = 1, FAMILY_IPV6 = 2;

// deno-fmt-ignore
const OPTIONS = names({
  1: "LLQ", 2: "UL", 3: "NSID", [DAU]: "DAU", [DHU]: "DHU", [N3U]: "N3U", [SUBNET]: "ECS",
  [EXPIRE]: "EXPIRE", [COOKIE]: "COOKIE", [KEEPALIVE]: "KEEPALIVE", [PADDING]: "PADDING",
  [CHAIN]: "CHAIN", [KEY_TAG]: "KEY-TAG", 16: "CLIENT-TAG", 17: "SERVER-TAG",
}, "Opt%u");
// deno-fmt-ignore
const SIGNATURES = names({
  0: "DELETE", 1: "RSAMD5", 2: "DH", 3: "DS", 5: "RSASHA1", 6: "DSA-NSEC3-SHA1",
  7: "RSASHA1-NSEC3-SHA1", 8: "RSASHA256", 10: "RSASHA512", 12: "ECC-GOST", 13: "ECDSAP256SHA256",
  14: "ECDSAP384SHA384", 15: "ED25519", 16: "ED448", 252: "INDIRECT", 253: "PRIVATEDNS",
  254: "PRIVATEOID",
}, "Alg_%u");
const DIGESTS = names({ 1: "SHA-1", 2: "SHA-256", 3: "GOST_R_34.11-94", 4: "SHA-384" }, "Alg_%u");
const NSEC3_HASHES = names({ 1: "SHA-1" }, "Alg_%u");

const address = new Uint8Array(16), option = new OptionCursor(2);

/** RFC 7871 §6. */
function printSubnet(packet: Reader, out: Sink, at: number, size: number): void {
  if (size < 4) return out.invalid();
  const family = packet.u16(at), given = size - 4, bits = family === FAMILY_IPV4 ? 32 : 128;
  const source = packet.u8(at + 2), scope = packet.u8(at + 3);
  if (family !== FAMILY_IPV4 && family !== FAMILY_IPV6) return out.invalid();
  if (source > bits || scope > bits || given !== source + 7 >> 3) return out.invalid();
  address.fill(0);
  for (let i = 0; i < given; i++) address[i] = packet.u8(at + 4 + i);
  if (family === FAMILY_IPV4) out.dottedQuad(address, 0);
  else out.colonHex(address, 0);
  out.text("/").dec(source).text("/").dec(scope);
}

/** RFC 7873 §4. */
function printCookie(packet: Reader, out: Sink, at: number, size: number): void {
  const serverSize = size - CLIENT_COOKIE_SIZE;
  if (serverSize !== 0 && (size < MIN_FULL_COOKIE || size > MAX_COOKIE)) return out.invalid();
  out.hexBytes(packet, at, CLIENT_COOKIE_SIZE);
  if (serverSize > 0) out.text(" ").hexBytes(packet, at + CLIENT_COOKIE_SIZE, serverSize);
}

function printValue(packet: Reader, out: Sink, code: number, at: number, size: number): void {
  switch (code) {
    case SUBNET:
      return printSubnet(packet, out, at, size);
    case COOKIE:
      return printCookie(packet, out, at, size);
    case KEEPALIVE:
      return size !== 2 ? out.invalid() : void out.fixed(packet.u16(at) / 10, 1).text(" sec");
    case EXPIRE:
      return size !== 4 ? out.invalid() : void out.dec(packet.u32(at)).text(" sec");
    case PADDING:
      return void out.text("(").dec(size).text(")");
    case KEY_TAG:
      if (size % 2 !== 0) return out.invalid();
      for (let i = 0; i < size; i += 2) out.text(i > 0 ? " " : "").dec(packet.u16(at + i));
      return;
    case DAU:
    case DHU:
    case N3U: {
      const table = code === DAU ? SIGNATURES : code === DHU ? DIGESTS : NSEC3_HASHES;
      for (let i = 0; i < size; i++) out.text(i > 0 ? " " : "").name(table, packet.u8(at + i));
      return;
    }
    case CHAIN:
      return void printName(packet, out, at, NO_MESSAGE);
    default:
      out.hexBytes(packet, at, size);
  }
}

/** Prints ` [COOKIE 0123…,PADDING (9)]` for the options in `at..end`, and says if all were there. */
export function printEdnsOptions(packet: Reader, out: Sink, at: number, end: number): boolean {
  out.text(" [");
  // tcpdump lets the last option run past the record.
  option.start(packet.bytes, packet.at + at, packet.end);
  while (option.after < packet.at + end) {
    if (!option.next() || option.code < 0) return false;
    const { code, value, size } = option;
    out.name(OPTIONS, code);
    if (!option.fits) return false;
    if (size > 0) printValue(packet, out.text(" "), code, value - packet.at, size);
    if (option.after < packet.at + end) out.text(",");
  }
  out.text("]");
  return true;
}
