// BGP's Notification message (RFC 4271 §4.5), with the reasons to cease (RFC 4486, RFC 9003).

import { printHex } from "../../../text/hex_dump.ts";
import { type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printFamily } from "./families.ts";

const CODE = 0, SUBCODE = 1, DATA = 2;
const STATE_MACHINE = 5, CEASE = 6, CAPABILITY = 7;
const TOO_MANY_PREFIXES = 1, SHUTDOWN = 2, RESET = 4;

const ERRORS: Record<number, [name: string, subcodes?: Names] | undefined> = {
  1: [
    "Message Header Error",
    names({ 1: "Connection Not Synchronized", 2: "Bad Message Length", 3: "Bad Message Type" }),
  ],
  2: [
    "OPEN Message Error",
    names({
      1: "Unsupported Version Number",
      2: "Bad Peer AS",
      3: "Bad BGP Identifier",
      4: "Unsupported Optional Parameter",
      5: "Authentication Failure",
      6: "Unacceptable Hold Time",
      7: "Capability Message Error",
    }),
  ],
  3: [
    "UPDATE Message Error",
    names({
      1: "Malformed Attribute List",
      2: "Unrecognized Well-known Attribute",
      3: "Missing Well-known Attribute",
      4: "Attribute Flags Error",
      5: "Attribute Length Error",
      6: "Invalid ORIGIN Attribute",
      7: "AS Routing Loop",
      8: "Invalid NEXT_HOP Attribute",
      9: "Optional Attribute Error",
      10: "Invalid Network Field",
      11: "Malformed AS_PATH",
    }),
  ],
  4: ["Hold Timer Expired"],
  [STATE_MACHINE]: [
    "Finite State Machine Error",
    names({
      0: "Unspecified Error",
      1: "In OpenSent State",
      2: "In OpenConfirm State",
      3: "In Established State",
    }),
  ],
  [CEASE]: [
    "Cease",
    names({
      [TOO_MANY_PREFIXES]: "Maximum Number of Prefixes Reached",
      [SHUTDOWN]: "Administrative Shutdown",
      3: "Peer Unconfigured",
      [RESET]: "Administrative Reset",
      5: "Connection Rejected",
      6: "Other Configuration Change",
      7: "Connection Collision Resolution",
    }),
  ],
  [CAPABILITY]: [
    "Capability Message Error",
    names({
      1: "Invalid Action Value",
      2: "Invalid Capability Length",
      3: "Malformed Capability Value",
      4: "Unsupported Capability Code",
    }),
  ],
};

export function printNotification(body: Reader, out: Sink): void {
  const subcode = body.u8(SUBCODE), code = body.u8(CODE), data = body.from(DATA);
  if (data.wireLength < 0) return;
  const [name, subcodes] = ERRORS[code] ?? ["Unknown Error"];
  out.text(", ").text(name).text(" (").dec(code).text(")");
  if (!subcodes) return;
  out.text(code === STATE_MACHINE || code === CAPABILITY ? " subcode " : ", subcode ");
  out.named(subcodes, subcode);
  if (code !== CEASE) return;
  if (subcode === TOO_MANY_PREFIXES && data.wireLength >= 7) {
    printFamily(out, ", ", data.u16(0), data.u8(2)).text(", Max Prefixes: ").dec(data.u32(3));
  } else if ((subcode === SHUTDOWN || subcode === RESET) && data.wireLength > 0) {
    printCommunication(data, out);
  }
}

function printCommunication(data: Reader, out: Sink): void {
  const length = data.u8(0);
  if (length >= data.wireLength) out.text(", invalid Shutdown Communication length");
  else {
    if (length === 0) out.text(", empty Shutdown Communication");
    else {
      out.text(", Shutdown Communication (length: ").dec(length).text('): "');
      out.printable(data, 1, length).text('"');
    }
    // After the longest text tcpdump wraps around, and dumps it too.
    data.skip(1 + length & 0xff);
  }
  if (data.wireLength === 0) return;
  out.text(", Data: (length: ").dec(data.wireLength).text(")");
  printHex(data, out, "\n\t\t", 0, data.wireLength);
}
