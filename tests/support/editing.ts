// What the tests of the editor share.

import assert from "node:assert/strict";
import { PRIMARY } from "../../codecs/packets/batch.ts";
import { batchOf, build, Packet } from "../../codecs/packets/packet.ts";
import type { Layer } from "../../codecs/protocols/frame.ts";
import type { Part } from "../../codecs/packets/packet.ts";
import { ethernet } from "../../codecs/protocols/link/ethernet.ts";
import type { EditOptions } from "../../tools/core/edit/options.ts";
import { editStage } from "../../tools/core/edit/stage.ts";
import { hex } from "./packets.ts";

/** The packets after the edits, and the warnings and text on the way. */
export async function edited(options: EditOptions, packets: Packet[], direction = PRIMARY) {
  const warnings: string[] = [], lines: string[] = [];
  const stage = await editStage(options, (w) => warnings.push(w), (line) => lines.push(line));
  const input = batchOf(packets);
  input.direction.fill(direction);
  const batch = stage(input);
  stage.report?.();
  const result = Array.from({ length: batch.count }, (_, i) => Packet.from(batch, i));
  return { packets: result, warnings, lines };
}

/** The command-line flags that stand for these options. */
export function flagsOf(options: object) {
  return Object.entries(options).flatMap(([key, values]) => {
    const name = `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
    return [values].flat().map((value) => value === true ? name : `${name}=${value}`);
  });
}

export function assertSamePackets(actual: Packet[], expected: Packet[], message?: string) {
  const shown = (p: Packet) => `link ${p.linkType}, ${p.wireLength} long: ${p.bytes.toHex()}`;
  assert.deepEqual(actual.map(shown), expected.map(shown), message);
}

/** Bytes that stand between two layers. `names` says what the outer layer calls them. */
export function header(digits: string, names: { etherType?: number; ipProtocol?: number } = {}) {
  const layer: Layer = {
    name: "header",
    build(frame) {
      frame.prepend(hex(digits).length);
      frame.bytes.set(hex(digits));
      frame.isNow(names);
    },
  };
  return layer;
}

/** A PPPoE session header for IPv4, with the right length. */
export const pppoe: Layer = {
  name: "pppoe",
  build: (frame) =>
    header(`1100 0001 ${(frame.length + 2).toString(16).padStart(4, "0")} 0021`, {
      etherType: 0x8864,
    }).build(frame),
};

export const mpls = header("00010040 00020140", { etherType: 0x8847 });

export const frame = (...parts: Part[]) => build(ethernet(), ...parts);

export const onLink = (linkType: number, ...parts: Part[]) =>
  new Packet(build(...parts).bytes, { linkType });

export const withTrailer = (packet: Packet, trailer: string) =>
  new Packet(Uint8Array.of(...packet.bytes, ...hex(trailer)), { linkType: packet.linkType });

export const filler = (size: number) => Uint8Array.from({ length: size }, (_, i) => i * 7 + 1);
