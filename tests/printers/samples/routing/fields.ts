// Routing packets are written as hex digits, with these helpers for numbers and lengths.

import { build, ethernet, ipv4, ipv6, udp } from "../../../../mod.ts";
import { hex } from "../../../support/packets.ts";

export const u8 = (value: number) => value.toString(16).padStart(2, "0");
export const u16 = (value: number) => value.toString(16).padStart(4, "0");
export const sizeOf = (digits: string) => hex(digits).length;
export const ascii = (text: string) => new TextEncoder().encode(text).toHex();
/** The bytes 1, 2, 3…, which show a field that is read from the wrong place. */
export const counting = (size: number) =>
  Uint8Array.from({ length: size }, (_, i) => i + 1).toHex();
export const range = (count: number, first = 0) =>
  Array.from({ length: count }, (_, i) => first + i);

export const counted = (value: string) => u8(sizeOf(value)) + value;
export const tlv = (type: number, value = "") => u8(type) + counted(value);
export const wideTlv = (type: number, value: string) =>
  u16(type) + u16(sizeOf(value)) + value + "00".repeat(-sizeOf(value) & 3);

export const IPV6_ADDRESS = "20010db8 00000000 00000000 00000001";
/** 100 Mbit/s, as a float of bytes a second. */
export const BANDWIDTH = "4b3ebc20";

export const overIpv4 = (protocol: number, payload: string) =>
  build(ethernet(), ipv4({ protocol }), hex(payload));
export const overIpv6 = (nextHeader: number, payload: string) =>
  build(ethernet(), ipv6({ nextHeader }), hex(payload));
export const overUdp = (port: number, payload: string, ip = ipv4()) =>
  build(ethernet(), ip, udp({ srcPort: port, dstPort: port }), hex(payload));
