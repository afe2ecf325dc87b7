// Domain names as DNS encodes them (RFC 1035 §3.1, §4.1.4; RFC 2673 for bit labels).

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import * as wire from "../application/dns/wire.ts";

const { BIT_LABEL, END, LABEL, MAX_NAME, NO_MESSAGE, POINTER, STOP } = wire;
const KIND = 0xc0, RESERVED = 0x80, DOT = 0x2e, SPACE = 0x20, DELETE = 0x7f;

const labels = new wire.Labels();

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

/** Prints `bytes[at..end)`. */
function printLabel(bytes: Uint8Array, at: number, end: number, out: Sink): void {
  const text = out.bytes;
  let to = out.length;
  for (; at < end; at++) {
    const code = bytes[at];
    if (code >= SPACE && code < DELETE) text[to++] = code;
    else {
      out.length = to;
      to = out.char(code).length;
    }
  }
  out.length = to;
}

/**
 * Prints the name at `offset`, with a dot after each label, and gives the offset after it, or
 * `STOP`. Pointers count from the offset `message`.
 */
export function printName(packet: Reader, out: Sink, offset: number, message = 0): number {
  const { bytes, end } = packet, start = packet.at + offset;
  let total = 0;
  labels.start(bytes, start, end, message === NO_MESSAGE ? NO_MESSAGE : packet.at + message);
  for (let found = labels.next(); found !== END; found = labels.next()) {
    const { at, size } = labels;
    if (found === LABEL) {
      const shown = Math.min(size, Math.max(0, MAX_NAME - total));
      printLabel(bytes, at, Math.min(at + shown, end), out);
      if (at + shown > end) return STOP;
      total += size;
    } else if (found === wire.CUT) return STOP;
    else if (found === wire.DANGLING) {
      // tcpdump takes this for the name's end, unless half a pointer is all that there is.
      if (size >= POINTER && at === start + 1) return STOP;
      break;
    } else if (found === wire.BAD_POINTER) {
      return message === NO_MESSAGE ? STOP : stopAt("<BAD PTR>", out);
    } else if ((size & KIND) === RESERVED) return stopAt("<BAD LABEL TYPE>", out);
    else if (size === BIT_LABEL) {
      const used = printBitLabel(packet, out, at - packet.at);
      if (used === STOP) return STOP;
      labels.skip(used);
    } else return stopAt(">", out.text("<ELT ").dec(size & ~KIND));
    if (total <= MAX_NAME) out.byte(DOT);
    total++;
  }
  if (bytes[start] === 0) out.byte(DOT);
  if (total > MAX_NAME) out.text("<DOMAIN NAME TOO LONG>");
  return labels.after - packet.at;
}

function stopAt(remark: string, out: Sink): number {
  out.text(remark);
  return STOP;
}
