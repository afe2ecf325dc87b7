// Data center bridging exchange, in the versions from before IEEE 802.1Qaz.

import { printHex } from "../../../text/hex_dump.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { bitField, type Organization } from "./organization.ts";

const HEADER_SIZE = 2, FEATURE_SIZE = 4, APPLICATION_SIZE = 6, PRIORITIES = 8;
const CONTROL = 1, PRIORITY_GROUPS = 2, FLOW_CONTROL = 3, APPLICATION = 4;

function printControl(item: Reader, out: Sink): void {
  out.text("\n\t      Sequence Number: ").dec(item.u32(2));
  out.text("\n\t      Acknowledgement Number: ").dec(item.u32(6));
}

function printGroups(item: Reader, out: Sink): void {
  out.text("\n\t      Priority Allocation");
  for (let i = 0; i < PRIORITIES; i++) {
    out.text("\n\t          PgId_").dec(i);
    out.text(": ").dec(item.u32(FEATURE_SIZE) >>> 28 - 4 * i & 15);
  }
  out.text("\n\t      Priority Group Allocation");
  for (let i = 0; i < PRIORITIES; i++) {
    out.text("\n\t          Pg percentage[").dec(i).text("]: ").dec(item.u8(8 + i));
  }
  out.text("\n\t      NumTCsSupported: ").dec(item.u8(16));
}

function printFlowControl(item: Reader, out: Sink): void {
  const enabled = item.u8(FEATURE_SIZE);
  out.text("\n\t      PFC Config (0x").upperHex(enabled, 2).text(")");
  for (let i = 0; i < PRIORITIES; i++) {
    out.text("\n\t          Priority Bit ").dec(i);
    out.text(enabled >> i & 1 ? ": Enabled" : ": Disabled");
  }
  out.text("\n\t      NumTCPFCSupported: ").dec(item.u8(FEATURE_SIZE + 1));
}

function printApplications(item: Reader, out: Sink): void {
  for (let at = FEATURE_SIZE; at + APPLICATION_SIZE <= item.wireLength; at += APPLICATION_SIZE) {
    const word = item.u24(at + 2);
    out.text("\n\t      Application Value");
    out.text("\n\t          Application Protocol ID: 0x").hex(item.u16(at), 4);
    out.text("\n\t          SF (0x").hex(word >> 22).text(") Application Protocol ID is ");
    out.text(word >> 22 ? "Socket Number" : "L2 EtherType");
    out.text("\n\t          OUI: 0x").hex(word & 0x3fffff, 6);
    out.text("\n\t          User Priority Map: 0x").hex(item.u8(at + 5), 2);
  }
}

const ITEMS: Record<
  number,
  [name: string, size: number, print: (item: Reader, out: Sink) => void]
> = {
  [CONTROL]: ["Control - Protocol Control", 10, printControl],
  [PRIORITY_GROUPS]: ["Feature - Priority Group", 17, printGroups],
  [FLOW_CONTROL]: ["Feature - Priority Flow Control", 6, printFlowControl],
  [APPLICATION]: ["Feature - Application", FEATURE_SIZE, printApplications],
};

function printItem(type: number, item: Reader, out: Sink): void {
  const [name, , print] = ITEMS[type];

  out.text("\n\t    ").text(name).text(" (type 0x").hex(type);
  out.text(", length ").dec(item.wireLength);
  out.text(")\n\t      Oper_Version: ").dec(item.u8(0));
  out.text("\n\t      Max_Version: ").dec(item.u8(1));
  if (type !== CONTROL) {
    out.text("\n\t      Info block(0x").upperHex(item.u8(2), 2);
    out.text("): Enable bit: ").dec(bitField(item.u8(2), 7, 1));
    out.text(", Willing bit: ").dec(bitField(item.u8(2), 6, 1));
    out.text(", Error Bit: ").dec(bitField(item.u8(2), 5, 1));
    out.text("\n\t      SubType: ").dec(item.u8(3));
  }
  print(item, out);
}

/** Says whether the last item was known, which is how tcpdump decides on a dump of the whole. */
function printItems(body: Reader, out: Sink): boolean {
  let known = true;
  while (body.wireLength >= HEADER_SIZE) {
    const type = body.u16(0) >> 9, length = body.u16(0) & 0x1ff;
    if (type === 0 || length === 0) break;
    if (body.skip(HEADER_SIZE).wireLength < length) return true;
    known = type in ITEMS;
    if (known && length < ITEMS[type][1]) return true;
    if (known) printItem(type, body.from(0, length), out);
    if (!known || body.options.verbosity > 1) printHex(body, out, "\n\t    ", 0, length);
    body.skip(length);
  }
  return known;
}

export const DCBX: Organization = {
  1: { name: "DCB Capability Exchange Protocol Rev 1" },
  2: { name: "DCB Capability Exchange Protocol Rev 1.01", print: printItems },
  other: { name: "unknown", print: printItems },
};
