// TCP options (IANA's "TCP Option Kind Numbers").

import { lazy } from "../../text/dispatch.ts";
import { phrase } from "../../text/phrase.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { TCP_SIZE } from "./tcp.ts";
import { CUT, MALFORMED, PRINTED } from "./tcp_option_outcomes.ts";

const END = 0, NOP = 1, MSS = 2, WINDOW_SCALE = 3, SACK_PERMITTED = 4, SACK = 5, TIMESTAMPS = 8;
const SACK_BLOCK_SIZE = 8;

const rareOptions = lazy(() => import("./tcp_rare_options.ts"));

const OPTIONS = phrase(", options ["), COMMA = phrase(","), CLOSE = phrase("]");
const VALUE = phrase(" val "), ECHO = phrase(" ecr ");

/** By kind: the name, and the size of the value where it has just one. */
const KINDS: Readonly<Record<number, readonly [name: string, size?: number]>> = {
  [END]: ["eol"],
  [NOP]: ["nop"],
  [MSS]: ["mss", 2],
  [WINDOW_SCALE]: ["wscale", 1],
  [SACK_PERMITTED]: ["sackOK", 0],
  [SACK]: ["sack"],
  6: ["echo", 4],
  7: ["echoreply", 4],
  [TIMESTAMPS]: ["TS", 8],
  11: ["cc", 4],
  12: ["ccnew", 4],
  13: ["", 4],
  19: ["md5", 16],
  20: ["scps", 2],
  28: ["uto", 2],
  29: ["tcp-ao"],
  30: ["mptcp"],
  34: ["tfo"],
  254: ["exp"],
};
const OPTION_TEXTS = Array.from(
  { length: 256 },
  (_, kind) => phrase(KINDS[kind]?.[0] ?? `unknown-${kind}`),
);
const VALUE_SIZES = new Int8Array(256).map((_, kind) => KINDS[kind]?.[1] ?? -1);

function printSack(packet: Reader, out: Sink, at: number, size: number, ackBase: number): number {
  if (size % SACK_BLOCK_SIZE !== 0) return out.text(" invalid sack"), PRINTED;
  out.text(" ").dec(size / SACK_BLOCK_SIZE).text(" ");
  for (const end = at + size; at < end; at += SACK_BLOCK_SIZE) {
    if (!packet.has(at, SACK_BLOCK_SIZE)) return CUT;
    out.text("{").dec(packet.i32(at) - ackBase >>> 0).text(":");
    out.dec(packet.i32(at + 4) - ackBase >>> 0).text("}");
  }
  return PRINTED;
}

/** Prints `, options […]`, and says whether the line goes on. */
export function printOptions(
  packet: Reader,
  out: Sink,
  headerSize: number,
  ackBase: number,
): boolean {
  out.put(OPTIONS);
  for (let at = TCP_SIZE; at < headerSize;) {
    const isFirst = at === TCP_SIZE;
    if (!isFirst) out.put(COMMA);
    const kind = packet.u8(at++);
    if (kind === END || kind === NOP) {
      out.put(OPTION_TEXTS[kind]);
      if (kind === END) break;
      continue;
    }
    const stated = packet.u8(at++) - 2, size = VALUE_SIZES[kind] < 0 ? stated : VALUE_SIZES[kind];
    if (stated < 0 || at + stated > headerSize) return printEnd(MALFORMED, isFirst, packet, out);
    out.put(OPTION_TEXTS[kind]);
    let outcome = PRINTED;
    if (at + size > headerSize) outcome = MALFORMED;
    else if (VALUE_SIZES[kind] > 0 && !packet.has(at, size)) outcome = CUT;
    else if (kind === TIMESTAMPS) {
      out.put(VALUE).unsigned(packet.i32(at)).put(ECHO).unsigned(packet.i32(at + 4));
    } else if (kind === MSS) out.text(" ").dec(packet.u16(at));
    else if (kind === WINDOW_SCALE) out.text(" ").dec(packet.u8(at));
    else if (kind === SACK) outcome = printSack(packet, out, at, size, ackBase);
    else if (kind !== SACK_PERMITTED) {
      outcome = rareOptions().printRareValue(kind, packet, out, at, size);
    }
    if (outcome !== PRINTED) return printEnd(outcome, isFirst, packet, out);
    if (size !== stated) out.text("[len ").dec(stated + 2).put(CLOSE);
    at += size;
  }
  out.put(CLOSE);
  return true;
}

/** tcpdump closes the list only after a whole option, and on a cut with the wrong bracket. */
function printEnd(outcome: number, isFirst: boolean, packet: Reader, out: Sink): false {
  if (outcome === CUT) out.cut(packet);
  else out.text("[bad opt]");
  if (!isFirst) out.text(outcome === CUT ? ">" : "]");
  return false;
}
