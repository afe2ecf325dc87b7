// The statistics requests and replies of OpenFlow 1.0 (§5.3.5).

import { names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type Field, inHex, named, printFields, series } from "../fields.ts";
import {
  bitmap,
  type Body,
  exactly,
  INVALID,
  noShorter,
  quoted,
  repeated,
  UNDECODED,
} from "./parts.ts";
import { MATCH_SIZE, PORT, printActions, printMatch, QUEUE } from "./v10_flows.ts";
import { vendorBody } from "./v10_vendors.ts";

const FLOW_SIZE = 88, VENDOR_TYPE = 0xffff;

const TYPES = names({
  0: "DESC",
  1: "FLOW",
  2: "AGGREGATE",
  3: "TABLE",
  4: "PORT",
  5: "QUEUE",
  [VENDOR_TYPE]: "VENDOR",
}, "invalid (0x%04x)");
const TABLE = named(1, names({ 0xfe: "EMERG", 0xff: "ALL" }, "%u"));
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
  printFields(body, out, [["\n\t table_id ", 0, TABLE], [", out_port ", 2, PORT]], MATCH_SIZE);
});
const REQUESTS: Record<number, Body> = {
  0: exactly(0),
  1: FLOW_REQUEST,
  2: FLOW_REQUEST,
  3: exactly(0),
  4: exactly(8, [["\n\t port_no ", 0, PORT]]),
  5: exactly(8, [["\n\t port_no ", 0, PORT], [", queue_id ", 4, QUEUE]]),
  [VENDOR_TYPE]: vendorBody(),
};

const FLOW: Field[] = [
  ...series(44, 4, "\n\t  duration_sec ", ", duration_nsec "),
  ...series(52, 2, ", priority ", ", idle_timeout ", ", hard_timeout "),
  [", cookie ", 64, inHex(8)],
  ...series(72, 8, ", packet_count ", ", byte_count "),
];

function printFlows(body: Reader, out: Sink): void {
  while (body.wireLength > 0) {
    if (body.wireLength < FLOW_SIZE) throw INVALID;
    const size = body.u16(0);
    out.text("\n\t length ").dec(size);
    if (size < FLOW_SIZE || size > body.wireLength) throw INVALID;
    printFields(body, out, [[", table_id ", 2, TABLE]]);
    printMatch(body.from(4), out, "\n\t  ");
    printFields(body, out, FLOW);
    printActions(body.from(FLOW_SIZE, size - FLOW_SIZE), out, "\n\t  ");
    body.skip(size);
  }
}

// deno-fmt-ignore
const PORT_COUNTERS = series(8, 8,
  ", rx_packets ", ", tx_packets ", ", rx_bytes ", ", tx_bytes ", ", rx_dropped ", ", tx_dropped ",
  ", rx_errors ", ", tx_errors ", ", rx_frame_err ", ", rx_over_err ", ", rx_crc_err ",
  ", collisions ");

function printPort(entry: Reader, out: Sink): void {
  printFields(entry, out, [["\n\t  port_no ", 0, PORT]]);
  if (entry.options.verbosity > 1) printFields(entry, out, PORT_COUNTERS);
}

const REPLIES: Record<number, Body> = {
  0: exactly(1056, [
    ["\n\t  mfr_desc ", 0, quoted(256)],
    ["\n\t  hw_desc ", 256, quoted(256)],
    ["\n\t  sw_desc ", 512, quoted(256)],
    ["\n\t  serial_num ", 768, quoted(32)],
    ["\n\t  dp_desc ", 800, quoted(256)],
  ]),
  1: printFlows,
  2: exactly(24, [...series(0, 8, "\n\t packet_count ", ", byte_count "), [
    ", flow_count ",
    16,
    4,
  ]]),
  3: repeated(
    64,
    exactly(64, [
      ["\n\t table_id ", 0, TABLE],
      [", name ", 4, quoted(32)],
      ["\n\t  wildcards ", 36, WILDCARDS],
      ...series(40, 4, "\n\t  max_entries ", ", active_count "),
      ...series(48, 8, ", lookup_count ", ", matched_count "),
    ]),
  ),
  4: repeated(104, exactly(104, printPort)),
  5: repeated(
    32,
    exactly(32, [
      ["\n\t  port_no ", 0, PORT],
      [", queue_id ", 4, 4],
      ...series(8, 8, ", tx_bytes ", ", tx_packets ", ", tx_errors "),
    ]),
  ),
  [VENDOR_TYPE]: vendorBody(),
};

function statistics(flags: string[], bodies: Record<number, Body>): Body {
  const fields: Field[] = [["\n\t type ", 0, named(2, TYPES)], [", flags ", 2, bitmap(2, flags)]];
  return noShorter(4, (body, out) => {
    printFields(body, out, fields);
    (bodies[body.u16(0)] ?? UNDECODED)(body.from(4), out);
  });
}

export const STATS_REQUEST = statistics([], REQUESTS);
export const STATS_REPLY = statistics(["MORE"], REPLIES);
