// The messages of OpenFlow 1.0 (§5).

import { protocolNamed } from "../../../text/dispatch.ts";
import { listed, names } from "../../../text/names.ts";
import { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { INVALID } from "../../common/faults.ts";
import { type Field, type Format, nameIn, printFields, series } from "../../common/fields.ts";
import {
  atLeast,
  bitmap,
  ECHO,
  errorBody,
  exactly,
  type Messages,
  noShorter,
  PORT_REASONS,
  portDetails,
  portFeatures,
  printPart,
  quoted,
  repeated,
  SWITCH_FLAGS,
} from "./parts.ts";
import { ACTIONS, MATCH_SIZE, PORT, printActions, printMatch } from "./v10_flows.ts";
import { STATS_REPLY, STATS_REQUEST } from "./v10_statistics.ts";
import { VENDOR_MESSAGE } from "./v10_vendors.ts";

const PORT_SIZE = 48, FLOW_MOD_SIZE = 64, QUEUE_HEADER_SIZE = 8, NO_BUFFER = 0xffffffff;
const LAST_MODIFY = 2, LAST_DELETE = 4, MIN_RATE = 1, FULL_RATE = 1000;
const LINK_DOWN = 1, STP_MASK = 0x300;
const ETHERNET = protocolNamed("ethernet");

const BUFFER = nameIn(4, names({ [NO_BUFFER]: "NONE" }, "0x%08x"));
const PORT_CONFIG = bitmap(4, [
  "PORT_DOWN",
  "NO_STP",
  "NO_RECV",
  "NO_RECV_STP",
  "NO_FLOOD",
  "NO_FWD",
  "NO_PACKET_IN",
]);
const PORT_FEATURES = portFeatures();
const STP_STATES = listed(["STP_LISTEN", "STP_LEARN", "STP_FORWARD", "STP_BLOCK"]);
const PORT_STATE: Format = (body, out, at) => {
  const state = body.u32(at);
  out.text("0x").hex(state, 8).text(" (").name(STP_STATES, (state & STP_MASK) >> 8);
  out.text(state & LINK_DOWN ? ", LINK_DOWN)" : ")");
  out.text(state & ~(STP_MASK | LINK_DOWN) ? " (bogus)" : "");
};
const PORT_IDENTITY: Field[] = [
  ["\n\t  port_no ", PORT],
  [", hw_addr ", "mac", 2],
  [", name ", quoted(16), 8],
];
const PORT_DETAILS = portDetails(24, PORT_CONFIG, PORT_STATE, PORT_FEATURES);

function printPort(port: Reader, out: Sink): void {
  printFields(port, out, PORT_IDENTITY);
  if (port.options.verbosity > 1) printFields(port, out, PORT_DETAILS);
  port.need(0, PORT_SIZE);
}

/** With `-vvv`, a carried frame is decoded, as if without `-v`. */
function printFrame(data: Reader, out: Sink): void {
  if (data.wireLength === 0) return;
  out.text("\n\t data (").dec(data.wireLength).text(" octets)");
  if (data.options.verbosity < 3) return void data.need(0, data.wireLength);
  const { options, context } = data;
  const frame = new Reader({ ...options, verbosity: options.verbosity - 3 }, context);
  frame.moveTo(data.bytes, data.at, Math.min(data.end, data.at + data.wireLength), data.wireLength);
  ETHERNET.print(frame, out.text(", frame decoding below\n"));
}

function printPacketOut(body: Reader, out: Sink): void {
  printFields(body, out, [["\n\t buffer_id ", "x32"], [", in_port ", PORT, 4]]);
  const size = body.u16(6);
  if (8 + size > body.wireLength) throw INVALID;
  printActions(body.from(8, size), out);
  printFrame(body.from(8 + size), out);
}

/** Prints 16-bit fields, leaving out those that are zero. */
function printNonZero(body: Reader, out: Sink, at: number, ...labels: string[]): void {
  for (const label of labels) {
    if (body.u16(at) !== 0) out.text(label).dec(body.u16(at));
    at += 2;
  }
}

const COOKIE: Field = ["\n\t cookie ", "x64", MATCH_SIZE];
const COMMAND = nameIn(
  2,
  listed(["ADD", "MODIFY", "MODIFY_STRICT", "DELETE", "DELETE_STRICT"], "invalid (0x%04x)"),
);
const FLOW_FLAGS = bitmap(2, ["SEND_FLOW_REM", "CHECK_OVERLAP", "EMERG"]);
const REMOVAL = nameIn(1, listed(["IDLE_TIMEOUT", "HARD_TIMEOUT", "DELETE"], "unknown (0x%02x)"));

function printFlowMod(body: Reader, out: Sink): void {
  printMatch(body, out, "\n\t ");
  printFields(body, out, [COOKIE, [", command ", COMMAND, 48]]);
  printNonZero(body, out, 50, ", idle_timeout ", ", hard_timeout ", ", priority ");
  const command = body.u16(48);
  if (command <= LAST_MODIFY) printFields(body, out, [[", buffer_id ", BUFFER, 56]]);
  else if (command <= LAST_DELETE) printFields(body, out, [[", out_port ", PORT, 60]]);
  printFields(body, out, [[", flags ", FLOW_FLAGS, 62]]);
  printActions(body.from(FLOW_MOD_SIZE), out);
}

function printFlowRemoved(body: Reader, out: Sink): void {
  printMatch(body, out, "\n\t ");
  printFields(body, out, [COOKIE]);
  printNonZero(body, out, 48, ", priority ");
  printFields(body, out, [
    [", reason ", REMOVAL, 50],
    ...series(52, "u32", ", duration_sec ", ", duration_nsec "),
  ]);
  printNonZero(body, out, 60, ", idle_timeout ");
  printFields(body, out, series(64, "u64", ", packet_count ", ", byte_count "));
}

/** Prints a queue's or a property's header with its length at `lengthAt`, and gives that length. */
function printSized(list: Reader, out: Sink, first: Field, lengthAt: number): number {
  if (list.wireLength < QUEUE_HEADER_SIZE) throw INVALID;
  printFields(list, out, [first, [", len ", "u16", lengthAt]]);
  const size = list.u16(lengthAt);
  if (size < QUEUE_HEADER_SIZE || size > list.wireLength) throw INVALID;
  return size;
}

const PROPERTY: Field = [
  "\n\t   property ",
  nameIn(2, listed(["NONE", "MIN_RATE"], "invalid (0x%04x)")),
];

function printProperties(list: Reader, out: Sink): void {
  while (list.wireLength > 0) {
    const size = printSized(list, out, PROPERTY, 2);
    const type = list.u16(0);
    if (type <= MIN_RATE && size !== (type === MIN_RATE ? 16 : 8)) out.text(" (bogus)");
    else if (type === MIN_RATE) {
      const rate = list.u16(QUEUE_HEADER_SIZE);
      if (rate > FULL_RATE) out.text(", rate disabled");
      else out.text(", rate ").fixed(rate / 10, 1).text("%");
    }
    list.skip(size).need(0, 0);
  }
}

function printQueues(list: Reader, out: Sink): void {
  while (list.wireLength > 0) {
    const size = printSized(list, out, ["\n\t  queue_id ", "u32"], 4);
    if (list.options.verbosity > 1) {
      printPart(printProperties, list.from(QUEUE_HEADER_SIZE, size - QUEUE_HEADER_SIZE), out);
    }
    list.skip(size).need(0, 0);
  }
}

// deno-fmt-ignore
const ERROR = errorBody([
  ["HELLO_FAILED", "INCOMPATIBLE EPERM"],
  ["BAD_REQUEST", `BAD_VERSION BAD_TYPE BAD_STAT BAD_VENDOR BAD_SUBTYPE EPERM BAD_LEN BUFFER_EMPTY
    BUFFER_UNKNOWN`],
  ["BAD_ACTION", `BAD_TYPE BAD_LEN BAD_VENDOR BAD_VENDOR_TYPE BAD_OUT_PORT BAD_ARGUMENT EPERM
    TOO_MANY BAD_QUEUE`],
  ["FLOW_MOD_FAILED", "ALL_TABLES_FULL OVERLAP EPERM BAD_EMERG_TIMEOUT BAD_COMMAND UNSUPPORTED"],
  ["PORT_MOD_FAILED", "BAD_PORT BAD_HW_ADDR"],
  ["QUEUE_OP_FAILED", "BAD_PORT BAD_QUEUE EPERM"],
]);

const EMPTY = exactly(0);
const FEATURES = atLeast(24, [
  ["\n\t dpid ", "x64"],
  [", n_buffers ", "u32", 8],
  [", n_tables ", "u8", 12],
  [
    "\n\t capabilities ",
    bitmap(4, [
      "FLOW_STATS",
      "TABLE_STATS",
      "PORT_STATS",
      "STP",
      "RESERVED",
      "IP_REASM",
      "QUEUE_STATS",
      "ARP_MATCH_IP",
    ]),
    16,
  ],
  ["\n\t actions ", bitmap(4, ACTIONS.map(([name]) => name)), 20],
], repeated(PORT_SIZE, printPort));
const CONFIG = exactly(4, [["\n\t flags ", SWITCH_FLAGS], [", miss_send_len ", "u16", 2]]);
const PACKET_IN = atLeast(10, [
  ["\n\t buffer_id ", BUFFER],
  [", total_len ", "u16", 4],
  [", in_port ", PORT, 6],
  [", reason ", nameIn(1, listed(["NO_MATCH", "ACTION"], "invalid (0x%02x)")), 8],
], printFrame);
const PORT_STATUS = exactly(
  8 + PORT_SIZE,
  atLeast(8, [["\n\t reason ", nameIn(1, listed(PORT_REASONS, "invalid (0x%02x)"))]], printPort),
);
const PORT_MOD = exactly(24, [
  ["\n\t port_no ", PORT],
  [", hw_addr ", "mac", 2],
  ["\n\t config ", PORT_CONFIG, 8],
  ["\n\t mask ", PORT_CONFIG, 12],
  ["\n\t advertise ", PORT_FEATURES, 16],
]);
const QUEUE_PORT: Field[] = [["\n\t port ", PORT]];

export const MESSAGES_10: Messages = [
  ["HELLO", ECHO],
  ["ERROR", ERROR],
  ["ECHO_REQUEST", ECHO],
  ["ECHO_REPLY", ECHO],
  ["VENDOR", VENDOR_MESSAGE],
  ["FEATURES_REQUEST", EMPTY],
  ["FEATURES_REPLY", FEATURES],
  ["GET_CONFIG_REQUEST", EMPTY],
  ["GET_CONFIG_REPLY", CONFIG],
  ["SET_CONFIG", CONFIG],
  ["PACKET_IN", PACKET_IN],
  ["FLOW_REMOVED", exactly(80, printFlowRemoved)],
  ["PORT_STATUS", PORT_STATUS],
  ["PACKET_OUT", noShorter(8, printPacketOut)],
  ["FLOW_MOD", noShorter(FLOW_MOD_SIZE, printFlowMod)],
  ["PORT_MOD", PORT_MOD],
  ["STATS_REQUEST", STATS_REQUEST],
  ["STATS_REPLY", STATS_REPLY],
  ["BARRIER_REQUEST", EMPTY],
  ["BARRIER_REPLY", EMPTY],
  ["QUEUE_GET_CONFIG_REQUEST", exactly(4, QUEUE_PORT)],
  ["QUEUE_GET_CONFIG_REPLY", atLeast(8, QUEUE_PORT, printQueues)],
];
