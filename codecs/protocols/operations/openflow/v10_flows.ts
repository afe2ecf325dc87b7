// The matches and actions of OpenFlow 1.0 (§5.2.3, §5.2.4).

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { INVALID } from "../../common/faults.ts";
import { type Format, nameIn, printFields } from "../../common/fields.ts";
import { ETHER_ARP, ETHER_IPV4, IP_ICMP } from "../../numbers.ts";
import { exactly, type Messages, portNumber, printPart, VENDOR_TYPE } from "./parts.ts";
import { VENDOR_ACTION } from "./v10_vendors.ts";

export const MATCH_SIZE = 40;
const ETHER_TYPE = 22, PROTOCOL = 25, SOURCE = 28, DESTINATION = 32, ALL_WILDCARDS = 0x3fffff;
const ANY_TYPE = 0x10, ANY_PROTOCOL = 0x20, CONTROLLER = 0xfffd, MIN_ACTION_SIZE = 8;

export const PORT = portNumber(2, "NONE");
export const QUEUE = nameIn(4, names({ 0xffffffff: "ALL" }, "%u"));
const VLAN: Format = (body, out, at) => {
  const id = body.u16(at);
  if (id === 0xffff) out.text("NONE");
  else out.dec(id).text(id > 0 && id < 0xfff ? "" : " (bogus)");
};
const PRIORITY: Format = (body, out, at) =>
  out.dec(body.u8(at)).text(body.u8(at) > 7 ? " (bogus)" : "");

/** Prints the fields that are not wildcards, each on a line that starts with `margin`. */
export function printMatch(match: Reader, out: Sink, margin: string): void {
  const wildcards = match.u32(0);
  const field = (wildcard: number, name: string, at: number, format: Format) => {
    if (!(wildcards & wildcard)) printFields(match, out, [[`${margin}match ${name} `, format, at]]);
  };
  const prefix = (name: string, at: number, ignored: number) => {
    if (ignored < 32) field(0, name, at, () => out.ipv4(match, at).text("/").dec(32 - ignored));
  };
  if (wildcards & ~ALL_WILDCARDS) {
    out.text(margin).text("wildcards 0x").hex(wildcards, 8).text(" (bogus)");
  }
  field(0x1, "in_port", 4, PORT);
  field(0x4, "dl_src", 6, "mac");
  field(0x8, "dl_dst", 12, "mac");
  field(0x2, "dl_vlan", 18, VLAN);
  field(0x100000, "dl_vlan_pcp", 20, PRIORITY);
  field(ANY_TYPE, "dl_type", ETHER_TYPE, "x16");
  const type = wildcards & ANY_TYPE ? undefined : match.u16(ETHER_TYPE);
  field(0x200000, "nw_tos", 24, "x8");
  field(ANY_PROTOCOL, type === ETHER_ARP ? "arp_opcode" : "nw_proto", PROTOCOL, "u8");
  prefix("nw_src", SOURCE, wildcards >> 8 & 63);
  prefix("nw_dst", DESTINATION, wildcards >> 14 & 63);
  const icmp = type === ETHER_IPV4 && !(wildcards & ANY_PROTOCOL) && match.u8(PROTOCOL) === IP_ICMP;
  field(0x40, icmp ? "icmp_type" : "tp_src", 36, "u16");
  field(0x80, icmp ? "icmp_code" : "tp_dst", 38, "u16");
  match.need(0, MATCH_SIZE);
}

function printOutput(body: Reader, out: Sink): void {
  printFields(body, out, [[", port ", PORT]]);
  if (body.u16(0) === CONTROLLER) printFields(body, out, [[", max_len ", "u16", 2]]);
}

const SET_MAC = exactly(12, [[", dl_addr ", "mac"]]), SET_IP = exactly(4, [[", nw_addr ", "ipv4"]]);
const SET_PORT = exactly(4, [[", tp_port ", "u16"]]);
export const ACTIONS: Messages = [
  ["OUTPUT", exactly(4, printOutput)],
  ["SET_VLAN_VID", exactly(4, [[", vlan_vid ", VLAN]])],
  ["SET_VLAN_PCP", exactly(4, [[", vlan_pcp ", PRIORITY]])],
  ["STRIP_VLAN", exactly(4)],
  ["SET_DL_SRC", SET_MAC],
  ["SET_DL_DST", SET_MAC],
  ["SET_NW_SRC", SET_IP],
  ["SET_NW_DST", SET_IP],
  ["SET_NW_TOS", exactly(4, [[", nw_tos ", "x8"]])],
  ["SET_TP_SRC", SET_PORT],
  ["SET_TP_DST", SET_PORT],
  ["ENQUEUE", exactly(12, [[", port ", PORT], [", queue_id ", QUEUE, 8]])],
];

export function printActions(list: Reader, out: Sink, margin = "\n\t "): void {
  printPart(() => printActionList(list, out, margin), list.from(0), out);
}

function printActionList(list: Reader, out: Sink, margin: string): void {
  while (list.wireLength > 0) {
    if (list.wireLength < MIN_ACTION_SIZE) throw INVALID;
    const type = list.u16(0);
    const action = type === VENDOR_TYPE ? ["VENDOR", VENDOR_ACTION] as const : ACTIONS[type];
    out.text(margin).text("action type ");
    if (action) out.text(action[0]);
    else out.text("invalid (0x").hex(type, 4).text(")");
    const size = list.u16(2);
    out.text(", len ").dec(size);
    if (size < MIN_ACTION_SIZE || size > list.wireLength) throw INVALID;
    const mark = type === VENDOR_TYPE && size % 8 === 0 ? " (invalid)" : " (bogus)";
    if (action) printPart(action[1], list.from(4, size - 4), out, mark);
    list.skip(size).need(0, 0);
  }
}
