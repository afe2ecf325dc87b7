import assert from "node:assert/strict";
import { build, ethernet, ipv4, ipv6, type Packet, read, tcp, udp } from "../../mod.ts";
import { timed } from "../support/packets.ts";
import { run } from "../support/process.ts";

/** Their last rows are short and full, odd and even, and end in text that looks like hex. */
export const FRAMES = timed([
  build(ethernet(), ipv4(), udp(), "...... 12 34 ab"),
  build(ethernet(), ipv4(), tcp({ flags: "A" }), "cafe 33 333333333333333333"),
  build(ethernet(), ipv6(), udp(), "..ab"),
  build(ethernet(), ipv4(), udp(), `${"\0".repeat(102)}3333`),
]);

/** The output of a shell line. */
export async function sh(line: string, stdin?: Uint8Array): Promise<Uint8Array> {
  const { code, bytes, err } = await run(["sh", "-c", line], { stdin });
  assert.equal(code, 0, err);
  return bytes;
}

/** The packets of a capture, and the message of the error that ended them. */
export async function outcome(input: string | Uint8Array) {
  const packets: Packet[] = [];
  try {
    for await (const packet of read(input)) packets.push(packet);
    return { packets, fault: "" };
  } catch (error) {
    assert.match(error.name, /FormatError|DamagedCaptureError/, error.stack);
    return { packets, fault: error.message };
  }
}

export const hexOfAll = (packets: Packet[]) => packets.map(({ bytes }) => bytes.toHex());
export const timesOf = (packets: Packet[]) => packets.map(({ seconds, nanos }) => [seconds, nanos]);
