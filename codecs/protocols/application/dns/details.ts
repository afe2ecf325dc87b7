// What only `-v` and beyond print of a record.

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printName } from "../../common/domain_names.ts";
import { printDuration } from "../../common/durations.ts";
import { STOP } from "./wire.ts";

const SOA_NUMBERS = 5;

export function printTtl(seconds: number, out: Sink): void {
  printDuration(seconds, out.text(" [")).text("]");
}

export function printSoa(packet: Reader, out: Sink, at: number): boolean {
  if ((at = printName(packet, out.text(" "), at)) === STOP) return false;
  if ((at = printName(packet, out.text(" "), at)) === STOP) return false;
  if (!packet.has(at, 4 * SOA_NUMBERS)) return false;
  for (let i = 0; i < SOA_NUMBERS; i++) out.text(" ").dec(packet.u32(at + 4 * i));
  return true;
}

/** RFC 8945 §4.2. */
export function printTsig(packet: Reader, out: Sink, at: number): boolean {
  if ((at = printName(packet, out.text(" "), at)) === STOP) return false;
  at += 6;
  for (const label of [" fudge=", " maclen=", " origid=", " error=", " otherlen="]) {
    if (!packet.has(at, 2)) return false;
    out.text(label).dec(packet.u16(at));
    at += label === " maclen=" ? 2 + packet.u16(at) : 2;
  }
  return true;
}
