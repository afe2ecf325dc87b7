// Puts together the ClientHellos that take several datagrams, as those with post-quantum keys do.

import { hexOf } from "../../../base/bytes.ts";
import type { Cursor } from "../../../define/cursor.ts";
import type { ClientHello } from "../../security/tls/hello.ts";
import {
  type CryptoFragment,
  parseQuicClientHello,
  type QuicPacket,
  readDatagram,
} from "./packets.ts";

/** Past these, the oldest connection is forgotten, and a hello is given up. */
const MAX_WAITING = 1024, MAX_FRAGMENTS = 256, MAX_BYTES = 1 << 15;

interface Seen {
  packets: QuicPacket[];
  clientHello?: ClientHello;
}

/** Makes a function that takes each datagram in turn, and gives a hello to the one that ends it. */
export function helloJoiner(): <Value extends Seen>(value: Value, cursor: Cursor) => Value {
  const waiting = new Map<string, CryptoFragment[]>();
  return (value, cursor) => {
    const opened = value.packets.find(({ number }) => number !== undefined);
    if (!opened || value.clientHello?.complete) return value;
    const id = hexOf(opened.dcid!);
    const fragments = [...waiting.get(id) ?? [], ...readDatagram(cursor).fragments];
    const result = parseQuicClientHello(fragments);
    waiting.delete(id);
    if (typeof result === "object") return { ...value, clientHello: result.value };
    const size = fragments.reduce((sum, { bytes }) => sum + bytes.length, 0);
    const isWithin = size > 0 && size <= MAX_BYTES && fragments.length <= MAX_FRAGMENTS;
    if (result === "incomplete" && isWithin) waiting.set(id, fragments);
    if (waiting.size > MAX_WAITING) waiting.delete(waiting.keys().next().value!);
    return value;
  };
}
