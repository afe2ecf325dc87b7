// Domain names as DNS encodes them (RFC 1035 §3.1, §4.1.4; RFC 2673 for bit labels).

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

/** What a function gives in place of an offset when it cannot go on. */
export const STOP = -1;
/** In place of a message's offset, where names may not be compressed. */
export const NO_MESSAGE = -1;

const KIND = 0xc0, POINTER = 0xc0, EXTENDED = 0x40, RESERVED = 0x80, BIT_LABEL = 0x41;
const POINTER_OFFSET = 0x3fff, MAX_NAME = 255, DOT = 0x2e, SPACE = 0x20, DELETE = 0x7f;

/** The offset after the name at `offset`, or `STOP`. */
export function skipName(packet: Reader, offset: number): number {
  const { bytes, end } = packet;
  for (let at = packet.at + offset; at < end;) {
    const size = bytes[at++];
    if (size === 0) return at - packet.at;
    if (size >= POINTER) return at + 1 - packet.at;
    if (size < EXTENDED) at += size;
    else if (size === BIT_LABEL && at < end) at += 1 + ((bytes[at] || 256) + 7 >> 3);
    else break;
  }
  return STOP;
}

/** Prints `\[x1234/14]`, and gives the size of its count and bits, or `STOP`. */
function printBitLabel(packet: Reader, out: Sink, offset: number): number {
  if (!packet.has(offset, 1)) return STOP;
  const bits = packet.u8(offset) || 256;
  out.text("\\[x");
  for (let left = bits, at = offset + 1; left > 0; left -= 8, at++) {
    const byte = packet.u8(at) & 0xff00 >> Math.min(left, 8);
    if (left > 4) out.hex(byte, 2);
    else out.hex(byte >> 4);
  }
  out.text("/").dec(bits).text("]");
  return 1 + (bits + 7 >> 3);
}

/**
 * Prints the name at `offset`, with a dot after each label, and gives the offset after it, or
 * `STOP`. Pointers count from `message`, and each must lead further back, so none can loop.
 */
export function printName(packet: Reader, out: Sink, offset: number, message = 0): number {
  const { bytes, end } = packet, text = out.bytes, base = packet.at + message;
  let at = packet.at + offset, earliest = at, after = STOP, total = 0;
  if (at >= end) return STOP;
  let size = bytes[at++];
  if (size === 0) out.byte(DOT);
  else if (size >= POINTER && at === end) return STOP;
  while (size !== 0 && at < end) {
    if (size < EXTENDED) {
      const shown = Math.min(size, Math.max(0, MAX_NAME - total)), stop = Math.min(at + shown, end);
      let to = out.length;
      for (let i = at; i < stop; i++) {
        const code = bytes[i];
        if (code >= SPACE && code < DELETE) text[to++] = code;
        else {
          out.length = to;
          to = out.char(code).length;
        }
      }
      out.length = to;
      if (at + shown > end) return STOP;
      total += size;
      at += size;
    } else if (size >= POINTER) {
      if (message === NO_MESSAGE) return STOP;
      if (after === STOP) after = at + 1 - packet.at;
      at = base + ((size << 8 | bytes[at]) & POINTER_OFFSET);
      if (at >= earliest) return stopAt("<BAD PTR>", out);
      earliest = at;
      size = bytes[at++];
      continue;
    } else if ((size & KIND) === RESERVED) return stopAt("<BAD LABEL TYPE>", out);
    else if (size === BIT_LABEL) {
      const used = printBitLabel(packet, out, at - packet.at);
      if (used === STOP) return STOP;
      at += used;
    } else return stopAt(">", out.text("<ELT ").dec(size & ~KIND));
    if (total <= MAX_NAME) out.byte(DOT);
    total++;
    if (at >= end) return STOP;
    size = bytes[at++];
  }
  if (total > MAX_NAME) out.text("<DOMAIN NAME TOO LONG>");
  return after === STOP ? at - packet.at : after;
}

function stopAt(remark: string, out: Sink): number {
  out.text(remark);
  return STOP;
}
