// RIPng (RFC 2080).

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const COMMAND = 0, VERSION = 1, HEADER_SIZE = 4;
const PREFIX = 0, TAG = 16, PREFIX_LENGTH = 18, METRIC = 19, ENTRY_SIZE = 20;
const REQUEST = 1, RESPONSE = 2, INFINITY = 16;

/** Prints ` ripng-resp 1: 2001:db8::/32 (2)`. */
export function printRipng(packet: Reader, out: Sink): void {
  packet.protocol = "ripng";
  const version = packet.u8(VERSION), command = packet.u8(COMMAND), length = packet.wireLength;
  if (version !== 1) return out.text(" [vers ").dec(version).text("]").invalid();
  if (command !== REQUEST && command !== RESPONSE) {
    return out.text(" ripng-").dec(command).text(" ?? ").dec(length).invalid();
  }
  if (length < HEADER_SIZE) return out.invalid();
  const entry = packet.skip(HEADER_SIZE), count = entry.wireLength / ENTRY_SIZE | 0;
  const ragged = entry.wireLength % ENTRY_SIZE !== 0;
  if (command === REQUEST && count === 1 && asksForAll(entry)) {
    return void out.text(" ripng-req dump");
  }
  out.text(command === REQUEST ? " ripng-req " : " ripng-resp ").dec(count);
  if (ragged) out.text("[").dec(length).text("]");
  out.text(":");
  for (let i = 0; i < count; i++, entry.skip(ENTRY_SIZE)) {
    out.text(packet.options.verbosity > 1 ? "\n\t" : " ");
    const bits = entry.u8(PREFIX_LENGTH), tag = entry.u16(TAG);
    out.ipv6(entry, PREFIX).text("/").dec(bits);
    if (tag !== 0) out.text(" [").dec(tag).text("]");
    const metric = command === RESPONSE ? entry.u8(METRIC) : 0;
    if (metric !== 0) out.text(" (").dec(metric).text(")");
  }
  if (ragged) out.invalid();
}

/** Whether this is the entry that requests the whole table (§2.4.1). */
function asksForAll(entry: Reader): boolean {
  return entry.u8(METRIC) === INFINITY && entry.u64(PREFIX) === 0n && entry.u64(PREFIX + 8) === 0n;
}
