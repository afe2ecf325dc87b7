import assert from "node:assert/strict";
import { build, ethernet, ipv4, type Packet, udp } from "../../mod.ts";
import { captureBytes, timed } from "../support/packets.ts";

/** A datagram that tells its number by its source port. */
export function numbered(
  n: number,
  { src = "10.0.0.1", dst = "10.0.0.200", dstPort = 9, size = 18, mac = "02:00:00:00:00:01" } = {},
) {
  return build(
    ethernet({ src: mac }),
    ipv4({ src, dst }),
    udp({ srcPort: n, dstPort }),
    new Uint8Array(size),
  );
}

export const range = (from: number, to: number) =>
  Array.from({ length: to - from + 1 }, (_, n) => from + n);
export const numbersOf = (packets: Packet[]) => packets.map((packet) => packet.udp?.srcPort);
export const hexOf = (packets: Packet[]) => packets.map(({ bytes }) => bytes.toHex());

/** A capture of datagrams 1 to `count`. */
export function counting(count: number, gapMs = 1) {
  return captureBytes(timed(range(1, count).map((n) => numbered(n)), gapMs * 1e6));
}

/** Milliseconds from the first packet to each. */
export function offsets(packets: Packet[]): number[] {
  return packets.map(({ seconds, nanos }) =>
    (seconds - packets[0].seconds) * 1e3 + (nanos - packets[0].nanos) / 1e6
  );
}

/** A busy machine may make a packet late, or the first one late and so the rest look early. */
export function assertNear(actual: number, expected: number, slack = 150): void {
  assert.ok(
    Math.abs(actual - expected) <= slack,
    `${actual} is not within ${slack} of ${expected}`,
  );
}

/** A second wire, far0 to far1. */
export const SECOND_WIRE = `ip link add far0 up type veth peer name far1; ip link set far1 up
  until ip -o link show far0 | grep -q 'state UP' && ip -o link show far1 | grep -q 'state UP'; do sleep 0.01; done`;

export const pause = (ms: number) => new Promise((resolve) => setTimeout(resolve, ms));
