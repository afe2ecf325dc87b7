// The values of the TCP options that everyday traffic lacks.

import { CIPHER_LOADS, lazy } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { TCP_DATA_OFFSET, TCP_FLAGS } from "./tcp.ts";
import { CUT, MALFORMED, PRINTED } from "./tcp_option_outcomes.ts";

const ECHO = 6, ECHO_REPLY = 7, COUNT = 11, COUNT_NEW = 12, COUNT_ECHO = 13, MD5 = 19, SCPS = 20;
const USER_TIMEOUT = 28, AUTHENTICATION = 29, MPTCP = 30, FAST_OPEN = 34, EXPERIMENT = 254;
const DIGEST_SIZE = 16, FAST_OPEN_MAGIC = 0xf989, MIN_COOKIE_SIZE = 4, MAX_COOKIE_SIZE = 16;

const mptcp = lazy(() => import("./mptcp.ts"));
const md5 = lazy(() => import("./tcp_md5.ts"), CIPHER_LOADS);

function printSignature(segment: Reader, out: Sink, at: number): void {
  const { md5Secret } = segment.options, headerSize = (segment.u8(TCP_DATA_OFFSET) >> 4) * 4;
  if (!segment.has(0, segment.wireLength)) {
    out.text(" snaplen too short, can't check - ").hexBytes(segment, at, DIGEST_SIZE);
  } else if (md5Secret === undefined) {
    out.text(" shared secret not supplied with -M, can't check - ");
    out.hexBytes(segment, at, DIGEST_SIZE);
  } else out.text(md5().isSigned(segment, headerSize, at, md5Secret) ? " valid" : "  (invalid)");
}

/** Prints the captured part of the bytes in hex. */
function printBytes(segment: Reader, out: Sink, at: number, size: number): number {
  out.hexBytes(segment, at, Math.min(size, segment.captured - at));
  return segment.has(at, size) ? PRINTED : CUT;
}

/** RFC 5925 §2.2. */
function printAuthentication(segment: Reader, out: Sink, at: number, size: number): number {
  if (size < 2) return out.invalid(), PRINTED;
  if (!segment.has(at, 1)) return CUT;
  out.text(" keyid ").dec(segment.u8(at));
  if (!segment.has(at, 2)) return CUT;
  out.text(" rnextkeyid ").dec(segment.u8(at + 1));
  return printBytes(segment, out.text(size > 2 ? " mac 0x" : ""), at + 2, size - 2);
}

/** RFC 7413 §4.1.1. */
function printCookie(segment: Reader, out: Sink, at: number, size: number): void {
  if (size > 0 && (size % 2 === 1 || size < MIN_COOKIE_SIZE || size > MAX_COOKIE_SIZE)) {
    return out.invalid();
  }
  out.text(size === 0 ? " cookiereq" : " cookie ").hexBytes(segment, at, size);
}

/** Prints the value of `size` bytes at `at`, and says how the option ended. */
export function printRareValue(
  kind: number,
  segment: Reader,
  out: Sink,
  at: number,
  size: number,
): number {
  if ((kind === MPTCP || kind === FAST_OPEN || kind === EXPERIMENT) && !segment.has(at, size)) {
    return CUT;
  }
  switch (kind) {
    case ECHO:
    case ECHO_REPLY:
    case COUNT:
    case COUNT_NEW:
    case COUNT_ECHO:
      out.text(" ").dec(segment.u32(at));
      break;
    case MD5:
      printSignature(segment, out, at);
      break;
    case SCPS:
      out.text(" cap ").hex(segment.u8(at), 2).text(" id ").dec(segment.u8(at + 1));
      break;
    case USER_TIMEOUT: {
      // tcpdump takes the lowest bit for the granularity, where RFC 5482 has the highest.
      const timeout = segment.u16(at);
      out.text(" 0x").hex(timeout).text(" ").dec((timeout >> 1) * (timeout & 1 ? 60 : 1));
      break;
    }
    case AUTHENTICATION:
      return printAuthentication(segment, out, at, size);
    case MPTCP: {
      const option = segment.from(at - 2).limit(size + 2);
      if (!mptcp().printMptcp(option, out, segment.u8(TCP_FLAGS))) return MALFORMED;
      break;
    }
    case FAST_OPEN:
      printCookie(segment, out.text(" "), at, size);
      break;
    case EXPERIMENT:
      if (size < 2) return MALFORMED;
      if (segment.u16(at) === FAST_OPEN_MAGIC) {
        printCookie(segment, out.text("-tfo"), at + 2, size - 2);
      } else out.text("-").hex(segment.u16(at), 4);
      break;
    default:
      return printBytes(segment, out.text(size > 0 ? " 0x" : ""), at, size);
  }
  return PRINTED;
}
