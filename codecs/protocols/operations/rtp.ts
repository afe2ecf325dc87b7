// RTP and RTCP (RFC 3550), RTP's first version, and the audio tool vat that came before them.

import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printFields } from "./fields.ts";

const SOURCE = 8, V1_HEADER_SIZE = 8, HEADER_SIZE = 12;
const SENDER_REPORT = 200, RECEIVER_REPORT = 201, DESCRIPTION = 202, GOODBYE = 203;
const RTCP_HEADER_SIZE = 8, SENDER_SIZE = 20, REPORT_SIZE = 24, VAT_SIZE = 8;

function printTooShort(out: Sink, name: string, length: number, least: number): void {
  out.text(name).text(", length ").dec(length).text(" < ").dec(least);
}

/** Whether the options (version 1) or the extension (version 2) at the window end in the packet. */
function extrasFit(packet: Reader, version1: boolean): boolean {
  for (let more = true; more;) {
    const word = packet.u32(0), size = 4 * (version1 ? word >> 16 & 0xff : (word & 0xffff) + 1);
    if (size === 0 || size > packet.wireLength) return false;
    packet.skip(size);
    more = version1 && word >>> 31 === 0;
  }
  return true;
}

export function printRtp(packet: Reader, out: Sink): void {
  const { wireLength } = packet;
  packet.protocol = "rtp";
  if (wireLength < V1_HEADER_SIZE) return printTooShort(out, "udp/rtp", wireLength, V1_HEADER_SIZE);
  const time = packet.u32(4), first = packet.u32(0), version1 = first >>> 30 === 1;
  const size = version1 ? V1_HEADER_SIZE : HEADER_SIZE;
  if (wireLength < size) return printTooShort(out, "udp/rtp", wireLength, size);
  const extended = first & (version1 ? 0x800000 : 0x10000000),
    marked = first & (version1 ? 0x400000 : 0x800000);
  out.text(version1 ? "udp/rtpv1 " : "udp/rtp ").dec(wireLength - size);
  out.text(" c").dec(first >> 16 & (version1 ? 0x3f : 0x7f));
  out.text(extended ? " +" : " ").text(marked ? "* " : " ");
  out.dec(first & 0xffff).text(" ").dec(time);
  if (packet.options.verbosity === 0) return;
  printFields(packet, out, [[" ", SOURCE, 4]]);
  if (extended && !extrasFit(packet.skip(size), version1)) out.text(version1 ? " !opt" : " !ext");
}

function printReport(report: Reader, out: Sink): void {
  report.expect(0, REPORT_SIZE);
  if (report.options.verbosity > 0) out.text(" ").dec(report.u32(0));
  out.text(" ").dec(report.u24(5)).text("l ").dec(report.u32(8)).text("s ").dec(report.u32(12));
  out.text("j @").fixed(report.u32(16) / 65536, 2).text("+").fixed(report.u32(20) / 65536, 2);
}

/** Prints one packet of a compound, and gives its size. */
function printControl(packet: Reader, out: Sink): number {
  packet.expect(0, RTCP_HEADER_SIZE);
  const type = packet.u8(1), size = 4 * (packet.u16(2) + 1), count = packet.u8(0) & 31;
  const isReport = type === SENDER_REPORT || type === RECEIVER_REPORT;
  const reports = RTCP_HEADER_SIZE + (type === SENDER_REPORT ? SENDER_SIZE : 0);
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
  for (let i = 0; isReport && i < count; i++) {
    printReport(packet.from(reports), out);
  }
  return size;
}

export function printRtcp(packet: Reader, out: Sink): void {
  packet.protocol = "rtcp";
  while (packet.captured > 0) packet.skip(printControl(packet, out));
}

export function printVat(packet: Reader, out: Sink): void {
  const { wireLength } = packet;
  packet.protocol = "vat";
  if (wireLength < 2) return printTooShort(out, "udp/va/vat", wireLength, 2);
  const first = packet.u16(0);
  if (first & 0xf060) {
    out.text("udp/vt ").dec(wireLength).text(" ").dec(first & 0x3ff);
    return void out.text(" / ").dec(first >> 10);
  }
  if (wireLength < VAT_SIZE) return printTooShort(out, "udp/vat", wireLength, VAT_SIZE);
  const time = packet.u32(4), format = first & 0x1f, sites = first >> 8 & 0x3f;
  out.text("udp/vat ").dec(wireLength - VAT_SIZE).text(" c").dec(packet.u16(2));
  out.text(" ").dec(time).text(first & 0x80 ? "*" : "");
  if (format !== 0) out.text(" f").dec(format);
  if (sites !== 0) out.text(" s").dec(sites);
}
