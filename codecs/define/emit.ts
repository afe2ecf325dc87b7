// Writing a header from its values: a new one for `build`, or over an old one for `with`.

import { alignUp, NO_BYTES } from "../base/bytes.ts";
import { checksumOf, sumBytes } from "../base/checksum.ts";
import { OptionError } from "../base/errors.ts";
import type { Frame } from "../protocols/frame.ts";
import type { Format, Values } from "./format.ts";
import type { Slot } from "./slot.ts";

/** The value of a field that was not given, or `undefined` for zeros. */
function defaultOf({ spec }: Slot, frame: Frame): unknown {
  if (typeof spec.default === "function") return spec.default(frame);
  if (spec.selects === undefined) return spec.default;
  const numbers = [spec.selects].flat().map((table) => frame.numberIn(table));
  return numbers.find((number) => number !== undefined) ?? spec.default;
}

/**
 * Places the fields that vary, for these values, and fills in the flags and sizes that they need.
 * Gives the bytes of those that are not numbers, and the size of all fields.
 */
function arrange(format: Format, values: Values, frame: Frame): [Map<Slot, Uint8Array>, number] {
  const contents = new Map<Slot, Uint8Array>();
  const isSet = (flag: Slot) => Boolean(values[flag.name] ?? flag.spec.default);
  for (const { name, flags } of format.moving) {
    if (flags && values[name] !== undefined) values[flags[0].name] ??= true;
  }
  let start = 8 * format.size;
  for (const slot of format.moving) {
    const { name, spec, sizedBy } = slot;
    slot.start = start;
    slot.present = slot.flags?.some(isSet) ?? true;
    slot.bits = slot.present ? spec.bits : 0;
    if (slot.present && spec.bits === 0) {
      const value = values[name] ?? defaultOf(slot, frame);
      const content = value === undefined ? NO_BYTES : spec.toBytes!(value, slot.path);
      contents.set(slot, content);
      slot.bits = 8 * alignUp(slot.first + content.length, spec.align ?? 1) - start;
      if (sizedBy) values[sizedBy.name] ??= slot.bits / 8 / (spec.unit ?? 1);
    }
    start += slot.bits;
  }
  return [contents, start + 7 >> 3];
}

/**
 * A header with these values, and `tail` after its fields. It fills in `values`. Over the `old`
 * header's bytes, a fixed field that is not among them stays.
 */
export function emitHeader(
  format: Format,
  values: Values,
  tail: Uint8Array,
  frame: Frame,
  old?: Uint8Array,
): Uint8Array {
  const [contents, size] = arrange(format, values, frame);
  const header = new Uint8Array(size + tail.length);
  if (old) header.set(old.subarray(0, format.size));
  header.set(tail, size);
  const { headerLength, length } = format;
  if (headerLength) values[headerLength.name] ??= header.length;
  if (length && !old) {
    values[length.name] ??= frame.length + (length.spec.measures === "packet" ? header.length : 0);
  }
  for (const slot of format.stored) {
    if (!slot.present) continue;
    const content = contents.get(slot);
    const value = values[slot.name] ?? (old && slot.fixed ? undefined : defaultOf(slot, frame));
    if (content) slot.setBytes(header, 0, content);
    else if (value !== undefined) slot.set(header, 0, value);
  }
  return header;
}

/**
 * What the checksum field of the layer in `packet` should hold. `size` is that of its header, and
 * `pseudo` the sum of the addresses and the length. The field must be placed, and is left at zero.
 */
export function checksumFor(
  format: Format,
  packet: Uint8Array,
  size: number,
  pseudo: number,
): number {
  const slot = format.checksum!, { checksum, zeroIsNone } = slot.spec;
  slot.setNumber(packet, 0, 0);
  if (typeof checksum === "function") return checksum(packet);
  const initial = checksum === "pseudo" ? pseudo + (format.definition.ipProtocol?.[0] ?? 0) : 0;
  const end = checksum === "header" ? Math.min(size, packet.length) : packet.length;
  return checksumOf(sumBytes(packet, 0, end, initial)) || (zeroIsNone ? 0xffff : 0);
}

/** Puts a new header before the payload in `frame`. */
export function buildLayer(format: Format, given: Values, frame: Frame): void {
  const { definition, checksum } = format, values = { ...given };
  const tail = definition.emit?.(values, frame) ?? NO_BYTES;
  const header = emitHeader(format, values, tail, frame);
  frame.prepend(header.length);
  frame.bytes.set(header);
  if (checksum?.present && (values[checksum.name] ?? checksum.spec.default) === undefined) {
    const pseudo = frame.addressSum + frame.length;
    checksum.setNumber(frame.bytes, 0, checksumFor(format, frame.bytes, header.length, pseudo));
  }
  frame.isNowLayer(format.name, definition);
  frame.ports = definition.ports?.(values);
}

/** Refuses values that the protocol has no way to write. */
export function checkWritable({ definition, slots, name }: Format, keys: readonly string[]): void {
  if (definition.readOnly) throw new OptionError(name, "can be read, but not built or changed");
  const parsed = !definition.emit && keys.find((key) => slots.get(key)!.spec.kind === "parsed");
  if (parsed) throw new OptionError(`${name}.${parsed}`, "can be read, but not written");
}
