// The statistics requests and replies of OpenFlow 1.0 (§5.3.5).

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { INVALID } from "../../common/faults.ts";
import { type Field, nameIn, printFields, series } from "../../common/fields.ts";
import {
  bitmap,
  type Body,
  exactly,
  noShorter,
  quoted,
  repeated,
  UNDECODED,
  VENDOR_TYPE,
} from "./parts.ts";
import { MATCH_SIZE, PORT, printActions, printMatch, QUEUE } from "./v10_flows.ts";
import { vendorBody } from "./v10_vendors.ts";

const FLOW_SIZE = 88;

const TYPES = names({
  0: "DESC",
  1: "FLOW",
  2: "AGGREGATE",
  3: "TABLE",
  4: "PORT",
  5: "QUEUE",
  [VENDOR_TYPE]: "VENDOR",
}, "invalid (0x%04x)");
const TABLE = nameIn(1, names({ 0xfe: "EMERG", 0xff: "ALL" }, "%u"));
const WILDCARDS = bitmap(4, [
  "IN_PORT",
  "DL_VLAN",
  "DL_SRC",
  "DL_DST",
  "DL_TYPE",
  "NW_PROTO",
  "TP_SRC",
  "TP_DST",
  ...Array(12).fill(""),
  "DL_VLAN_PCP",
  "NW_TOS",
], 0xfff00);

const FLOW_REQUEST = exactly(MATCH_SIZE + 4, (body, out) => {
  printMatch(body, out, "\n\t ");
  printFields(body.from(MATCH_SIZE), out, [["\n\t table_id ", TABLE], [", out_port ", PORT, 2]]);
});
const REQUESTS: Record<number, Body> = {
  0: exactly(0),
  1: FLOW_REQUEST,
  2: FLOW_REQUEST,
  3: exactly(0),
  4: exactly(8, [["\n\t port_no ", PORT]]),
  5: exactly(8, [["\n\t port_no ", PORT], [", queue_id ", QUEUE, 4]]),
  [VENDOR_TYPE]: vendorBody(),
};

const FLOW: Field[] = [
  ...series(44, "u32", "\n\t  duration_sec ", ", duration_nsec "),
  ...series(52, "u16", ", priority ", ", idle_timeout ", ", hard_timeout "),
  [", cookie ", "x64", 64],
  ...series(72, "u64", ", packet_count ", ", byte_count "),
];

function printFlows(body: Reader, out: Sink): void {
  while (body.wireLength > 0) {
    if (body.wireLength < FLOW_SIZE) throw INVALID;
    const size = body.u16(0);
    out.text("\n\t length ").dec(size);
    if (size < FLOW_SIZE || size > body.wireLength) throw INVALID;
    printFields(body, out, [[", table_id ", TABLE, 2]]);
    printMatch(body.from(4), out, "\n\t  ");
    printFields(body, out, FLOW);
    printActions(body.from(FLOW_SIZE, size - FLOW_SIZE), out, "\n\t  ");
    body.skip(size);
  }
}

// deno-fmt-ignore
const PORT_COUNTERS = series(8, "u64",
  ", rx_packets ", ", tx_packets ", ", rx_bytes ", ", tx_bytes ", ", rx_dropped ", ", tx_dropped ",
  ", rx_errors ", ", tx_errors ", ", rx_frame_err ", ", rx_over_err ", ", rx_crc_err ",
  ", collisions ");

function printPort(entry: Reader, out: Sink): void {
  printFields(entry, out, [["\n\t  port_no ", PORT]]);
  if (entry.options.verbosity > 1) printFields(entry, out, PORT_COUNTERS);
}

const REPLIES: Record<number, Body> = {
  0: exactly(1056, [
    ["\n\t  mfr_desc ", quoted(256)],
    ["\n\t  hw_desc ", quoted(256), 256],
    ["\n\t  sw_desc ", quoted(256), 512],
    ["\n\t  serial_num ", quoted(32), 768],
    ["\n\t  dp_desc ", quoted(256), 800],
  ]),
  1: printFlows,
  2: exactly(24, [
    ...series(0, "u64", "\n\t packet_count ", ", byte_count "),
    [", flow_count ", "u32", 16],
  ]),
  3: repeated(
    64,
    exactly(64, [
      ["\n\t table_id ", TABLE],
      [", name ", quoted(32), 4],
      ["\n\t  wildcards ", WILDCARDS, 36],
      ...series(40, "u32", "\n\t  max_entries ", ", active_count "),
      ...series(48, "u64", ", lookup_count ", ", matched_count "),
    ]),
  ),
  4: repeated(104, exactly(104, printPort)),
  5: repeated(
    32,
    exactly(32, [
      ["\n\t  port_no ", PORT],
      [", queue_id ", "u32", 4],
      ...series(8, "u64", ", tx_bytes ", ", tx_packets ", ", tx_errors "),
    ]),
  ),
  [VENDOR_TYPE]: vendorBody(),
};

function statistics(flags: string[], bodies: Record<number, Body>): Body {
  const fields: Field[] = [["\n\t type ", nameIn(2, TYPES)], [", flags ", bitmap(2, flags), 2]];
  return noShorter(4, (body, out) => {
    printFields(body, out, fields);
    (bodies[body.u16(0)] ?? UNDECODED)(body.from(4), out);
  });
}

export const STATS_REQUEST = statistics([], REQUESTS);
export const STATS_REPLY = statistics(["MORE"], REPLIES);
