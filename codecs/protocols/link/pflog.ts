// The log of the BSDs' packet filter (LINKTYPE_PFLOG).

import { alignUp } from "../../base/bytes.ts";
import { protocolsByNumber } from "../../text/dispatch.ts";
import { printUnknownPayload } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { cutLinkHeader, skipLinkHeader } from "./link_header.ts";
import { BSD_IP_FAMILIES } from "./payloads.ts";

const LENGTH = 0, FAMILY = 1, ACTION = 2, REASON = 3, INTERFACE = 4;
const RULESET = 20, RULE = 36, SUBRULE = 40, DIRECTION = 60;
const NAME_SIZE = 16, MIN_LENGTH = 45, NONE = 0xffffffff;

const REASONS = names({
  0: "0(match)",
  1: "1(bad-offset)",
  2: "2(fragment)",
  4: "3(short)",
  5: "5(memory)",
  6: "6(bad-timestamp)",
  7: "7(congestion)",
  8: "8(ip-option)",
  9: "9(proto-cksum)",
  10: "10(state-mismatch)",
  11: "11(state-insert)",
  12: "12(state-limit)",
  13: "13(src-limit)",
  14: "14(synproxy)",
}, "unkn(%u)");
const ACTIONS = names({
  0: "pass",
  1: "block",
  2: "scrub",
  4: "nat",
  5: "nonat",
  6: "binat",
  7: "nobinat",
  8: "rdr",
  9: "nordr",
  10: "synproxy-drop",
}, "unkn(%u)");
const DIRECTIONS = names({ 0: "in/out", 1: "in", 2: "out" }, "unkn(%u)");
const PAYLOADS = protocolsByNumber(BSD_IP_FAMILIES);

function printHeader(packet: Reader, out: Sink): void {
  out.text("rule ").dec(packet.u32(RULE));
  if (packet.u32(SUBRULE) !== NONE) {
    out.text(".").printableToZero(packet, RULESET, NAME_SIZE).text(".").dec(packet.u32(SUBRULE));
  }
  out.text("/").name(REASONS, packet.u8(REASON));
  out.text(": ").name(ACTIONS, packet.u8(ACTION)).text(" ").name(DIRECTIONS, packet.u8(DIRECTION));
  out.text(" on ").printableToZero(packet, INTERFACE, NAME_SIZE).text(": ");
}

export function printPflog(packet: Reader, out: Sink): void {
  packet.protocol = "pflog";
  const length = packet.u8(LENGTH), size = alignUp(length, 4);
  if (length < MIN_LENGTH) {
    skipLinkHeader(packet, length);
    return void out.text("[pflog: invalid header length!]");
  }
  if (!packet.has(0, size)) return cutLinkHeader(packet, out);
  const payload = PAYLOADS.get(packet.u8(FAMILY));
  if (packet.options.linkHeader || !payload) printHeader(packet, out);
  skipLinkHeader(packet, size);
  if (payload) payload.print(packet, out);
  else printUnknownPayload(packet, out);
}
