// NTP's 64-bit timestamps (RFC 5905 §6), which other protocols borrow.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { SECONDS_TO_1970 } from "../application/ntp/wire.ts";

/** Prints whole seconds and 32 bits of fraction as `12.500000000`. */
export function printNtpSeconds(seconds: number, fraction: number, out: Sink): Sink {
  return out.dec(seconds).text(".").padded(Math.floor(fraction / 2 ** 32 * 1e9), 9);
}

/** Prints `3758096384.500000000 (2019-02-02T11:39:44Z)`. */
export function printNtpTime(packet: Reader, out: Sink, offset: number): Sink {
  const seconds = packet.u32(offset);
  printNtpSeconds(seconds, packet.u32(offset + 4), out);
  if (seconds === 0) return out;
  const date = new Date((seconds - SECONDS_TO_1970) * 1000).toISOString();
  return out.text(" (").text(date.slice(0, -".000Z".length)).text("Z)");
}
