// Cisco's Interior Gateway Routing Protocol.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

const VERSION_OPCODE = 0, EDITION = 1, AS = 2, INTERIOR_COUNT = 4, SYSTEM_COUNT = 6;
const EXTERIOR_COUNT = 8, CHECKSUM = 10, HEADER_SIZE = 12;
const NETWORK = 0, DELAY = 3, BANDWIDTH = 6, MTU = 9, RELIABILITY = 11, LOAD = 12, HOPS = 13;
const ENTRY_SIZE = 14, MAX_METRIC = 0xffffff;
/** The bandwidth field holds this number divided by the rate in kbit/s. */
const BANDWIDTH_SCALE = 1e7;

const OPCODES = names({ 1: "update", 2: "request" }, "op-#%u");

/** Prints `igrp: update V1 edit=1 AS=100 (1/0/0)`, and the routes. */
export function printIgrp(packet: Reader, out: Sink): void {
  packet.protocol = "igrp";
  out.text("igrp:");
  const interior = packet.u16(INTERIOR_COUNT), system = packet.u16(SYSTEM_COUNT);
  const exterior = packet.u16(EXTERIOR_COUNT), first = packet.u8(VERSION_OPCODE);
  out.text(" ").name(OPCODES, first & 15).text(" V").dec(first >> 4);
  out.text(" edit=").dec(packet.u8(EDITION)).text(" AS=").dec(packet.u16(AS));
  out.text(" (").dec(interior).text("/").dec(system).text("/").dec(exterior).text(")");
  const checksum = packet.u16(CHECKSUM);
  if (packet.options.verbosity > 0) out.text(" checksum=0x").hex(checksum, 4);
  const entry = packet.skip(HEADER_SIZE), count = interior + system + exterior;
  let i = 0;
  for (; i < count && entry.wireLength >= ENTRY_SIZE; i++, entry.skip(ENTRY_SIZE)) {
    entry.need(NETWORK, 3);
    out.text(i < interior ? " *." : i < interior + system ? " " : " X").dec(entry.u8(NETWORK));
    out.text(".").dec(entry.u8(NETWORK + 1)).text(".").dec(entry.u8(NETWORK + 2));
    if (i >= interior) out.text(".0");
    printMetrics(entry, out);
  }
  if (i === count && entry.wireLength >= ENTRY_SIZE) {
    out.text(" [extra bytes ").dec(entry.wireLength).text("]");
  }
  if (i < count || entry.wireLength !== 0) out.invalid();
}

function printMetrics(entry: Reader, out: Sink): void {
  entry.need(0, ENTRY_SIZE);
  const delay = entry.u24(DELAY), bandwidth = entry.u24(BANDWIDTH);
  out.text(" d=").dec(10 * delay).text(" b=").dec(bandwidth && BANDWIDTH_SCALE / bandwidth | 0);
  out.text(" r=").dec(entry.u8(RELIABILITY)).text(" l=").dec(entry.u8(LOAD));
  out.text(" M=").dec(Math.min(bandwidth + delay, MAX_METRIC)).text(" mtu=").dec(entry.u16(MTU));
  out.text(" in ").dec(entry.u8(HOPS)).text(" hops");
}
