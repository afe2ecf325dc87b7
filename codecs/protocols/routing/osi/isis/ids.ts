// IS-IS names a system by six bytes, a node by one more, and a link state PDU by two more.

import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";

export const SYSTEM_ID = 6, NODE_ID = 7, LSP_ID = 8;

/** Prints `label` and an identifier of `size` bytes, `1921.6800.1003.00-00`; on a cut, neither. */
export function printId(
  packet: Reader,
  out: Sink,
  label: string,
  offset: number,
  size: number,
): Sink {
  const at = packet.expect(offset, size);
  out.text(label);
  for (let i = 0; i < size; i++) {
    out.text(i === NODE_ID ? "-" : i > 0 && i % 2 === 0 ? "." : "").hex(packet.bytes[at + i], 2);
  }
  return out;
}
