// Building packets: each layer puts its header in front of what the inner layers made.

import { OptionError } from "../base/errors.ts";
import { FORMATS, layerBetween } from "../define/codec.ts";
import { pseudoAddressSum } from "../edit/pseudo_header.ts";
import { Frame, type Layer } from "../protocols/frame.ts";

/** A layer, or a payload: bytes, or text in UTF-8. */
export type Piece = Layer | Uint8Array | string;

export function isLayer(part: Piece): part is Layer {
  return typeof part !== "string" && !(part instanceof Uint8Array);
}

export function bytesOfPayload(payload: Uint8Array | string): Uint8Array {
  return typeof payload === "string" ? new TextEncoder().encode(payload) : payload;
}

/** The parts, checked, and with the layers that go without saying. */
function completed(parts: Piece[]): Piece[] {
  const all: Piece[] = [];
  for (const [i, part] of parts.entries()) {
    if (isLayer(part) && typeof part?.build !== "function") {
      const hint = typeof part === "function" ? ": write ipv4(), not ipv4" : "";
      throw new OptionError("", `part ${i + 1} is no layer, Uint8Array or text${hint}`);
    }
    const outer = all.at(-1);
    const isPair = outer && isLayer(outer) && outer.declared && isLayer(part) && part.declared;
    const between = isPair && layerBetween(outer.name, part.name);
    if (between) all.push(between);
    all.push(part);
  }
  return all;
}

/** The sum of the addresses that a checksum inside these layers covers. */
function addressSumWithin(outer: Layer[]): number {
  const at = outer.findLastIndex((layer) => layer.addressSum !== undefined);
  if (at < 0) return 0;
  const extensions = outer.slice(at + 1);
  if (outer[at].name === "ipv4" && outer[at].hasOptions) return coveredSum([outer[at]], 4);
  const isExtended = outer[at].name === "ipv6" && extensions.length > 0 &&
    extensions.every(({ name }) => FORMATS.get(name)?.role === "extension");
  return isExtended ? coveredSum(outer.slice(at), 6) : outer[at].addressSum!;
}

/** A route or a home address stands in for one of the header's own. */
function coveredSum(headers: Layer[], ipVersion: number): number {
  const bytes = assemble(headers, () => 0), end = bytes.length;
  return pseudoAddressSum({ bytes, network: 0, ipVersion, ipPayload: end, end });
}

function assemble(parts: Piece[], addressSum: (outer: Layer[]) => number): Uint8Array {
  const frame = new Frame();
  for (let i = parts.length - 1; i >= 0; i--) {
    const part = parts[i];
    if (isLayer(part)) {
      const outer = parts.slice(0, i).filter(isLayer);
      frame.addressSum = addressSum(outer);
      frame.layer = part.name;
      frame.outer = outer.at(-1)?.name ?? "";
      part.build(frame);
    } else {
      const bytes = bytesOfPayload(part);
      frame.prepend(bytes.length);
      frame.bytes.set(bytes);
      frame.isNow({});
    }
  }
  return frame.bytes;
}

/** The bytes of a packet, from its outermost part to its innermost. */
export function buildBytes(...parts: Piece[]): Uint8Array {
  return assemble(completed(parts), addressSumWithin);
}
