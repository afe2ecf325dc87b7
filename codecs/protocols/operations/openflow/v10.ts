// The messages of OpenFlow 1.0 (§5).

import { protocolNamed } from "../../../text/dispatch.ts";
import { listed, names } from "../../../text/names.ts";
import { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type Field, type Format, inHex, MAC, named, printFields, series } from "../fields.ts";
import {
  atLeast,
  bitmap,
  ECHO,
  errorBody,
  exactly,
  INVALID,
  type Messages,
  noShorter,
  PORT_REASONS,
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

const BUFFER = named(4, names({ [NO_BUFFER]: "NONE" }, "0x%08x"));
const PORT_CONFIG = bitmap(4, [
  "PORT_DOWN",
  "NO_STP",
  "NO_RECV",
  "NO_RECV_STP",
  "NO_FLOOD",
  "NO_FWD",
  "NO_PACKET_IN",
]);
// deno-fmt-ignore
const PORT_FEATURES = bitmap(4, [
  "10MB_HD", "10MB_FD", "100MB_HD", "100MB_FD", "1GB_HD", "1GB_FD", "10GB_FD", "COPPER", "FIBER",
  "AUTONEG", "PAUSE", "PAUSE_ASYM",
]);
const STP_STATES = listed(["STP_LISTEN", "STP_LEARN", "STP_FORWARD", "STP_BLOCK"]);
const PORT_STATE: Format = (body, out, at) => {
  const state = body.u32(at);
  out.text("0x").hex(state, 8).text(" (").name(STP_STATES, (state & STP_MASK) >> 8);
  out.text(state & LINK_DOWN ? ", LINK_DOWN)" : ")");
  out.text(state & ~(STP_MASK | LINK_DOWN) ? " (bogus)" : "");
};
const PORT_IDENTITY: Field[] = [["\n\t  port_no ", 0, PORT], [", hw_addr ", 2, MAC], [
  ", name ",
  8,
  quoted(16),
]];
const PORT_DETAILS: Field[] = [
  ["\n\t   config ", 24, PORT_CONFIG],
  ["\n\t   state ", 28, PORT_STATE],
  ["\n\t   curr ", 32, PORT_FEATURES],
  ["\n\t   advertised ", 36, PORT_FEATURES],
  ["\n\t   supported ", 40, PORT_FEATURES],
  ["\n\t   peer ", 44, PORT_FEATURES],
];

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

  const frame = new Reader(
    { ...data.options, verbosity: data.options.verbosity - 3 },
    data.context,
  );
  frame.moveTo(data.bytes, data.at, Math.min(data.end, data.at + data.wireLength), data.wireLength);
  ETHERNET.print(frame, out.text(", frame decoding below\n"));
}

function printPacketOut(body: Reader, out: Sink): void {
  printFields(body, out, [["\n\t buffer_id ", 0, inHex(4)], [", in_port ", 4, PORT]]);
  const size = body.u16(6);
  if (8 + size > body.wireLength) throw INVALID;
  printActions(body.from(8, size), out);
  printFrame(body.from(8 + size), out);
}

/** Prints 16-bit fields, leaving out those that are zero. */
function printNonZero(body: Reader, out: Sink, at: number, ...labels: string[]): void {
  printFields(
    body,
    out,
    series(at, 2, ...labels).filter(([, offset]) => !body.has(offset, 2) || body.u16(offset) !== 0),
  );
}

const COOKIE: Field = ["\n\t cookie ", MATCH_SIZE, inHex(8)];
const COMMAND = named(
  2,
  listed(["ADD", "MODIFY", "MODIFY_STRICT", "DELETE", "DELETE_STRICT"], "invalid (0x%04x)"),
);
const FLOW_FLAGS = bitmap(2, ["SEND_FLOW_REM", "CHECK_OVERLAP", "EMERG"]);
const REMOVAL = named(1, listed(["IDLE_TIMEOUT", "HARD_TIMEOUT", "DELETE"], "unknown (0x%02x)"));

function printFlowMod(body: Reader, out: Sink): void {
  printMatch(body, out, "\n\t ");
  printFields(body, out, [COOKIE, [", command ", 48, COMMAND]]);
  printNonZero(body, out, 50, ", idle_timeout ", ", hard_timeout ", ", priority ");
  const command = body.u16(48);
  if (command <= LAST_MODIFY) printFields(body, out, [[", buffer_id ", 56, BUFFER]]);
  else if (command <= LAST_DELETE) printFields(body, out, [[", out_port ", 60, PORT]]);
  printFields(body, out, [[", flags ", 62, FLOW_FLAGS]]);
  printActions(body.from(FLOW_MOD_SIZE), out);
}

function printFlowRemoved(body: Reader, out: Sink): void {
  printMatch(body, out, "\n\t ");
  printFields(body, out, [COOKIE]);
  printNonZero(body, out, 48, ", priority ");
  printFields(body, out, [
    [", reason ", 50, REMOVAL],
    ...series(52, 4, ", duration_sec ", ", duration_nsec "),
  ]);
  printNonZero(body, out, 60, ", idle_timeout ");
  printFields(body, out, series(64, 8, ", packet_count ", ", byte_count "));
}

/** Prints a queue's or a property's header with its length at `lengthAt`, and gives that length. */
function printSized(list: Reader, out: Sink, first: Field, lengthAt: number): number {
  if (list.wireLength < QUEUE_HEADER_SIZE) throw INVALID;
  printFields(list, out, [first, [", len ", lengthAt, 2]]);
  const size = list.u16(lengthAt);
  if (size < QUEUE_HEADER_SIZE || size > list.wireLength) throw INVALID;
  return size;
}

const PROPERTY: Field = [
  "\n\t   property ",
  0,
  named(2, listed(["NONE", "MIN_RATE"], "invalid (0x%04x)")),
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
    const size = printSized(list, out, ["\n\t  queue_id ", 0, 4], 4);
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
  ["\n\t dpid ", 0, inHex(8)],
  [", n_buffers ", 8, 4],
  [", n_tables ", 12, 1],
  [
    "\n\t capabilities ",
    16,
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
  ],
  ["\n\t actions ", 20, bitmap(4, ACTIONS.map(([name]) => name))],
], repeated(PORT_SIZE, printPort));
const CONFIG = exactly(4, [["\n\t flags ", 0, SWITCH_FLAGS], [", miss_send_len ", 2, 2]]);
const PACKET_IN = atLeast(10, [
  ["\n\t buffer_id ", 0, BUFFER],
  [", total_len ", 4, 2],
  [", in_port ", 6, PORT],
  [", reason ", 8, named(1, listed(["NO_MATCH", "ACTION"], "invalid (0x%02x)"))],
], printFrame);
const PORT_STATUS = exactly(
  8 + PORT_SIZE,
  atLeast(8, [["\n\t reason ", 0, named(1, listed(PORT_REASONS, "invalid (0x%02x)"))]], printPort),
);
const PORT_MOD = exactly(24, [
  ["\n\t port_no ", 0, PORT],
  [", hw_addr ", 2, MAC],
  ["\n\t config ", 8, PORT_CONFIG],
  ["\n\t mask ", 12, PORT_CONFIG],
  ["\n\t advertise ", 16, PORT_FEATURES],
]);
const QUEUE_PORT: Field[] = [["\n\t port ", 0, PORT]];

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
