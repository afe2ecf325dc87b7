// Setting a field through a view: the bytes change where they are, and checksums follow.

import { foldSum, patchChecksum } from "../base/checksum.ts";
import { OptionError } from "../base/errors.ts";
import { checksumFor, checkWritable } from "../define/emit.ts";
import type { Format } from "../define/format.ts";
import type { Slot } from "../define/slot.ts";
import type { View } from "../define/view.ts";
import type { LayerStack, Place } from "./layer_stack.ts";
import { addressSumAt } from "./pseudo_sum.ts";
import { reemit, reshapes, withHidden } from "./reemit.ts";

// The sums of all that one write has changed so far. Even positions in the buffer are high bytes.
let before = 0, after = 0;

function sumOf(bytes: Uint8Array, from: number, to: number): number {
  let sum = 0;
  for (let at = from; at < to; at++) sum += at & 1 ? bytes[at] : bytes[at] << 8;
  return foldSum(sum);
}

/** A sum by the buffer's positions, as a header that starts at `at` adds it up. */
function alignedTo(at: number, sum: number): number {
  const folded = foldSum(sum);
  return at & 1 ? folded >> 8 | (folded & 0xff) << 8 : folded;
}

function setCounted(slot: Slot, bytes: Uint8Array, at: number, value: unknown): void {
  before += sumOf(bytes, at + slot.first, at + slot.past);
  slot.set(bytes, at, value);
  after += sumOf(bytes, at + slot.first, at + slot.past);
}

/** Makes the checksum of the header at `at` follow a change from the sum `was` to the sum `is`. */
function patch(
  format: Format,
  bytes: Uint8Array,
  at: number,
  end: number,
  was: number,
  is: number,
): void {
  const slot = format.checksum!, { checksum, zeroIsNone } = slot.spec;
  if (!slot.fixed) format.place(bytes, at, end);
  if (!slot.present || typeof checksum === "function") return;
  const old = slot.number(bytes, at);
  if (old === 0 && zeroIsNone) return;
  setCounted(slot, bytes, at, patchChecksum(old, was, is) || (zeroIsNone ? 0xffff : 0));
}

/** Makes a layer's checksum follow all changes so far. */
function follow(format: Format, bytes: Uint8Array, at: number, end: number, whole: boolean): void {
  const slot = format.checksum!;
  if (typeof slot.spec.checksum !== "function") {
    return patch(format, bytes, at, end, alignedTo(at, before), alignedTo(at, after));
  }
  format.place(bytes, at, end);
  if (!whole || !slot.present) return;
  setCounted(slot, bytes, at, checksumFor(format, new Uint8Array(bytes.subarray(at, end)), 0, 0));
}

/** Writes a field that has no fixed place, by writing its whole header again. */
function setByEmitting(
  { $format: format, $bytes: bytes, $at: at }: View,
  place: Place,
  slot: Slot,
  value: unknown,
): void {
  const end = Math.min(place.end, at + place.size), outer = place.outer?.format.name ?? "";
  const old = withHidden(format, format.readAt(bytes, at, place.end), bytes, at, place.end);
  const changes = { [slot.name]: value };
  const header = reemit(format, bytes.subarray(at, end), place.size, old, changes, outer);
  if (header.length !== end - at) {
    throw new OptionError(slot.path, "would change the packet's size: use a packet's `with`");
  }
  before += sumOf(bytes, at, end);
  bytes.set(header, at);
  after += sumOf(bytes, at, end);
}

/** The layer inside an IP or extension header whose checksum covers addresses, if any. */
function transportOf(layers: LayerStack, place: Place): Place | undefined {
  let n = layers.places.indexOf(place) + 1;
  while (layers.at(n)?.format.role === "extension") n++;
  return layers.at(n)?.format.checksum?.spec.checksum === "pseudo" ? layers.at(n) : undefined;
}

/** Sets a field of the header that `view` is on, which is at `place` in `layers` if it is sound. */
export function setInPlace(
  view: View,
  slot: Slot,
  value: unknown,
  layers: LayerStack,
  place: Place | undefined,
): void {
  const { $format: format, $bytes: bytes, $at: at } = view;
  if (format.definition.readOnly || !slot.fixed) checkWritable(format, [slot.name]);
  const mayBeAddress = format.role === "extension" || (format.role === "ip" && !slot.isNumber);
  const transport = mayBeAddress && place ? transportOf(layers, place) : undefined;
  const addresses = transport ? addressSumAt(bytes, transport) : 0;
  before = after = 0;
  if (slot.fixed && !(slot.bits === 1 && reshapes(format, slot))) {
    setCounted(slot, bytes, at, value);
  } else if (place) setByEmitting(view, place, slot, value);
  else throw new OptionError(slot.path, "cannot be set in a malformed header");
  if (format.checksum && slot !== format.checksum) {
    follow(format, bytes, at, place?.end ?? view.$end, place?.whole ?? false);
  }
  if (transport) {
    const { format, at, end } = transport;
    patch(format, bytes, at, end, addresses, addressSumAt(bytes, transport));
  }
  for (let outer = place?.outer; outer; outer = outer.outer) {
    const { format, at, end, whole } = outer, covers = format.checksum?.spec.checksum;
    if (covers !== undefined && covers !== "header") follow(format, bytes, at, end, whole);
  }
}
