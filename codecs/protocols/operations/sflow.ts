// sFlow version 5 (sflow.org/sflow_version_5.txt).

import { printHex } from "../../text/hex_dump.ts";
import { listed, type Names, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printUnsupported } from "../common/faults.ts";
import { type Field, type Format, printFields, series } from "../common/fields.ts";
import { printTooShort } from "../common/lengths.ts";
import { printAddress } from "../common/prefixes.ts";

const VERSION = 0, ADDRESS_TYPE = 4, AGENT = 8, HEADER_SIZE = 28, ITEM_HEADER_SIZE = 8;
const IPV4_AGENT = 1;
const LINE = "\n\t      ";

interface Layout {
  name: string;
  /** The least size. */
  size?: number;
  fields?: Field[];
}

const withNumber = (table: Names, nameFirst: boolean): Format => (packet, out, at) => {
  const value = packet.u32(at);
  if (nameFirst) out.named(table, value);
  else out.dec(value).text(" (").name(table, value).text(")");
};
const upOrDown = (bit: number): Format => (packet, out, at) =>
  out.text(packet.u32(at) & bit ? "up" : "down");
const traffic = (at: number, direction: string): Field[] => [
  [`${LINE}${direction} octets `, "u64", at],
  ...series(
    at + 8,
    "u32",
    ", unicast pkts ",
    ", multicast pkts ",
    ", broadcast pkts ",
    ", discards ",
    `${LINE}${direction} errors `,
  ),
];

const FLOW_RECORDS: Record<number, Layout> = {
  1: {
    name: "Raw packet",
    size: 16,
    fields: [
      [LINE + "protocol ", withNumber(names({ 1: "Ethernet", 11: "IPv4", 12: "IPv6" }), true)],
      ...series(4, "u32", ", length ", ", stripped bytes ", ", header_size "),
    ],
  },
  2: {
    name: "Ethernet frame",
    size: 24,
    fields: [[LINE + "frame len ", "u32"], [", type ", "u32", 20]],
  },
  3: { name: "IPv4 Data" },
  4: { name: "IPv6 Data" },
  1001: {
    name: "Extended Switch data",
    size: 16,
    fields: series(0, "u32", LINE + "src vlan ", ", src pri ", ", dst vlan ", ", dst pri "),
  },
  1002: { name: "Extended Router data" },
  1003: { name: "Extended Gateway data" },
  1004: { name: "Extended User data" },
  1005: { name: "Extended URL data" },
  1006: { name: "Extended MPLS data" },
  1007: { name: "Extended NAT data" },
  1008: { name: "Extended MPLS tunnel" },
  1009: { name: "Extended MPLS VC" },
  1010: { name: "Extended MPLS FEC" },
  1011: { name: "Extended MPLS LVP FEC" },
  1012: { name: "Extended VLAN Tunnel" },
};

const COUNTER_RECORDS: Record<number, Layout> = {
  1: {
    name: "Generic counter",
    size: 88,
    fields: [
      ...series(0, "u32", LINE + "ifindex ", ", iftype "),
      [", ifspeed ", "u64", 8],
      [
        ", ifdirection ",
        withNumber(listed(["unknown", "full-duplex", "half-duplex", "in", "out"]), false),
        16,
      ],
      [LINE + "ifstatus ", "u32", 20],
      [", adminstatus: ", upOrDown(1), 20],
      [", operstatus: ", upOrDown(2), 20],
      ...traffic(24, "In"),
      [", unknown protos ", "u32", 52],
      ...traffic(56, "Out"),
      [", promisc mode ", "u32", 84],
    ],
  },
  2: {
    name: "Ethernet counter",
    size: 52,
    // deno-fmt-ignore
    fields: series(0, "u32",
      LINE + "align errors ", ", fcs errors ", ", single collision ", ", multiple collision ",
      ", test error ", LINE + "deferred ", ", late collision ", ", excessive collision ",
      ", mac trans error ", LINE + "carrier error ", ", frames too long ", ", mac receive errors ",
      ", symbol errors "),
  },
  3: { name: "Token ring counter" },
  4: {
    name: "100 BaseVG counter",
    size: 80,
    fields: [
      [LINE + "in high prio frames ", "u32"],
      [", in high prio octets ", "u64", 4],
      [LINE + "in norm prio frames ", "u32", 12],
      [", in norm prio octets ", "u64", 16],
      ...series(24, "u32", LINE + "in ipm errors ", ", oversized ", ", in data errors "),
      ...series(36, "u32", ", null addressed frames ", LINE + "out high prio frames "),
      [", out high prio octets ", "u64", 44],
      [", trans into frames ", "u32", 52],
      ...series(56, "u64", LINE + "in hc high prio octets ", ", in hc norm prio octets "),
      [", out hc high prio octets ", "u64", 72],
    ],
  },
  5: {
    name: "Vlan counter",
    size: 28,
    fields: [
      [LINE + "vlan_id ", "u32"],
      [", octets ", "u64", 4],
      ...series(12, "u32", ", unicast_pkt ", ", multicast_pkt ", ", broadcast_pkt ", ", discards "),
    ],
  },
  1001: {
    name: "Processor counter",
    size: 28,
    // A tcpdump quirk: free memory has the label of total memory.
    fields: [
      ...series(0, "u32", LINE + "5sec ", ", 1min ", ", 5min "),
      ...series(12, "u64", ", total_mem ", ", total_mem "),
    ],
  },
};

const SOURCE: Field[] = [[" seqnum ", "u32"], [", type ", "u8", 4], [", idx ", "u24", 5]];
const WIDE_SOURCE = series(0, "u32", " seqnum ", ", type ", ", idx ");
const RATES = [", rate ", ", pool ", ", drops "];
/** The last word of each is its number of records. */
const SAMPLES: Record<number, Required<Layout> & { flows: boolean }> = {
  1: {
    name: "flow sample",
    size: 32,
    flows: true,
    fields: [...SOURCE, ...series(8, "u32", ...RATES, ", input ", " output ", " records ")],
  },
  2: {
    name: "counter sample",
    size: 12,
    flows: false,
    fields: [...SOURCE, [", records ", "u32", 8]],
  },
  3: {
    name: "expanded flow sample",
    size: 44,
    flows: true,
    fields: [...WIDE_SOURCE, ...series(12, "u32", ...RATES), [", records ", "u32", 40]],
  },
  4: {
    name: "expanded counter sample",
    size: 16,
    flows: false,
    fields: [...WIDE_SOURCE, [", records ", "u32", 12]],
  },
};

/** This and the next say whether the lengths hold. */
function printRecords(packet: Reader, out: Sink, count: number, flows: boolean): boolean {
  for (; count > 0; count--) {
    if (packet.wireLength < ITEM_HEADER_SIZE) return false;
    const size = packet.u32(4), tag = packet.u32(0);
    // A tcpdump quirk: a counter's enterprise is taken from the bits above 20, not above 12.
    const enterprise = tag >>> (flows ? 12 : 20), type = tag & 0xfff;
    const layout = enterprise === 0 ? (flows ? FLOW_RECORDS : COUNTER_RECORDS)[type] : undefined;
    out.text("\n\t    enterprise ").dec(enterprise).text(flows ? " " : ", ");
    out.text(layout?.name ?? "Unknown").text(" (").dec(type).text(") length ").dec(size);
    if (packet.skip(ITEM_HEADER_SIZE).wireLength < size) return false;
    if (layout?.fields) {
      if (packet.wireLength < layout.size!) return false;
      printLines(packet, out, layout.fields);
    } else if (enterprise === 0 && !layout && packet.options.verbosity <= 1) {
      printHex(packet, out, "\n\t\t", 0, size);
    }
    packet.skip(size);
  }
  return true;
}

/** Prints fields, but no part of a line that is cut. */
function printLines(packet: Reader, out: Sink, fields: Field[]): void {
  for (let start = 0, end = 1; start < fields.length; start = end++) {
    while (end < fields.length && !fields[end][0].startsWith(LINE)) end++;
    out.wholeOrNothing(() => printFields(packet, out, fields.slice(start, end)), packet);
  }
}

function printSamples(packet: Reader, out: Sink, count: number): boolean {
  for (; count > 0 && packet.wireLength > 0; count--) {
    const size = packet.u32(4), type = packet.u32(0) & 0xfff, layout = SAMPLES[type];
    if (packet.wireLength < ITEM_HEADER_SIZE) return false;
    packet.skip(ITEM_HEADER_SIZE);
    out.text("\n\t").text(layout?.name ?? "Unknown");
    out.text(" (").dec(type).text("), length ").dec(size).text(",");
    if (type === 0 || size === 0) return true;
    if (packet.wireLength < size) return false;
    packet.need(0, size);
    if (layout) {
      if (packet.wireLength < layout.size) return false;
      printFields(packet, out, layout.fields);
      if (!printRecords(packet.from(layout.size), out, packet.u32(layout.size - 4), layout.flows)) {
        return false;
      }
    } else if (packet.options.verbosity <= 1) printHex(packet, out, "\n\t    ", 0, size);
    packet.skip(size);
  }
  return true;
}

export function printSflow(packet: Reader, out: Sink): void {
  const { wireLength } = packet;
  packet.protocol = "sflow";
  packet.need(0, HEADER_SIZE);
  const agentSize = packet.u32(ADDRESS_TYPE) === IPV4_AGENT ? 4 : 16, rest = AGENT + agentSize;
  if (wireLength < HEADER_SIZE) {
    out.text("sFlowv").dec(packet.u32(VERSION));
    return printTooShort(out.text(" "), wireLength, HEADER_SIZE);
  }
  const version = packet.u32(VERSION), verbose = packet.options.verbosity > 0;
  if (version !== 5) return printUnsupported(out, "sFlow ", version);
  packet.need(rest, verbose ? 16 : 4);
  out.text(agentSize === 4 ? "sFlowv5, IPv4 agent " : "sFlowv5, IPv6 agent ");
  printAddress(packet, out, AGENT, agentSize).text(", agent-id ").dec(packet.u32(rest));
  if (verbose) {
    printFields(packet, out, series(rest + 4, "u32", ", seqnum ", ", uptime ", ", samples "));
  }
  out.text(", length ").dec(wireLength);
  if (verbose && !printSamples(packet.from(rest + 16), out, packet.u32(rest + 12))) out.invalid();
}
