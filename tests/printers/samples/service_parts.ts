// Short ways to write the payloads of the services' samples.

import { concatBytes } from "../../../codecs/base/bytes.ts";
import { build } from "../../../codecs/packets/packet.ts";
import { ethernet } from "../../../codecs/protocols/link/ethernet.ts";
import { ipv4 } from "../../../codecs/protocols/network/ipv4.ts";
import { tcp } from "../../../codecs/protocols/transport/tcp.ts";
import { udp } from "../../../codecs/protocols/transport/udp.ts";
import { hex } from "../../support/packets.ts";

/** Hex digits, a 32-bit number, bytes, or a list of those. */
export type Field = string | number | Uint8Array | Field[];

export function bytes(...fields: Field[]): Uint8Array {
  return concatBytes(fields.map((field) => {
    if (typeof field === "string") return hex(field);
    if (typeof field === "number") return uint(field, 4);
    return Array.isArray(field) ? bytes(...field) : field;
  }));
}

export const uint = (value: number, size: number) =>
  Uint8Array.from({ length: size }, (_, i) => (value >>> 0) / 256 ** (size - 1 - i));
export const u8 = (value: number) => uint(value, 1);
export const u16 = (value: number) => uint(value, 2);
export const le16 = (value: number) => uint(value, 2).reverse();
export const le32 = (value: number) => uint(value, 4).reverse();
export const ascii = (text: string, size = text.length) =>
  new TextEncoder().encode(text.padEnd(size, "\0"));
export const range = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, i) => from + i);
/** Bytes that all differ, so that a field read from the wrong place shows. */
export const ramp = (size: number, first = 1) => Uint8Array.from(range(first, first + size - 1));
/** An XDR string. */
export const xdr = (text: string) => bytes(text.length, ascii(text, text.length + 3 & -4));

export const CLIENT = "192.0.2.1", SERVER = "192.0.2.2";

/** The packet goes from the server when its source port is the lower. */
function hosts(srcPort: number, dstPort: number) {
  return ipv4(srcPort < dstPort ? { src: SERVER, dst: CLIENT } : { src: CLIENT, dst: SERVER });
}

export const overUdp = (srcPort: number, dstPort: number, ...fields: Field[]) =>
  build(ethernet(), hosts(srcPort, dstPort), udp({ srcPort, dstPort }), bytes(fields));

export const overTcp = (srcPort: number, dstPort: number, ...fields: Field[]) =>
  build(ethernet(), hosts(srcPort, dstPort), tcp({ srcPort, dstPort, flags: "P" }), bytes(fields));

export const overEthernet = (type: number, ...fields: Field[]) =>
  build(ethernet({ type }), bytes(fields));
