// Unidirectional link detection (RFC 5171 §6).

import { bitNames, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";

const VERSION_AND_CODE = 0, FLAGS = 1, CHECKSUM = 2, HEADER_SIZE = 4, PROBE = 1;
const DEVICE = 1, PORT = 2, ECHO = 3, MESSAGE_INTERVAL = 4, TIMEOUT = 5, NAME = 6, SEQUENCE = 7;
const TLV: TlvFormat = { typeSize: 2, lengthSize: 2, inclusive: true };

const CODES = names(
  { [PROBE]: "Probe message", 2: "Echo message", 3: "Flush message" },
  "Reserved",
);
const FLAG_NAMES = bitNames(
  Array.from({ length: 8 }, (_, bit) => [1 << bit, ["RT", "RSY"][bit] ?? `MBZ-${bit}`] as const),
);
const TYPES = names({
  [DEVICE]: "Device-ID TLV",
  [PORT]: "Port-ID TLV",
  [ECHO]: "Echo TLV",
  [MESSAGE_INTERVAL]: "Message Interval TLV",
  [TIMEOUT]: "Timeout Interval TLV",
  [NAME]: "Device Name TLV",
  [SEQUENCE]: "Sequence Number TLV",
});

function printValue({ type, packet, value, size }: Tlvs, out: Sink): boolean {
  if (type === DEVICE || type === PORT || type === NAME) {
    out.text(", ").printableToZero(packet, value, size);
  } else if (type === ECHO) out.text(", ").printable(packet, value, size);
  else if (TYPES.byValue.has(type)) {
    if (size !== (type === SEQUENCE ? 4 : 1)) return false;
    const number = packet.uint(value, size);
    out.text(", ").dec(number).text(type === SEQUENCE ? "" : "s");
  }
  return true;
}

export function printUdld(packet: Reader, out: Sink): void {
  packet.protocol = "udld";
  if (packet.wireLength < HEADER_SIZE) return out.invalid();
  const first = packet.u8(VERSION_AND_CODE), flags = packet.u8(FLAGS), code = first & 0x1f;
  out.text("UDLDv").dec(first >> 5).text(", Code ").name(CODES, code).text(" (").hex(code);
  out.text("), Flags [").bits(FLAG_NAMES, flags).text("] (0x").hex(flags, 2);
  out.text("), length ").dec(packet.wireLength);
  if (packet.options.verbosity === 0) return void packet.need(0, packet.wireLength);
  const checksum = packet.u16(CHECKSUM), tlv = new Tlvs(TLV, packet, HEADER_SIZE);
  out.text("\n\tChecksum 0x").hex(checksum, 4).text(" (unverified)");
  while (tlv.next()) {
    out.text("\n\t").namedHex(TYPES, tlv.type, 4);
    out.text(" TLV, length ").dec(tlv.length);
    if (tlv.size <= 0 || !tlv.fits) return out.invalid();
    if (!printValue(tlv, out)) return out.invalid();
    packet.need(tlv.value, tlv.size);
  }
  if (tlv.left > 0) out.invalid();
}
