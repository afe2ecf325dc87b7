// The configuration testing protocol (Ethernet version 2 §8). Its numbers are little-endian.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const REPLY = 1, FORWARD = 2;
const FUNCTIONS = names({ [REPLY]: "Reply", [FORWARD]: "Forward Data" }, " invalid (%u)");

function printMessage(message: Reader, out: Sink): boolean {
  if (message.wireLength < 2) return false;
  const code = message.u16le(0), size = code === REPLY ? 2 : 6;
  out.text(", ").name(FUNCTIONS, code);
  if (code === REPLY || code === FORWARD) {
    if (message.skip(2).wireLength < size) return false;
    message.need(0, size);
    if (code === REPLY) out.text(", receipt number ").dec(message.u16le(0));
    else out.text(", forwarding address ").mac(message, 0);
    out.text(", data (").dec(message.wireLength - size).text(" octets)");
  }
  return true;
}

export function printEthernetLoopback(packet: Reader, out: Sink): void {
  packet.protocol = "loopback";
  out.text("Loopback");
  if (packet.wireLength < 2) return out.invalid();
  const skip = packet.u16le(0);
  out.text(", skipCount ").dec(skip).text(skip % 8 ? " (bogus)" : "");
  if (skip > packet.wireLength - 2 || !printMessage(packet.from(2 + skip), out)) out.invalid();
  packet.need(0, packet.wireLength);
}
