// OpenFlow 1.3: the messages that tcpdump decodes.

import { listed, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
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
  PORT_REASONS,
  portDetails,
  portFeatures,
  portNumber,
  quoted,
  SWITCH_FLAGS,
  UNDECODED,
  VENDOR,
} from "./parts.ts";

const ELEMENT_HEADER_SIZE = 4, VERSION_BITMAP = 1;

const PORT = portNumber(4, "ANY");
const PORT_CONFIG = bitmap(4, ["PORT_DOWN", "", "NO_RECV", "", "", "NO_FWD", "NO_PACKET_IN"]);
const PORT_FEATURES = portFeatures("40GB_FD", "100GB_FD", "1TB_FD", "OTHER");
const SPEED: Format = (body, out, at) => out.dec(body.u32(at)).text("kbps");
const PORT_IDENTITY: Field[] = [
  ["\n\t  port_no ", PORT],
  [", hw_addr ", "mac", 8],
  [", name ", quoted(16), 16],
];
const PORT_DETAILS: Field[] = [
  ...portDetails(32, PORT_CONFIG, bitmap(4, ["LINK_DOWN", "BLOCKED", "LIVE"]), PORT_FEATURES),
  ["\n\t   curr_speed ", SPEED, 56],
  ["\n\t   max_speed ", SPEED, 60],
];

function printPortStatus(body: Reader, out: Sink): void {
  // A tcpdump quirk: an unknown reason's number does not show.
  printFields(body, out, [["\n\t reason ", nameIn(1, listed(PORT_REASONS, "invalid (0x02x)"))]]);
  const port = body.from(8);
  printFields(port, out, PORT_IDENTITY);
  if (body.options.verbosity > 1) printFields(port, out, PORT_DETAILS);
}

// A tcpdump quirk: it counts the versions from bit 0, and the specification from bit 1.
const VERSIONS = bitmap(4, ["1.0", "1.1", "1.2", "1.3", "1.4", "1.5"]);
const ELEMENTS = names({ [VERSION_BITMAP]: "VERSIONBITMAP" }, "unknown (0x%04x)");

function printHello(body: Reader, out: Sink): void {
  while (body.wireLength > 0) {
    if (body.wireLength < ELEMENT_HEADER_SIZE) throw INVALID;
    const type = body.u16(0);
    out.text("\n\t type ").name(ELEMENTS, type);
    const size = body.u16(2);
    out.text(", length ").dec(size);
    if (size < ELEMENT_HEADER_SIZE || size > body.wireLength) throw INVALID;
    if (type === VERSION_BITMAP) {
      if (size === ELEMENT_HEADER_SIZE + 4) printFields(body, out, [[", bitmap ", VERSIONS, 4]]);
      else out.text(" (bogus)");
    }
    body.skip(size).need(0, 0);
  }
}

// deno-fmt-ignore
const ERROR = errorBody([
  ["HELLO_FAILED", "INCOMPATIBLE EPERM"],
  ["BAD_REQUEST", `BAD_VERSION BAD_TYPE BAD_MULTIPART BAD_EXPERIMENTER BAD_EXP_TYPE EPERM BAD_LEN
    BUFFER_EMPTY BUFFER_UNKNOWN BAD_TABLE_ID IS_SLAVE BAD_PORT BAD_PACKET
    MULTIPART_BUFFER_OVERFLOW`],
  ["BAD_ACTION", `BAD_TYPE BAD_LEN BAD_EXPERIMENTER BAD_EXP_TYPE BAD_OUT_PORT BAD_ARGUMENT EPERM
    TOO_MANY BAD_QUEUE BAD_OUT_GROUP MATCH_INCONSISTENT UNSUPPORTED_ORDER BAD_TAG BAD_SET_TYPE
    BAD_SET_LEN BAD_SET_ARGUMENT`],
  ["BAD_INSTRUCTION", `UNKNOWN_INST UNSUP_INST BAD_TABLE_ID UNSUP_METADATA UNSUP_METADATA_MASK
    BAD_EXPERIMENTER BAD_EXP_TYPE BAD_LEN EPERM`],
  ["BAD_MATCH", `BAD_TYPE BAD_LEN BAD_TAG BAD_DL_ADDR_MASK BAD_NW_ADDR_MASK BAD_WILDCARDS BAD_FIELD
    BAD_VALUE BAD_MASK BAD_PREREQ DUP_FIELD EPERM`],
  ["FLOW_MOD_FAILED", `UNKNOWN TABLE_FULL BAD_TABLE_ID OVERLAP EPERM BAD_TIMEOUT BAD_COMMAND
    BAD_FLAGS`],
  ["GROUP_MOD_FAILED", `GROUP_EXISTS INVALID_GROUP WEIGHT_UNSUPPORTED OUT_OF_GROUPS OUT_OF_BUCKETS
    CHAINING_UNSUPPORTED WATCH_UNSUPPORTED LOOP UNKNOWN_GROUP CHAINED_GROUP BAD_TYPE BAD_COMMAND
    BAD_BUCKET BAD_MATCH EPERM`],
  ["PORT_MOD_FAILED", "BAD_PORT BAD_HW_ADDR BAD_CONFIG BAD_ADVERTISE EPERM"],
  ["TABLE_MOD_FAILED", "BAD_TABLE BAD_CONFIG EPERM"],
  ["QUEUE_OP_FAILED", "BAD_PORT BAD_QUEUE EPERM"],
  ["SWITCH_CONFIG_FAILED", "BAD_FLAGS BAD_LEN EPERM"],
  ["ROLE_REQUEST_FAILED", "STALE UNSUP BAD_ROLE"],
  ["METER_MOD_FAILED", `UNKNOWN METER_EXISTS INVALID_METER UNKNOWN_METER BAD_COMMAND BAD_FLAGS
    BAD_RATE BAD_BURST BAD_BAND BAD_BAND_VALUE OUT_OF_METERS OUT_OF_BANDS`],
  ["TABLE_FEATURES_FAILED", "BAD_TABLE BAD_METADATA BAD_TYPE BAD_LEN BAD_ARGUMENT EPERM"],
], [[0xffff, "EXPERIMENTER"]]);

const EMPTY = exactly(0);
const FEATURES = exactly(24, [
  ["\n\t dpid ", "x64"],
  [", n_buffers ", "u32", 8],
  ...series(12, "u8", ", n_tables ", ", auxiliary_id "),
  [
    "\n\t capabilities ",
    bitmap(4, [
      "FLOW_STATS",
      "TABLE_STATS",
      "PORT_STATS",
      "GROUP_STATS",
      "",
      "IP_REASM",
      "QUEUE_STATS",
      "",
      "PORT_BLOCKED",
    ]),
    16,
  ],
]);
const CONFIG = exactly(4, [
  ["\n\t flags ", SWITCH_FLAGS],
  [", miss_send_len ", nameIn(2, names({ 0xffe5: "MAX", 0xffff: "NO_BUFFER" }, "%u")), 2],
]);
const PORT_MOD = exactly(32, [
  ["\n\t port_no ", PORT],
  [", hw_addr ", "mac", 8],
  ["\n\t  config ", PORT_CONFIG, 16],
  ["\n\t  mask ", PORT_CONFIG, 20],
  ["\n\t  advertise ", PORT_FEATURES, 24],
]);
const TABLE_MOD = exactly(8, [
  ["\n\t table_id ", nameIn(1, names({ 0xfe: "MAX", 0xff: "ALL" }, "%u"))],
  [", config ", "x32", 4],
]);
const ROLE = exactly(16, [
  ["\n\t role ", nameIn(4, listed(["NOCHANGE", "EQUAL", "MASTER", "SLAVE"], "invalid (0x%08x)"))],
  [", generation_id ", "x64", 8],
]);
const masks = (name: string, at: number, reasons: string[]): Field[] => [
  [`\n\t ${name}_mask[EM] `, bitmap(4, reasons), at],
  [`\n\t ${name}_mask[S] `, bitmap(4, reasons), at + 4],
];
const ASYNC = exactly(24, [
  ...masks("packet_in", 0, ["NO_MATCH", "ACTION", "INVALID_TTL"]),
  ...masks("port_status", 8, PORT_REASONS),
  // A tcpdump quirk: these have the names of the port's reasons.
  ...masks("flow_removed", 16, PORT_REASONS),
]);

export const MESSAGES_13: Messages = [
  ["HELLO", printHello],
  ["ERROR", ERROR],
  ["ECHO_REQUEST", ECHO],
  ["ECHO_REPLY", ECHO],
  [
    "EXPERIMENTER",
    atLeast(8, [["\n\t experimenter ", VENDOR], [", exp_type ", "x32", 4]], ECHO),
  ],
  ["FEATURES_REQUEST", EMPTY],
  ["FEATURES_REPLY", FEATURES],
  ["GET_CONFIG_REQUEST", EMPTY],
  ["GET_CONFIG_REPLY", CONFIG],
  ["SET_CONFIG", CONFIG],
  ["PACKET_IN", UNDECODED],
  ["FLOW_REMOVED", UNDECODED],
  ["PORT_STATUS", exactly(72, printPortStatus)],
  ["PACKET_OUT", UNDECODED],
  ["FLOW_MOD", UNDECODED],
  ["GROUP_MOD", UNDECODED],
  ["PORT_MOD", PORT_MOD],
  ["TABLE_MOD", TABLE_MOD],
  ["MULTIPART_REQUEST", UNDECODED],
  ["MULTIPART_REPLY", UNDECODED],
  ["BARRIER_REQUEST", EMPTY],
  ["BARRIER_REPLY", EMPTY],
  ["QUEUE_GET_CONFIG_REQUEST", exactly(8, [["\n\t port ", PORT]])],
  ["QUEUE_GET_CONFIG_REPLY", UNDECODED],
  ["ROLE_REQUEST", ROLE],
  ["ROLE_REPLY", ROLE],
  ["GET_ASYNC_REQUEST", EMPTY],
  ["GET_ASYNC_REPLY", ASYNC],
  ["SET_ASYNC", ASYNC],
  ["METER_MOD", UNDECODED],
];
