// MAC control frames: pause (IEEE 802.3 annex 31B) and multipoint control (§64.3.6).

import { printHex } from "../../text/hex_dump.ts";
import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNumber } from "../common/labelled.ts";

const CODE = 0, TIMESTAMP = 2, HEADER_SIZE = 6, GRANT_SIZE = 6, QUEUES = 8;
const PAUSE = 1, GATE = 2, REPORT = 3, REGISTER_REQUEST = 4, REGISTER = 5, REGISTER_ACK = 6;

const CODES = names({
  [PAUSE]: "Pause",
  [GATE]: "Gate",
  [REPORT]: "Report",
  [REGISTER_REQUEST]: "Register Request",
  [REGISTER]: "Register",
  [REGISTER_ACK]: "Register ACK",
}, "Unknown (%u)");
const GRANT_FLAGS = bitNames({
  0x08: "Discovery",
  0x10: "Force Grant #1",
  0x20: "Force Grant #2",
  0x40: "Force Grant #3",
  0x80: "Force Grant #4",
}, "?");
const QUEUE_NAMES = bitNames(
  Array.from({ length: QUEUES }, (_, i) => [1 << i, `Q${i}`] as const),
  "Unknown",
);
// tcpdump reads these enumerations as bits.
const REQUEST_FLAGS = bitNames({ 1: "Register", 3: "De-Register" }, "Reserved");
const REGISTER_FLAGS = bitNames(
  { 1: "Re-Register", 2: "De-Register", 3: "ACK", 4: "NACK" },
  "Reserved",
);
const ACK_FLAGS = bitNames({ 1: "ACK" }, "Reserved");

function printGate(body: Reader, out: Sink): void {
  const first = body.u8(0);
  out.text("\n\tGrant Numbers ").dec(first & 7);
  out.text(", Flags [ ").bits(GRANT_FLAGS, first).text(" ]");
  body.skip(1);
  for (let grant = 1; grant <= (first & 7); grant++, body.skip(GRANT_SIZE)) {
    const duration = body.u16(4);
    out.text("\n\tGrant #").dec(grant).text(", Start-Time ").dec(body.u32(0));
    out.text(" ticks, duration ").dec(duration).text(" ticks");
  }
  printNumber(out, "\n\tSync-Time ", body.u16(0)).text(" ticks");
}

function printReport(body: Reader, out: Sink): void {
  const sets = body.u8(0);
  out.text("\n\tTotal Queue-Sets ").dec(sets);
  body.skip(1);
  // tcpdump leaves out the last set, and numbers them all alike.
  for (let set = 1; set < sets; set++) {
    const queues = body.u8(0);
    out.text("\n\t  Queue-Set #").dec(sets);
    out.text(", Report-Bitmap [ ").bits(QUEUE_NAMES, queues).text(" ]");
    body.skip(1);
    for (let queue = 0; queue < QUEUES; queue++) {
      if (!(queues >> queue & 1)) continue;
      const duration = body.u16(0);
      out.text("\n\t    Q").dec(queue + 1).text(" Report, Duration ").dec(duration).text(" ticks");
      body.skip(2);
    }
  }
}

function printRegistration(code: number, body: Reader, out: Sink): void {
  body.need(0, code === REGISTER_REQUEST ? 2 : code === REGISTER ? 6 : 5);
  if (code === REGISTER_REQUEST) {
    out.text("\n\tFlags [ ").bits(REQUEST_FLAGS, body.u8(0));
    out.text(" ], Pending-Grants ").dec(body.u8(1));
  } else if (code === REGISTER) {
    out.text("\n\tAssigned-Port ").dec(body.u16(0));
    out.text(", Flags [ ").bits(REGISTER_FLAGS, body.u8(2));
    out.text(" ]\n\tSync-Time ").dec(body.u16(3));
    out.text(" ticks, Echoed-Pending-Grants ").dec(body.u8(5));
  } else {
    out.text("\n\tEchoed-Assigned-Port ").dec(body.u16(1));
    out.text(", Flags [ ").bits(ACK_FLAGS, body.u8(0));
    out.text(" ]\n\tEchoed-Sync-Time ").dec(body.u16(3)).text(" ticks");
  }
}

export function printMpcp(packet: Reader, out: Sink): void {
  packet.protocol = "mpcp";
  packet.need(0, HEADER_SIZE);
  const code = packet.u16(CODE);
  out.text("MPCP, Opcode ").name(CODES, code);
  if (code !== PAUSE) {
    printNumber(out, ", Timestamp ", packet.u32(TIMESTAMP)).text(" ticks");
  }
  out.text(", length ").dec(packet.wireLength);
  if (packet.options.verbosity === 0 || code === PAUSE) return;
  if (!CODES.byValue.has(code)) printHex(packet, out, "\n\t", 0, packet.wireLength);
  else if (code === GATE) printGate(packet.skip(HEADER_SIZE), out);
  else if (code === REPORT) printReport(packet.skip(HEADER_SIZE), out);
  else printRegistration(code, packet.skip(HEADER_SIZE), out);
}
