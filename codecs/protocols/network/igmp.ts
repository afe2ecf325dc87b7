// IGMP versions 1 to 3 (RFC 1112, RFC 2236, RFC 3376), and multicast traceroute.

import { protocolNamed } from "../../text/dispatch.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printDuration } from "../common/durations.ts";
import { plainChecksum } from "./ip_checksums.ts";
import { printGroupRecords, printSources } from "./multicast_groups.ts";
import * as wire from "./multicast_wire.ts";

const { IGMP_QUERY: QUERY, IGMP_V1_REPORT: V1_REPORT, IGMP_V3_REPORT: V3_REPORT } = wire;
const { decodeTimeCode, DEFAULT_RESPONSE_TIME, IGMP, RECORD_COUNT } = wire;
const { type: TYPE, maxResponse: MAX_RESPONSE, checksum: CHECKSUM, group: GROUP, size: SIZE } =
  IGMP;
const { sourceCount: SOURCE_COUNT, sources: V3_QUERY_SIZE, addressSize: ADDRESS_SIZE } = IGMP;
const DVMRP_TYPE = 0x13, PIM_V1_TYPE = 0x14, TRACE_RESPONSE = 0x1e, TRACE = 0x1f;
const V3_REPORT_SIZE = 16;
const TRACE_SRC = 8, TRACE_DST = 12, TRACE_REPLY_TO = 16, TRACE_TTL = 20, TRACE_ID = 21;
const TRACE_SIZE = 24;
/** In tenths of a second. */
const ONE_MINUTE = 600;

const GROUP_MESSAGES = names({
  [V1_REPORT]: "igmp v1 report ",
  [wire.IGMP_V2_REPORT]: "igmp v2 report ",
  [wire.IGMP_LEAVE]: "igmp leave ",
});
const DVMRP = protocolNamed("dvmrp"), PIM_V1 = protocolNamed("pimv1");

function printOddLength(packet: Reader, out: Sink): void {
  if (packet.wireLength !== SIZE) out.text(" [len ").dec(packet.wireLength).text("]");
}

function printInvalidLength(packet: Reader, out: Sink): void {
  out.text(" [invalid len ").dec(packet.wireLength).text("]");
}

function hasV3Length(packet: Reader, out: Sink, least: number): boolean {
  const valid = packet.wireLength >= least && packet.wireLength % 4 === 0;
  if (!valid) printInvalidLength(packet, out);
  return valid;
}

function printV3Query(packet: Reader, out: Sink): void {
  out.text(" v3");
  if (!hasV3Length(packet, out, V3_QUERY_SIZE)) return;
  const tenths = decodeTimeCode(packet.u8(MAX_RESPONSE), 4);
  if (tenths !== DEFAULT_RESPONSE_TIME) {
    out.text(" [max resp time ");
    if (tenths < ONE_MINUTE) out.dec(tenths / 10 | 0).text(".").dec(tenths % 10).text("s");
    else printDuration(tenths / 10 | 0, out);
    out.text("]");
  }
  if (packet.i32(GROUP) === 0) return;
  out.text(" [gaddr ").ipv4(packet, GROUP);
  const count = packet.u16(SOURCE_COUNT);
  if (count > 0) printSources(packet, out, V3_QUERY_SIZE, count, ADDRESS_SIZE);
  out.text("]");
}

function printQuery(packet: Reader, out: Sink): void {
  out.text("igmp query");
  if (packet.wireLength >= V3_QUERY_SIZE) return printV3Query(packet, out);
  const tenths = packet.u8(MAX_RESPONSE);
  out.text(tenths === 0 ? " v1" : " v2");
  if (tenths !== 0 && tenths !== DEFAULT_RESPONSE_TIME) {
    out.text(" [max resp time ").dec(tenths).text("]");
  }
  if (packet.i32(GROUP) !== 0) out.text(" [gaddr ").ipv4(packet, GROUP).text("]");
  printOddLength(packet, out);
}

function printTrace(packet: Reader, out: Sink, name: string): void {
  if (packet.wireLength < TRACE_SIZE) return printInvalidLength(packet, out);
  const id = packet.u24(TRACE_ID);
  out.text(name).dec(id).text(": ").ipv4(packet, TRACE_SRC).text(" to ").ipv4(packet, TRACE_DST);
  out.text(" reply-to ").ipv4(packet, TRACE_REPLY_TO);
  const isMulticast = packet.u8(TRACE_REPLY_TO) >> 4 === 0xe;
  if (isMulticast) out.text(" with-ttl ").dec(packet.u8(TRACE_TTL));
}

function printMessage(packet: Reader, out: Sink): void {
  const type = packet.u8(TYPE);
  if (type === QUERY) printQuery(packet, out);
  else if (GROUP_MESSAGES.byValue.has(type)) {
    packet.need(GROUP, ADDRESS_SIZE);
    out.name(GROUP_MESSAGES, type).ipv4(packet, GROUP);
    if (type === V1_REPORT) printOddLength(packet, out);
  } else if (type === V3_REPORT) {
    if (!hasV3Length(packet, out.text("igmp v3 report"), V3_REPORT_SIZE)) return;
    printGroupRecords(packet, out, packet.u16(RECORD_COUNT), ADDRESS_SIZE);
  } else if (type === DVMRP_TYPE) {
    out.text("igmp dvmrp");
    if (packet.wireLength < SIZE) printOddLength(packet, out);
    else DVMRP.print(packet.from(0), out);
  } else if (type === PIM_V1_TYPE) PIM_V1.print(packet.from(0), out.text("igmp pimv1"));
  else if (type === TRACE || type === TRACE_RESPONSE) {
    printTrace(packet, out, type === TRACE ? "mtrace " : "mresp ");
  } else out.text("igmp-").dec(type);
}

export function printIgmp(packet: Reader, out: Sink): void {
  const { options, wireLength } = packet;
  if (packet.context.ipVersion !== 4) return out.text("[IGMP requires IPv4]").invalid();
  packet.protocol = "igmp";
  if (options.quiet) return void out.text("igmp");
  printMessage(packet, out);
  const verifies = options.verbosity > 0 && wireLength >= GROUP && packet.has(0, wireLength);
  if (verifies && plainChecksum(packet, 0, wireLength) !== 0) {
    out.text(" bad igmp cksum ").hex(packet.u16(CHECKSUM)).text("!");
  }
}
