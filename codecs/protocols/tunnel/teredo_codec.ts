// Teredo (RFC 4380 §5.1.1): IPv6 in UDP, at times with indicators before it.

import { formatIpv4 } from "../../base/addresses.ts";
import { defineCodec, type ValueOf } from "../../define/codec.ts";
import type { Cursor } from "../../define/cursor.ts";
import { field } from "../../define/field.ts";
import { IPV6_PAYLOAD_LENGTH, IPV6_SIZE } from "../network/ipv6.ts";

const ORIGIN = 0, ORIGIN_SIZE = 8, AUTHENTICATION = 1, AUTHENTICATION_SIZE = 13;

/** Where an origin indication would start. */
function originAt(cursor: Cursor): number {
  return cursor.u16(0) === AUTHENTICATION ? AUTHENTICATION_SIZE + cursor.u8(2) + cursor.u8(3) : 0;
}

function indicatorsSize(cursor: Cursor): number {
  const at = originAt(cursor);
  return cursor.u16(at) === ORIGIN ? at + ORIGIN_SIZE : at;
}

/** Teredo's indicators. Without any, IPv6 follows UDP at once. Read only. */
export const teredo = defineCodec({
  name: "teredo",
  udpPort: [3544],
  readOnly: true,
  fields: {
    /** The port that a server saw the client use. */
    originPort: field.parsed<number | undefined>(),
    /** The address that it saw. */
    originAddress: field.parsed<string | undefined>(),
  },
  next: { name: "ipv6" },
  recognize(cursor): boolean {
    const at = indicatorsSize(cursor), size = IPV6_SIZE + cursor.u16(at + IPV6_PAYLOAD_LENGTH);
    return cursor.u8(at) >> 4 === 6 && cursor.at + at + size <= cursor.wireEnd;
  },
  step: (cursor) => void (cursor.size = indicatorsSize(cursor)),
  parse(value, cursor): void {
    const at = originAt(cursor);
    if (cursor.u16(at) !== ORIGIN) return;
    // Their bits are inverted, so that no NAT rewrites them.
    value.originPort = cursor.u16(at + 2) ^ 0xffff;
    value.originAddress = formatIpv4(cursor.copy(at + 4, 4).map((byte) => ~byte));
  },
  wireshark: {
    "teredo.orig.port": ({ originPort }) => originPort,
    "teredo.orig.addr": ({ originAddress }) => originAddress,
  },
});

/** Teredo's indicators. */
export type Teredo = ValueOf<typeof teredo>;
