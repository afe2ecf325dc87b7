import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";

/** Prints an address of 0, 2 or 8 bytes, most significant byte first. */
export function printAddress(frame: Reader, out: Sink, at: number, size: number): Sink {
  if (size === 0) return out.text("none");
  frame.need(at, size);
  for (let i = size - 1; i >= 0; i--) {
    out.hex(frame.u8(at + i), 2).text(i > 0 && size > 2 ? ":" : "");
  }
  return out;
}
