// TCP options (IANA's "TCP Option Kind Numbers").

import { lazy } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { TCP_SIZE } from "./tcp.ts";

const END = 0, NOP = 1, MSS = 2, WINDOW_SCALE = 3, SACK_PERMITTED = 4, SACK = 5, TIMESTAMPS = 8;
const SACK_BLOCK_SIZE = 8;
/** In place of the size of a value that has been printed. */
export const MALFORMED = -1;

const rareOptions = lazy(() => import("./tcp_rare_options.ts"));

const OPTION_NAMES = names({
  [END]: "eol",
  [NOP]: "nop",
  [MSS]: "mss",
  [WINDOW_SCALE]: "wscale",
  [SACK_PERMITTED]: "sackOK",
  [SACK]: "sack",
  6: "echo",
  7: "echoreply",
  [TIMESTAMPS]: "TS",
  11: "cc",
  12: "ccnew",
  13: "",
  19: "md5",
  20: "scps",
  28: "uto",
  29: "tcp-ao",
  30: "mptcp",
  34: "tfo",
  254: "exp",
}, "unknown-%u");

/** Prints the value at `at`, with `room` bytes left in the header, and gives the size it took. */
function printValue(
  kind: number,
  packet: Reader,
  out: Sink,
  at: number,
  size: number,
  room: number,
  ackBase: number,
): number {
  switch (kind) {
    case SACK_PERMITTED:
      return 0;
    case MSS: {
      if (room < 2) return MALFORMED;
      const mss = packet.u16(at);
      return out.text(" ").dec(mss), 2;
    }
    case WINDOW_SCALE: {
      if (room < 1) return MALFORMED;
      const shift = packet.u8(at);
      return out.text(" ").dec(shift), 1;
    }
    case TIMESTAMPS: {
      if (room < 8) return MALFORMED;
      const echo = packet.u32(at + 4);
      return out.text(" val ").dec(packet.u32(at)).text(" ecr ").dec(echo), 8;
    }
    case SACK:
      if (size % SACK_BLOCK_SIZE !== 0) return out.text(" invalid sack"), size;
      out.text(" ").dec(size / SACK_BLOCK_SIZE).text(" ");
      for (let block = at; block < at + size; block += SACK_BLOCK_SIZE) {
        const right = packet.i32(block + 4) - ackBase >>> 0;
        out.text("{").dec(packet.i32(block) - ackBase >>> 0).text(":").dec(right).text("}");
      }
      return size;
    default:
      return rareOptions().printRareValue(kind, packet, out, at, size, room);
  }
}

/** Prints `, options […]`, and says whether the line goes on. */
export function printOptions(
  packet: Reader,
  out: Sink,
  headerSize: number,
  ackBase: number,
): boolean {
  out.text(", options [");
  for (let at = TCP_SIZE; at < headerSize;) {
    if (at > TCP_SIZE) out.text(",");
    const kind = packet.u8(at), bare = kind <= NOP;
    const length = bare ? 1 : at + 1 < headerSize ? packet.u8(at + 1) : packet.truncated();
    if (!bare && (length < 2 || at + length > headerSize)) return out.text("[bad opt]"), false;
    out.name(OPTION_NAMES, kind);
    if (kind === END) break;
    at += bare ? 1 : 2;
    if (bare) continue;
    const size = printValue(kind, packet, out, at, length - 2, headerSize - at, ackBase);
    if (size === MALFORMED) return out.text("[bad opt]"), false;
    if (size !== length - 2) out.text("[len ").dec(length).text("]");
    at += size;
  }
  out.text("]");
  return true;
}
