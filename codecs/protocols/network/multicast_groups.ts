// What IGMPv3 (RFC 3376) and MLDv2 (RFC 3810) share. They differ in the size of an address.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printLabelledAddress } from "../common/labelled.ts";
import { RECORD_GROUP, RECORD_SOURCE_COUNT, RECORD_TYPE, RECORDS } from "./multicast_wire.ts";

const RECORD_TYPES = names({
  1: "is_in",
  2: "is_ex",
  3: "to_in",
  4: "to_ex",
  5: "allow",
  6: "block",
});

/** Prints how many sources there are, or with `-vv` the sources. */
export function printSources(
  packet: Reader,
  out: Sink,
  at: number,
  count: number,
  size: number,
): void {
  if (at + count * size > packet.wireLength) out.text(" [invalid number of sources]");
  else if (packet.options.verbosity < 2) out.text(", ").dec(count).text(" source(s)");
  else {
    out.text(" {");
    for (let i = 0; i < count; i++) printLabelledAddress(packet, out, " ", at + i * size, size);
    out.text(" }");
  }
}

/** Prints how many records a report has, and with `-v` the records. */
export function printGroupRecords(packet: Reader, out: Sink, count: number, size: number): void {
  out.text(", ").dec(count).text(" group record(s)");
  if (packet.options.verbosity === 0) return;
  // As tcpdump does, this takes no account of auxiliary data.
  for (let at = RECORDS; count > 0; count--) {
    const sources = at + RECORD_GROUP + size;
    if (sources > packet.wireLength) return void out.text(" [invalid number of groups]");
    printLabelledAddress(packet, out, " [gaddr ", at + RECORD_GROUP, size);
    const unknown = size === 4 ? " [v3-report-#%u]" : " [v2-report-#%u]";
    out.text(" ").name(RECORD_TYPES, packet.u8(at + RECORD_TYPE), unknown);
    const sourceCount = packet.u16(at + RECORD_SOURCE_COUNT);
    at = sources + sourceCount * size;
    if (at > packet.wireLength) {
      return void out.text(" [invalid number of sources ").dec(sourceCount).text("]");
    }
    printSources(packet, out, sources, sourceCount, size);
    out.text("]");
  }
}
