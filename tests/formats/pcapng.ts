// pcapng blocks by hand, from draft-ietf-opsawg-pcapng.

import { concatBytes, viewOf } from "../../codecs/base/bytes.ts";
import type { Packet } from "../../mod.ts";

export function words(values: number[], little = true): Uint8Array {
  const bytes = new Uint8Array(4 * values.length);
  values.forEach((value, n) => viewOf(bytes).setUint32(4 * n, value, little));
  return bytes;
}

const halves = (first: number, second: number, little: boolean) =>
  words([little ? second << 16 | first : first << 16 | second], little);

const padded = (bytes: Uint8Array) => concatBytes([bytes, new Uint8Array(-bytes.length & 3)]);

export function option(code: number, value: Uint8Array | string, little = true): Uint8Array {
  const bytes = typeof value === "string" ? new TextEncoder().encode(value) : value;
  return concatBytes([halves(code, bytes.length, little), padded(bytes)]);
}

export function block(type: number, parts: Uint8Array[], little = true): Uint8Array {
  const body = concatBytes(parts.map(padded)), size = body.length + 12;
  return concatBytes([words([type, size], little), body, words([size], little)]);
}

export function sectionBlock(little = true, options: Uint8Array[] = []): Uint8Array {
  const fields = [words([0x1a2b3c4d], little), halves(1, 0, little), words([-1, -1])];
  return block(0x0a0d0d0a, [...fields, ...options], little);
}

export function linkBlock(type: number, options: Uint8Array[] = [], little = true): Uint8Array {
  return block(1, [halves(type, 0, little), words([0]), ...options], little);
}

export function packetBlock(packet: Packet, link = 0, options: Uint8Array[] = [], little = true) {
  const micros = packet.seconds * 1e6 + packet.nanos / 1000, size = packet.bytes.length;
  const fields = words([link, micros / 2 ** 32, micros % 2 ** 32, size, size], little);
  return block(6, [fields, packet.bytes, ...options], little);
}

export function secretsBlock(keyLog: string, little = true): Uint8Array {
  const fields = words([0x544c534b, keyLog.length], little);
  return block(10, [fields, new TextEncoder().encode(keyLog)], little);
}
