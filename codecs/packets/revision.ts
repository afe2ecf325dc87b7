// A copy of a packet with some layers changed, and the lengths and checksums around them repaired.

import { concatBytes } from "../base/bytes.ts";
import { patchChecksum } from "../base/checksum.ts";
import { OptionError } from "../base/errors.ts";
import { checksumFor } from "../define/emit.ts";
import type { Values } from "../define/format.ts";
import { type LayerStack, Place } from "./layer_stack.ts";
import { addressSumAt } from "./pseudo_sum.ts";
import { changesIn, reemit, withHidden } from "./reemit.ts";

/** A layer, as it was and as it becomes. */
interface Part {
  /** Where it is now. */
  place: Place;
  old: Values;
  changes: Values;
  /** By how much its payload has grown on the wire. */
  growth: number;
  /** What its checksum came to before any change. */
  sum: number | undefined;
}

/** Name the changes, and then call `finish`. The packet must fill its buffer. */
export class Revision {
  bytes: Uint8Array;
  /** By how much the packet has grown on the wire. */
  growth = 0;
  /** By their places in the walk, from the outermost. */
  #parts = new Map<Place, Part>();
  #replacement: { outer: Part; at: number; content: Uint8Array; cut: number } | undefined;

  /** Owns the bytes that `layers` is on. */
  constructor(layers: LayerStack) {
    const bytes = this.bytes = layers.bytes;
    for (const original of layers.finish().found()) {
      const place = Object.assign(new Place(), original);
      place.outer = original.outer && this.#parts.get(original.outer)!.place;
      const old = withHidden(place.format, layers.value(original), bytes, place.at, place.end);
      this.#parts.set(original, { place, old, changes: {}, growth: 0, sum: this.#sumOf(place) });
    }
  }

  /** Gives a layer these values. */
  change(place: Place, fields: Values): void {
    const part = this.#parts.get(place)!;
    Object.assign(part.changes, changesIn(place.format, fields, part.old));
  }

  /** Replaces what follows a layer's header by `content`, of which `cut` more bytes are missing. */
  replacePayload(place: Place, content: Uint8Array, cut = 0, headerSize = place.size): void {
    if (this.#replacement) {
      throw new OptionError("with", "takes only one new payload or inner packet");
    }
    const outer = this.#parts.get(place)!;
    this.#replacement = { outer, at: Math.min(place.end, place.at + headerSize), content, cut };
    outer.place.size = headerSize;
  }

  finish(): void {
    let parts = [...this.#parts.values()].reverse();
    if (this.#replacement) {
      const { outer, at, content, cut } = this.#replacement, { place } = outer;
      const lost = parts.find((part) => isInside(part.place, place) && hasChanges(part));
      if (lost) throw new OptionError(lost.place.format.name, "is in the payload that is replaced");
      parts = parts.filter((part) => !isInside(part.place, place));
      const wireSize = place.wireEnd - place.at - place.size;
      const growth = content.length + cut - wireSize;
      outer.growth += growth;
      this.#splice(outer, at, place.end, content, growth);
    }
    for (const part of parts) this.#rewrite(part);
    for (const part of parts) this.#repairChecksum(part);
  }

  #rewrite(part: Part): void {
    const { place, old, growth } = part, { format, at, size } = place;
    const resized = growth === 0 ? undefined : format.definition.resize?.(old, growth);
    const changes = { ...resized, ...part.changes };
    const end = Math.min(at + size, place.end);
    if (Object.keys(changes).length > 0) {
      const outer = place.outer?.format.name ?? "";
      const wireSize = format.definition.size === "rest" ? place.wireEnd - at : size;
      const header = reemit(format, this.bytes.subarray(at, end), wireSize, old, changes, outer);
      const headerGrowth = header.length - (end - at);
      this.#splice(part, at, end, header, headerGrowth);
      place.size += headerGrowth;
    }
    const { length } = format;
    if (!length || length.name in changes || (length.spec.zeroIsNone && !old[length.name])) return;
    format.place(this.bytes, at, place.end);
    const change = growth + (length.spec.measures === "packet" ? place.size - size : 0);
    if (length.present) length.setNumber(this.bytes, at, length.number(this.bytes, at) + change);
  }

  /** Puts `content` in place of `bytes[from..to)`, within a part that grows by `growth` on the wire. */
  #splice(part: Part, from: number, to: number, content: Uint8Array, growth: number): void {
    const { bytes } = this, shift = content.length - (to - from);
    if (shift === 0) bytes.set(content, from);
    else this.bytes = concatBytes([bytes.subarray(0, from), content, bytes.subarray(to)]);
    for (const other of this.#parts.values()) {
      const { place } = other, isAround = isInside(part.place, place);
      if (isAround || other === part) {
        // What is outside a quote holds only the bytes that were quoted.
        const own = part.place.quoted && !place.quoted ? shift : growth;
        place.end += shift;
        place.wireEnd += own;
        if (isAround) other.growth += own;
      } else if (place.at >= to) {
        place.at += shift;
        place.end += shift;
        place.wireEnd += shift;
      }
    }
    this.growth += part.place.quoted ? shift : growth;
  }

  /** What the checksum of the captured bytes comes to. */
  #sumOf(place: Place): number | undefined {
    const { format, at, end, size } = place, { bytes } = this;
    if (!format.checksum) return undefined;
    format.place(bytes, at, end);
    if (!format.checksum.present) return undefined;
    const pseudo = addressSumAt(bytes, place) + place.wireEnd - at;
    return checksumFor(format, bytes.slice(at, end), size, pseudo);
  }

  /** A checksum stays as it is, right or wrong, unless what it covers has changed. */
  #repairChecksum({ place, old, changes, sum: before }: Part): void {
    const { checksum } = place.format, after = this.#sumOf(place);
    if (!checksum || after === undefined || after === before || checksum.name in changes) return;
    const { spec } = checksum, stored = old[checksum.name] as number | undefined;
    if (stored === 0 && spec.zeroIsNone) return;
    const isWhole = spec.checksum === "header" ? place.at + place.size <= place.end : place.whole;
    if (isWhole) return checksum.setNumber(this.bytes, place.at, after);
    // Where bytes are missing, only the Internet checksum can follow a change.
    if (typeof spec.checksum === "function" || stored === undefined) return;
    const patched = patchChecksum(stored, before! ^ 0xffff, after ^ 0xffff);
    checksum.setNumber(this.bytes, place.at, patched || (spec.zeroIsNone ? 0xffff : 0));
  }
}

function isInside(place: Place, outer: Place): boolean {
  for (let around = place.outer; around; around = around.outer) if (around === outer) return true;
  return false;
}

function hasChanges({ changes }: Part): boolean {
  return Object.keys(changes).length > 0;
}
