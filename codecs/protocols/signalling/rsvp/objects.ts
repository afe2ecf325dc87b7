// RSVP's object classes (RFC 2205, 2747, 2961, 3209, 3473, 4090, 4124, 4875, 5063).

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { MD5_SIZE, printDigestVerdict } from "../../common/digests.ts";
import { ETHER_TYPE_NAMES } from "../../common/ether_types.ts";
import { bitsIn, type Field, nameIn, type PrintField, printFields } from "../../common/fields.ts";
import { each } from "../../common/lists.ts";
import { LSP_ENCODINGS, SWITCHING_CAPABILITIES } from "../../common/traffic_engineering.ts";
import { printIntServ, printRate } from "./int_serv.ts";
import * as lists from "./lists.ts";
import type { Outcome } from "./lists.ts";
import { PAYLOADS } from "./payloads.ts";

type Body = Field[] | ((value: Reader, out: Sink, indent: string, message: Reader) => Outcome);
type Types = Record<number, [name: string, minimumSize?: number, body?: Body] | undefined>;
type Address = "ipv4" | "ipv6";

/** In the header of a message. */
export const CHECKSUM = 2;
/** In an integrity object. */
const DIGEST = 16;
const SIZES = { ipv4: 4, ipv6: 16 }, FAMILIES = { ipv4: "\nIPv4", ipv6: "\nIPv6" };
const STYLES = names({ 10: "Fixed Filter", 17: "Wildcard Filter", 18: "Shared Explicit" });
const SESSION_FLAGS = bitNames({
  1: "Local Protection",
  2: "Label Recording",
  4: "SE Style",
  8: "Bandwidth protection",
  16: "Node protection",
});
const ADMIN_FLAGS = bitNames([
  [0x80000000, "Reflect"],
  [4, "Testing"],
  [2, "Admin-down"],
  [1, "Delete-in-progress"],
]);
const CAPABILITIES = bitNames([
  [4, "RecoveryPath Transmit Enabled"],
  [2, "RecoveryPath Desired"],
  [1, "RecoveryPath Srefresh Capable"],
]);
const ROUTING_PROBLEM = 24, TE_ERROR = 28, OLD_TE_ERROR = 125;
const ERRORS = names({
  [ROUTING_PROBLEM]: "Routing Problem",
  25: "Notify Error",
  [TE_ERROR]: "Diffserv TE Error",
  [OLD_TE_ERROR]: "Diffserv TE Error",
}, "unknown");
const ROUTING_PROBLEMS = names({
  1: "Bad EXPLICIT_ROUTE object",
  2: "Bad strict node",
  3: "Bad loose node",
  4: "Bad initial subobject",
  5: "No route available toward destination",
  6: "Unacceptable label value",
  7: "RRO indicated routing loops",
  8: "non-RSVP-capable router in the path",
  9: "MPLS label allocation failure",
  10: "Unsupported L3PID",
}, "unknown");
const TE_ERRORS = names({
  1: "Unexpected CT object",
  2: "Unsupported CT",
  3: "Invalid CT value",
  4: "CT/setup priority do not form a configured TE-Class",
  5: "CT/holding priority do not form a configured TE-Class",
  6: "CT/setup priority and CT/holding priority do not form a configured TE-Class",
  7: "Inconsistency between signaled PSC and signaled CT",
  8: "Inconsistency between signaled PHBs and signaled CT",
}, "unknown");

/** Types 1 and 2, which differ in their addresses alone. The size is that with IPv4. */
const byFamily = (size: number, body: (address: Address) => Body): Types => ({
  1: ["IPv4", size, body("ipv4")],
  2: ["IPv6", size + SIZES.ipv6 - SIZES.ipv4, body("ipv6")],
});
const tunnel = (label: string, first: Address | "x32", extended: Address): Field[] => {
  const size = first === "ipv6" ? 16 : 4;
  return [
    [label, first],
    [", Tunnel ID: ", "x16", size + 2],
    [", Extended Tunnel ID: ", extended, size + 4],
  ];
};
const multipointSender = (address: Address, groupAt: number): Field[] => [
  [FAMILIES[address] + " Tunnel Sender Address: ", address],
  [", LSP ID: ", "x16", SIZES[address] + 2],
  ["\nSub-Group Originator ID: ", address, SIZES[address] + 4],
  [", Sub-Group ID: ", "x16", groupAt],
];
const SENDERS: Types = {
  ...byFamily(
    8,
    (address) => [["\nSource Address: ", address], [", Source Port: ", "u16", SIZES[address] + 2]],
  ),
  12: ["IPv4 P2MP LSP Tunnel", 16, multipointSender("ipv4", 12)],
  13: ["IPv6 P2MP LSP Tunnel", 40, multipointSender("ipv6", 38)],
};
const hop = (address: Address): Body => (value, out, indent) => {
  const size = SIZES[address];
  printFields(value, out, [
    ["\nPrevious/Next Interface: ", address],
    [", Logical Interface Handle: ", "x32", size],
  ], indent);
  if (address === "ipv6" || value.wireLength > size + 4) return "dump";
};
const error = (address: Address): Body => (value, out, indent) => {
  const size = SIZES[address], code = value.u8(size + 1), detail = value.u16(size + 2);
  printFields(
    value,
    out,
    [["\nError Node Address: ", address], [", Flags: [", "x8", size]],
    indent,
  );
  out.text("]").text(indent).text("Error Code: ").named(ERRORS, code);
  const isTe = address === "ipv4" && (code === TE_ERROR || code === OLD_TE_ERROR);
  if (code === ROUTING_PROBLEM || isTe) {
    out.text(", Error Value: ").name(isTe ? TE_ERRORS : ROUTING_PROBLEMS, detail);
  } else if (address === "ipv4") out.text(", Unknown Error Value");
  else return;
  out.text(" (").dec(detail).text(")");
};
const withTlvs = (body: (address: Address) => Body): Types => ({
  ...byFamily(8, body),
  3: ["IPv4 plus opt. TLVs", 8, body("ipv4")],
  4: ["IPv6 plus opt. TLVs", 20, body("ipv6")],
});
const repeated = (size: number, fields: Field[]): Body => (list, out, indent) =>
  each(size, (entry) => printFields(entry, out, fields, indent))(list, out);
const LABELS: Types = {
  1: ["Label", 0, repeated(4, [["\nLabel: ", "u32"]])],
  2: ["Generalized Label", 4, [["\nGeneralized Label: ", "u32"]]],
  3: ["Waveband Switching", 12, [
    ["\nWaveband ID: ", "u32"],
    ["\nStart Label: ", "u32", 4],
    [", Stop Label: ", "u32", 8],
  ]],
};
const masked = (mask: number): PrintField => (value, out, at) => out.dec(value.u32(at) & mask);
const printCircuit: PrintField = (value, out, at) =>
  out.dec(value.u16(at) & 0xfff).text("/").dec(value.u16(at + 2) & 0xfff);
const NETWORK: Field = [
  "\nL3 Protocol ID: ",
  (value, out) => out.name(ETHER_TYPE_NAMES, value.u16(2), "Unknown Protocol (0x%04x)"),
];
const INSTANCES: Field[] = [["\nSource Instance: ", "x32"], [", Destination Instance: ", "x32", 4]];
const REROUTE: Field[] = [
  ["\nSetup Priority: ", "u8"],
  [", Holding Priority: ", "u8", 1],
  [", Hop-limit: ", "u8", 2],
  [", Bandwidth: ", printRate, 4],
];
const INT_SERV: Types = { 2: ["IntServ", 4, printIntServ] };
const ROUTE: Types = { 1: ["IPv4", 0, lists.printRoute] };
const CLASS_TYPE: Types = { 1: ["1", 4, [["\nCT: ", masked(7)]]] };

export const CLASSES: Record<number, [name: string, types?: Types] | undefined> = {
  1: ["Session", {
    ...byFamily(8, (address) => [
      [FAMILIES[address] + " DestAddress: ", address],
      [", Protocol ID: ", "x8", SIZES[address]],
      ["\nFlags: [", "x8", SIZES[address] + 1],
      ["], DestPort ", "u16", SIZES[address] + 2],
    ]),
    7: ["Tunnel IPv4", 12, tunnel("\nIPv4 Tunnel EndPoint: ", "ipv4", "ipv4")],
    8: ["Unknown", 36, tunnel("\nIPv6 Tunnel EndPoint: ", "ipv6", "ipv6")],
    11: ["UNI IPv4", 12, tunnel("\nIPv4 Tunnel EndPoint: ", "ipv4", "ipv4")],
    13: ["IPv4 P2MP LSP Tunnel", 12, tunnel("\nIPv4 P2MP LSP ID: ", "ipv4", "ipv4")],
    14: ["IPv6 P2MP LSP Tunnel", 26, tunnel("\nIPv6 P2MP LSP ID: ", "x32", "ipv6")],
  }],
  3: ["RSVP Hop", withTlvs(hop)],
  4: ["Integrity", { 1: ["Unknown", DIGEST + MD5_SIZE, printIntegrity] }],
  5: ["Time Values", { 1: ["1", 4, [["\nRefresh Period: ", "u32"], ["ms"]]] }],
  6: ["Error Spec", withTlvs(error)],
  7: ["Scope"],
  8: ["Style", {
    1: ["1", 4, [
      ["\nReservation Style: ", nameIn(3, STYLES), 1],
      [", Flags: [", "x8"],
      ["]"],
    ]],
  }],
  9: ["Flowspec", { 1: ["obsolete"], ...INT_SERV }],
  10: ["FilterSpec", {
    ...SENDERS,
    3: ["IPv6 Flow-label", 20, [["\nSource Address: ", "ipv6"], [", Flow Label: ", "u24", 17]]],
    7: ["Tunnel IPv4", 8, [["\nSource Address: ", "ipv4"], [", LSP-ID: ", "x16", 6]]],
    // A tcpdump quirk: it shows the start of the IPv6 address as IPv4.
    8: ["Unknown", 20, [["\nSource Address: ", "ipv4"], [", LSP-ID: ", "x16", 18]]],
  }],
  11: ["Sender Template", {
    ...SENDERS,
    7: ["Tunnel IPv4", 8, [["\nIPv4 Tunnel Sender Address: ", "ipv4"], [", LSP-ID: ", "x16", 6]]],
  }],
  12: ["Sender TSpec", INT_SERV],
  13: ["Adspec", INT_SERV],
  14: ["Policy Data"],
  15: ["Confirm", byFamily(4, (address) => [[FAMILIES[address] + " Receiver Address: ", address]])],
  16: ["Label", LABELS],
  19: ["Label Request", {
    1: ["without label range", 0, repeated(4, [NETWORK])],
    2: ["with ATM label range", 12, [
      NETWORK,
      [
        ",",
        (value, out) => out.text(value.i8(4) < 0 ? "no merge capability" : " merge capability"),
      ],
      ["\nMinimum VPI/VCI: ", printCircuit, 4],
      ["\nMaximum VPI/VCI: ", printCircuit, 8],
    ]],
    3: ["with FR label range", 12, [
      NETWORK,
      ["\nMinimum/Maximum DLCI: ", masked(0x7fffff), 4],
      ["/", masked(0x7fffff), 8],
      [", ", (value, out) => out.text(["10", "", "23", ""][value.u16(4) >> 7 & 3])],
      [" bit DLCI"],
    ]],
    4: ["Generalized Label", 4, printGeneralizedRequest],
  }],
  20: ["ERO", ROUTE],
  21: ["RRO", ROUTE],
  22: ["Hello", { 1: ["Hello Request", 8, INSTANCES], 2: ["Hello Ack", 8, INSTANCES] }],
  23: ["Message ID", { 1: ["1", 4, lists.printMessageIds] }],
  24: ["Message ID Ack", {
    1: ["Message id ack", 4, lists.printMessageIds],
    2: ["Message id nack", 4, lists.printMessageIds],
  }],
  25: ["Message ID List", { 1: ["1", 4, lists.printMessageIds] }],
  34: ["Recovery Label", LABELS],
  35: ["Upstream Label", LABELS],
  36: ["Label Set", { 1: ["1", 4, lists.printLabelSet] }],
  37: ["Protection"],
  50: ["Sub-LSP to LSP", {
    1: ["IPv4 sub-LSP", 4, [["\nSub-LSP destination address: ", "ipv4"]]],
    2: ["IPv6 sub-LSP", 16, [["\nSub-LSP destination address: ", "ipv6"]]],
  }],
  63: ["Detour", {
    7: ["Tunnel IPv4", 0, repeated(8, [["\nPLR-ID: ", "ipv4"], [", Avoid-Node-ID: ", "ipv4", 4]])],
  }],
  66: ["Class Type", CLASS_TYPE],
  125: ["Class Type (old)", CLASS_TYPE],
  129: ["Suggested Label", LABELS],
  130: ["Acceptable Label Set"],
  131: ["Restart Capability", {
    1: ["IPv4", 8, [["\nRestart  Time: ", "u32"], ["ms, Recovery Time: ", "u32", 4], ["ms"]]],
  }],
  134: ["Capability", { 1: ["1", 4, printCapabilities] }],
  195: [
    "Notify Request",
    byFamily(4, (address) => [[FAMILIES[address] + " Notify Node Address: ", address]]),
  ],
  196: ["Administrative Status", {
    1: ["1", 4, [["\nFlags [", bitsIn(4, ADMIN_FLAGS)], ["]"]]],
  }],
  204: ["Properties", { 1: ["1", 4, lists.printProperties] }],
  205: ["Fast Re-Route", {
    1: ["1", 20, [
      ...REROUTE,
      ["\nInclude-any: ", "x32", 8],
      [", Exclude-any: ", "x32", 12],
      [", Include-all: ", "x32", 16],
    ]],
    7: ["Tunnel IPv4", 16, [
      ...REROUTE,
      ["\nInclude Colors: ", "x32", 8],
      [", Exclude Colors: ", "x32", 12],
    ]],
  }],
  207: ["Session Attribute", { 7: ["Tunnel IPv4", 4, printSessionAttribute] }],
  229: ["Generalized UNI", { 1: ["1", 4, lists.printUni] }],
  230: ["Call-ID"],
  236: ["Call Capability"],
};

function printIntegrity(value: Reader, out: Sink, indent: string, message: Reader): void {
  out.text(indent).text("Key-ID 0x").hexBytes(value, 2, 6);
  out.text(", Sequence 0x").hexBytes(value, 8, 8);
  out.text(value.i8(0) < 0 ? ", Flags [Handshake]" : ", Flags [none]");
  out.text(indent).text("MD5-sum 0x").hexBytes(value, DIGEST, MD5_SIZE).text(" ");
  printDigestVerdict(message, out, value.from(DIGEST), [CHECKSUM]);
}

function printGeneralizedRequest(value: Reader, out: Sink, indent: string): void {
  const encoding = value.u8(0), switching = value.u8(1), payload = value.u16(2);
  out.text(indent).text("LSP Encoding Type: ").named(LSP_ENCODINGS, encoding);
  out.text(indent).text("Switching Type: ").named(SWITCHING_CAPABILITIES, switching);
  out.text(", Payload ID: ").namedHex(PAYLOADS, payload, 4);
}

function printCapabilities(value: Reader, out: Sink, indent: string): void {
  const flags = value.i32(0), reserved = flags & ~7;
  if (reserved) out.text(indent).text("[reserved=0x").hex(reserved, 8).text(" must be zero]");
  out.text(indent).text("Flags: [").bits(CAPABILITIES, flags).text("]");
}

function printSessionAttribute(value: Reader, out: Sink, indent: string): Outcome {
  const flags = value.u8(2), nameSize = value.u8(3);
  if (value.wireLength < 4 + nameSize) return "short";
  out.text(indent).text("Session Name: ").printable(value, 4, nameSize);
  out.text(indent).text("Setup Priority: ").dec(value.u8(0));
  out.text(", Holding Priority: ").dec(value.u8(1));
  out.text(", Flags: [").bits(SESSION_FLAGS, flags);
  out.text(flags ? "] (0x" : "] (").hex(flags).text(")");
}
