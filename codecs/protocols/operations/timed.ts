// The Berkeley time daemon's Time Synchronization Protocol.

import { listed } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type Field, nameIn, printFields } from "../common/fields.ts";

const TIME = 4, NAME = 12, NAME_SIZE = 256, LOOP = 24, WITH_TIME = [1, 5, 22, 23];

// deno-fmt-ignore
const TYPES = listed([
  "ANY", "ADJTIME", "ACK", "MASTERREQ", "MASTERACK", "SETTIME", "MASTERUP", "SLAVEUP", "ELECTION",
  "ACCEPT", "REFUSE", "CONFLICT", "RESOLVE", "QUIT", "DATE", "DATEREQ", "DATEACK", "TRACEON",
  "TRACEOFF", "MSITE", "MSITEREQ", "TEST", "SETDATE", "SETDATEREQ", "LOOP",
].map((name) => "TSP_" + name), "(tsp_type 0x%x)");
const HEADER: Field[] = [["", nameIn(1, TYPES)], [" vers ", "u8", 1], [" seq ", "u16", 2]];

export function printTimed(packet: Reader, out: Sink): void {
  packet.protocol = "timed";
  printFields(packet, out, HEADER);
  const type = packet.u8(0);
  if (type === LOOP) printFields(packet, out, [[" hopcnt ", "u8", TIME]]);
  else if (WITH_TIME.includes(type)) {
    const micros = packet.i32(TIME + 4), seconds = packet.i32(TIME);
    if (micros < 0) return;
    out.text(" time ");
    if (seconds < 0 && micros !== 0) {
      out.text("-").dec(-1 - seconds).text(".").text(String(1e6 - micros).padStart(6, "0"));
    } else out.dec(seconds).text(".").padded(micros, 6);
  }
  out.text(" name ").printableToZero(packet, NAME, NAME_SIZE);
}
