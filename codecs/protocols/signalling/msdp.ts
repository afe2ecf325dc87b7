// The Multicast Source Discovery Protocol (RFC 3618).

import { protocolNamed } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../text/tlv.ts";
import { printFields } from "../common/fields.ts";

const MESSAGE: TlvFormat = { typeSize: 1, lengthSize: 2, inclusive: true, overruns: true };
const HEADER_SIZE = 3, MAX_FIRST_SIZE = 1500, MAX_SIZE = 1400, SOURCES = 8, SOURCE_SIZE = 12;
const ACTIVE = 1, REQUEST = 2, RESPONSE = 3, KEEPALIVE = 4, NOTIFICATION = 5, LAST_TYPE = 7;
const IPV4 = protocolNamed("ipv4");

export function printMsdp(packet: Reader, out: Sink): void {
  packet.protocol = "msdp";
  out.text(": msdp");
  // A segment may start in the middle of a message.
  const first = packet.u8(0), firstSize = packet.u16(1), { verbosity } = packet.options;
  if (firstSize > MAX_FIRST_SIZE || firstSize < HEADER_SIZE || first === 0 || first > LAST_TYPE) {
    return out.cut(packet);
  }
  for (const tlv = new Tlvs(MESSAGE, packet); tlv.next();) {
    const { type, at, length: size } = tlv;
    if (size > MAX_SIZE || verbosity > 0) out.text(" [len ").dec(size).text("]");
    if (!tlv.fits) return out.cut(packet);
    if (type === ACTIVE || type === RESPONSE) {
      out.text(type === ACTIVE ? " SA" : " SA-Response");
      const count = packet.u8(tlv.value), end = SOURCES + count * SOURCE_SIZE;
      out.text(" ").dec(count).text(" entries");
      if (end < size) out.text(" [w/data]");
      if (end < size && verbosity > 1) IPV4.print(packet.from(at + end, size - end), out.text(" "));
    } else if (type === REQUEST) {
      out.text(" SA-Request");
      printFields(packet, out, [[" for ", "ipv4", at + 4]]);
    } else if (type === KEEPALIVE) {
      out.text(" Keepalive");
      if (size !== HEADER_SIZE) out.text("[len=").dec(size).text("] ");
    } else if (type === NOTIFICATION) out.text(" Notification");
    else out.text(" [type=").dec(type).text(" len=").dec(size).text("]");
  }
}
