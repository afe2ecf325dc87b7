// Cisco's Auto-RP, which finds the rendezvous points of PIM.

import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { printDuration } from "../common/durations.ts";
import { printFields } from "../common/fields.ts";

const TYPE = 0, COUNT = 1, HOLD_TIME = 2, HEADER_SIZE = 8, POINT_SIZE = 6, GROUP_SIZE = 6;
const NEGATIVE = 1, BIDIRECTIONAL = 2, RESERVED = 0xfc;

const TYPES = names({ 0x11: "candidate-advert", 0x12: "mapping" }, "type-0x%02x");
const VERSIONS = [" PIMv?", " PIMv1", " PIMv2", " PIMv1+2"];

export function printAutoRp(packet: Reader, out: Sink): void {
  packet.protocol = "cisco_autorp";
  if (packet.wireLength < HEADER_SIZE) packet.truncated();
  out.text(" auto-rp ");
  out.name(TYPES, packet.u8(TYPE));
  let points = packet.u8(COUNT);
  out.text(" Hold ");
  if (packet.u16(HOLD_TIME) === 0) out.text("FOREVER");
  else printDuration(packet.u16(HOLD_TIME), out);
  for (packet.skip(HEADER_SIZE); points > 0; points--) {
    printFields(packet, out, [[" RP ", "ipv4"]]);
    const version = packet.u8(4);
    out.text(VERSIONS[version & 3]);
    if (version & RESERVED) out.text(" [rsvd=0x").hex(version & RESERVED, 2).text("]");
    const count = packet.u8(5);
    packet.skip(POINT_SIZE);
    for (let i = 0; i < count; i++, packet.skip(GROUP_SIZE)) {
      packet.need(0, GROUP_SIZE);
      const flags = packet.u8(0);
      out.text(i === 0 ? " " : ",").text(flags & NEGATIVE ? "!" : "");
      out.ipv4(packet, 2).text("/").dec(packet.u8(1)).text(flags & BIDIRECTIONAL ? " bidir" : "");
      if (flags & RESERVED) out.text("[rsvd=0x").hex(flags & RESERVED, 2).text("]");
    }
  }
}
