// AUTOSAR's Scalable service-Oriented MiddlewarE over IP.

import { listed, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type Field, nameIn, printFields, series } from "../common/fields.ts";

const SERVICE = 0, METHOD = 2, EVENT_BIT = 0x8000, HEADER_SIZE = 16;

// deno-fmt-ignore
const TYPES = names({
  0: "REQUEST", 1: "REQUEST_NO_RETURN", 2: "NOTIFICATION", 0x80: "RESPONSE", 0x81: "ERROR",
  0x20: "TP_REQUEST", 0x21: "TP_REQUEST_NO_RETURN", 0x22: "TP_NOTIFICATION", 0xa0: "TP_RESPONSE",
  0xa1: "TP_ERROR",
});
// deno-fmt-ignore
const RETURN_CODES = listed([
  "E_OK", "E_NOT_OK", "E_UNKNOWN_SERVICE", "E_UNKNOWN_METHOD", "E_NOT_READY", "E_NOT_REACHABLE",
  "E_TIMEOUT", "E_WRONG_PROTOCOL_VERSION", "E_WRONG_INTERFACE_VERSION", "E_MALFORMED_MESSAGE",
  "E_WRONG_MESSAGE_TYPE", "E_E2E_REPEATED", "E_E2E_WRONG_SEQUENCE", "E_E2E", "E_E2E_NOT_AVAILABLE",
  "E_E2E_NO_NEW_DATA",
]);
const FIELDS: Field[] = [
  [", len ", "u32", 4],
  [", client ", (packet, out, at) => out.dec(packet.u32(at) >>> 16), 8],
  [", session ", "u16", 10],
  ...series(12, "u8", ", pver ", ", iver "),
  [", msgtype ", nameIn(1, TYPES), 14],
  [", retcode ", nameIn(1, RETURN_CODES), 15],
];

export function printSomeip(packet: Reader, out: Sink): void {
  packet.protocol = "someip";
  out.text("SOMEIP");
  if (packet.wireLength < HEADER_SIZE) return out.invalid();
  const method = packet.u16(METHOD);
  out.text(", service ").dec(packet.u16(SERVICE));
  out.text(method & EVENT_BIT ? ", event " : ", method ").dec(method & ~EVENT_BIT);
  printFields(packet, out, FIELDS).text("\n");
}
