// The values of the TCP options that everyday traffic lacks.

import { lazy } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { TCP_FLAGS } from "./tcp.ts";
import { MALFORMED } from "./tcp_options.ts";

const ECHO = 6, ECHO_REPLY = 7, COUNT = 11, COUNT_NEW = 12, COUNT_ECHO = 13, MD5 = 19, SCPS = 20;
const USER_TIMEOUT = 28, AUTHENTICATION = 29, MPTCP = 30, FAST_OPEN = 34, EXPERIMENT = 254;
const DIGEST_SIZE = 16, FAST_OPEN_MAGIC = 0xf989;

const mptcp = lazy(() => import("./mptcp.ts"));
const md5 = lazy(() => import("./tcp_md5.ts"));

function printSignature(segment: Reader, out: Sink, at: number, headerSize: number): void {
  const { md5Secret } = segment.options;
  segment.need(at, DIGEST_SIZE);
  if (!segment.has(0, segment.wireLength)) out.text(" snaplen too short, can't check - ");
  else if (md5Secret === undefined) out.text(" shared secret not supplied with -M, can't check - ");
  else {return void out.text(
      md5().isSigned(segment, headerSize, at, md5Secret) ? " valid" : "  (invalid)",
    );}
  out.hexBytes(segment, at, DIGEST_SIZE);
}

/** RFC 5925 §2.2. */
function printAuthentication(segment: Reader, out: Sink, at: number, size: number): void {
  if (size < 2) return out.invalid();
  const key = segment.u8(at);
  out.text(" keyid ").dec(key);
  const nextKey = segment.u8(at + 1);
  out.text(" rnextkeyid ").dec(nextKey);
  if (size > 2) out.text(" mac 0x").hexBytes(segment, at + 2, size - 2);
}

/** RFC 7413 §4.1.1. */
function printCookie(segment: Reader, out: Sink, at: number, size: number): void {
  out.text(size === 0 ? " cookiereq" : " cookie ").hexBytes(segment, at, size);
}

/**
 * Prints the value of `size` bytes at `at`, with `room` bytes left in the header. Gives the size
 * that the kind of option should have, or `MALFORMED`.
 */
export function printRareValue(
  kind: number,
  segment: Reader,
  out: Sink,
  at: number,
  size: number,
  room: number,
): number {
  switch (kind) {
    case ECHO:
    case ECHO_REPLY:
    case COUNT:
    case COUNT_NEW:
    case COUNT_ECHO: {
      if (room < 4) return MALFORMED;
      const value = segment.u32(at);
      return out.text(" ").dec(value), 4;
    }
    case MD5:
      if (room < DIGEST_SIZE) return MALFORMED;
      return printSignature(segment, out, at, at + room), DIGEST_SIZE;
    case SCPS: {
      if (room < 2) return MALFORMED;
      const id = segment.u8(at + 1);
      return out.text(" cap ").hex(segment.u8(at), 2).text(" id ").dec(id), 2;
    }
    case USER_TIMEOUT: {
      if (room < 2) return MALFORMED;
      // tcpdump takes the lowest bit for the granularity, where RFC 5482 has the highest.
      const timeout = segment.u16(at);
      return out.text(" 0x").hex(timeout).text(" ").dec(
        (timeout >> 1) * (timeout & 1 ? 60 : 1),
      ),
        2;
    }
    case AUTHENTICATION:
      return printAuthentication(segment, out, at, size), size;
    case MPTCP: {
      segment.need(at, size);
      const option = segment.from(at - 2).limit(size + 2);
      return mptcp().printMptcp(option, out, segment.u8(TCP_FLAGS)) ? size : MALFORMED;
    }
    case FAST_OPEN:
      segment.need(at, size);
      return printCookie(segment, out.text(" "), at, size), size;
    case EXPERIMENT: {
      segment.need(at, size);
      if (size < 2) return MALFORMED;
      const magic = segment.u16(at);
      if (magic === FAST_OPEN_MAGIC) printCookie(segment, out.text("-tfo"), at + 2, size - 2);
      else out.text("-").hex(magic, 4);
      return size;
    }
    default:
      if (size > 0) out.text(" 0x").hexBytes(segment, at, size);
      return size;
  }
}
