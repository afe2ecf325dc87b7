// Multicast listener discovery, versions 1 (RFC 2710) and 2 (RFC 3810).

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printLabelledAddress } from "../../common/labelled.ts";
import { printGroupRecords, printSources } from "../multicast_groups.ts";
import { decodeTimeCode, MLD, RECORD_COUNT, RECORDS } from "../multicast_wire.ts";

const { maxResponse: MAX_DELAY, group: GROUP, size: V1_SIZE, interval: QUERY_INTERVAL } = MLD;
const { sourceCount: SOURCE_COUNT, sources: V2_QUERY_SIZE, addressSize: ADDRESS_SIZE } = MLD;
const SUPPRESS = 0x08, ROBUSTNESS = 0x07, QUERY_FLAGS = V1_SIZE;

export function printV1(packet: Reader, out: Sink): void {
  if (!packet.has(0, V1_SIZE)) return;
  out.text("max resp delay: ").dec(packet.u16(MAX_DELAY)).text(" addr: ").ipv6(packet, GROUP);
}

function printV2Query(packet: Reader, out: Sink): void {
  const verbose = packet.options.verbosity > 0;
  out.text(" v2");
  const delay = decodeTimeCode(packet.u16(MAX_DELAY), 12);
  if (verbose) out.text(" [max resp delay=").dec(delay).text("]");
  printLabelledAddress(packet, out, " [gaddr ", GROUP, ADDRESS_SIZE);
  if (verbose) {
    const flags = packet.u8(QUERY_FLAGS);
    if (flags & SUPPRESS) out.text(" sflag");
    if (flags & ROBUSTNESS) out.text(" robustness=").dec(flags & ROBUSTNESS);
    const interval = decodeTimeCode(packet.u8(QUERY_INTERVAL), 4);
    out.text(" qqi=").dec(interval);
  }
  const count = packet.u16(SOURCE_COUNT);
  if (count > 0) printSources(packet, out, V2_QUERY_SIZE, count, ADDRESS_SIZE);
  out.text("]");
}

export function printQuery(packet: Reader, out: Sink): void {
  if (packet.wireLength === V1_SIZE) printV1(packet, out);
  else if (packet.wireLength >= V2_QUERY_SIZE) printV2Query(packet, out);
  else out.text(" unknown-version (len ").dec(packet.wireLength).text(") ");
}

export function printV2Report(packet: Reader, out: Sink): void {
  if (packet.wireLength < RECORDS) {
    out.text(" [invalid len ").dec(packet.wireLength).text("]");
  } else printGroupRecords(packet, out, packet.u16(RECORD_COUNT), ADDRESS_SIZE);
}
