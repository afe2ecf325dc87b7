// RTP's control protocol (RFC 3550 §6).

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const SENDER_REPORT = 200, RECEIVER_REPORT = 201, DESCRIPTION = 202, GOODBYE = 203;
const HEADER_SIZE = 8, SENDER_SIZE = 20, REPORT_SIZE = 24;

function printReport(report: Reader, out: Sink): void {
  report.expect(0, REPORT_SIZE);
  if (report.options.verbosity > 0) out.text(" ").dec(report.u32(0));
  out.text(" ").dec(report.u24(5)).text("l ").dec(report.u32(8)).text("s ").dec(report.u32(12));
  out.text("j @").fixed(report.u32(16) / 65536, 2).text("+").fixed(report.u32(20) / 65536, 2);
}

/** Prints one packet of a compound, and gives its size. */
function printControl(packet: Reader, out: Sink): number {
  packet.expect(0, HEADER_SIZE);
  const type = packet.u8(1), size = 4 * (packet.u16(2) + 1), count = packet.u8(0) & 31;
  const isReport = type === SENDER_REPORT || type === RECEIVER_REPORT;
  const reports = HEADER_SIZE + (type === SENDER_REPORT ? SENDER_SIZE : 0);
  if (isReport) {
    out.text(type === SENDER_REPORT ? " sr" : " rr");
    if (size !== reports + count * REPORT_SIZE) out.text(" [").dec(size).text("]");
  } else if (type === DESCRIPTION || type === GOODBYE) {
    out.text(type === GOODBYE ? " bye " : " sdes ").dec(size);
  } else {
    out.text(" type-0x").hex(type).text(" ").dec(size);
    return size;
  }
  if (packet.options.verbosity > 0) out.text(" ").dec(packet.u32(4));
  if (type === SENDER_REPORT) {
    packet.expect(0, reports);
    out.text(" @").fixed(packet.u32(8) + packet.u32(12) / 2 ** 32, 2).text(" ").dec(packet.u32(16));
    out.text(" ").dec(packet.u32(20)).text("p ").dec(packet.u32(24)).text("b");
  }
  if (isReport && count > 1) out.text(" c").dec(count);
  // A tcpdump quirk: it shows the first report in place of each.
  for (let i = 0; isReport && i < count; i++) printReport(packet.from(reports), out);
  return size;
}

export function printRtcp(packet: Reader, out: Sink): void {
  packet.protocol = "rtcp";
  while (packet.captured > 0) packet.skip(printControl(packet, out));
}
