// EAP (RFC 3748), and EAP over LANs (IEEE 802.1X).

import { bitNames, names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printNumber } from "../common/labelled.ts";

const EAPOL_VERSION = 0, EAPOL_TYPE = 1, EAPOL_LENGTH = 2, EAPOL_SIZE = 4, EAPOL_PACKET = 0;
const CODE = 0, ID = 1, LENGTH = 2, TYPE = 4, DATA = 5, REQUEST = 1, RESPONSE = 2;
const IDENTITY = 1, NOTIFICATION = 2, NAK = 3, TLS = 13, SIM = 18, TTLS = 21, AKA = 23, FAST = 43;
const TLS_HAS_LENGTH = 0x80;

const EAPOL_TYPES = names({
  0: "EAP packet",
  1: "EAPOL start",
  2: "EAPOL logoff",
  3: "EAPOL key",
  4: "Encapsulated ASF alert",
}, "unknown");
const CODES = names(
  { [REQUEST]: "Request", [RESPONSE]: "Response", 3: "Success", 4: "Failure" },
  "unknown",
);
const TYPES = names({
  0: "No proposed",
  1: "Identity",
  2: "Notification",
  3: "Nak",
  4: "MD5-challenge",
  5: "OTP",
  6: "GTC",
  13: "TLS",
  18: "SIM",
  21: "TTLS",
  23: "AKA",
  43: "FAST",
  254: "Expanded types",
  255: "Experimental",
}, "unknown");
const TLS_FLAGS = bitNames([
  [TLS_HAS_LENGTH, "L bit"],
  [0x40, "More fragments bit"],
  [0x20, "Start bit"],
]);
/** The types that must have data, by the names that a complaint gives them. */
const NEEDS_DATA = names({
  [NOTIFICATION]: "Notification",
  [NAK]: "Legacy NAK",
  [TLS]: "TLS/TTLS",
  [TTLS]: "TLS/TTLS",
  [FAST]: "FAST",
  [SIM]: "SIM/AKA",
  [AKA]: "SIM/AKA",
});
const SUBTYPES = names({
  1: "Challenge",
  2: "Auth reject",
  4: "Sync failure",
  5: "Identity",
  10: "Start",
  11: "Challenge",
  12: "Notification",
  13: "Reauth",
  14: "Client error",
}, "unknown");

function printTls(packet: Reader, out: Sink, type: number, length: number): void {
  const flags = packet.u8(DATA);
  if (type !== TLS) out.text(type === TTLS ? " TTLSv" : " FASTv").dec(flags & 7);
  out.text(" flags [").bits(TLS_FLAGS, flags).text("] 0x").hex(flags, 2);
  if (!(flags & TLS_HAS_LENGTH)) return;
  if (length < DATA + 5) {
    return void out.text(" (too short for EAP TLS/TTLS request/response with length)");
  }
  printNumber(out, ", len ", packet.u32(DATA + 1));
}

function printMethod(packet: Reader, out: Sink, length: number): void {
  if (length < DATA) return void out.text(" (too short for EAP request/response)");
  const type = packet.u8(TYPE), size = length - DATA;
  out.text("\n\t\t Type ").named(TYPES, type);
  const tls = type === TLS || type === TTLS || type === FAST, sim = type === SIM || type === AKA;
  if (size === 0) {
    if (NEEDS_DATA.byValue.has(type)) {
      out.text(" (too short for EAP ").name(NEEDS_DATA, type).text(" request/response)");
    }
  } else if (type === IDENTITY) out.text(", Identity: ").printableToZero(packet, DATA, size);
  else if (type === NOTIFICATION) out.text(", Notification: ").printableToZero(packet, DATA, size);
  else if (tls) printTls(packet, out, type, length);
  else if (sim) {
    const subtype = packet.u8(DATA);
    out.text(" subtype [").name(SUBTYPES, subtype).text("] 0x").hex(subtype, 2);
  } else if (type === NAK) {
    for (let at = DATA; at < length; at++) {
      const wanted = packet.u8(at);
      out.text(at > DATA ? ", " : " ").named(TYPES, wanted);
    }
  }
}

/** Prints an EAP packet of `wireLength` bytes, as EAPOL and RADIUS carry it. */
export function printEap(packet: Reader, out: Sink): void {
  const length = packet.u16(LENGTH), code = packet.u8(CODE);
  if (length !== packet.wireLength) return void out.text("EAP fragment?");
  out.named(CODES, code);
  out.text(", id ").dec(packet.u8(ID)).text(", len ").dec(length);
  if (length < TYPE) return void out.text(" (too short for EAP header)");
  if (!packet.has(0, length)) return out.cut(packet);
  if (code === REQUEST || code === RESPONSE) printMethod(packet, out, length);
}

export function printEapol(packet: Reader, out: Sink): void {
  packet.protocol = "eap";
  if (!packet.has(0, EAPOL_SIZE)) return out.cut(packet);
  const type = packet.u8(EAPOL_TYPE), length = packet.u16(EAPOL_LENGTH);
  out.named(EAPOL_TYPES, type).text(" v").dec(packet.u8(EAPOL_VERSION));
  out.text(", len ").dec(length);
  if (packet.options.verbosity === 0 || type !== EAPOL_PACKET) return;
  if (length === 0) return out.cut(packet);
  packet.skip(EAPOL_SIZE).wireLength = length;
  printEap(packet, out.text(", "));
}
