// What a kind of Juniper interface card puts between the capture's header and the packet.

import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";

/** The control byte before a network layer protocol identifier. */
export const UI = 0x03;

export interface Card {
  /** For ` [|name]`. */
  name: string;
  /** For `-e`. Only cards with a label have a cookie, and a type. */
  label?: string;
  /** The size of the cookie, or how its first byte tells that. */
  cookieSize?: number | ((first: number) => number);
  /** The type, where it is not the two bytes after the cookie. */
  typeOf?(cookie: Reader): number | undefined;
  /** Moves past whatever else belongs to the header. */
  skipRest?(packet: Reader, out: Sink, cookie: Reader): void;
  /** The cookie's `wireLength` is its size. */
  print(packet: Reader, out: Sink, type: number, cookie: Reader): void;
}
