// The steps that keep a template's lengths and checksums right as its fields and size change.

import { concatBytes } from "../../codecs/base/bytes.ts";
import { checksumOf, foldSum, sumBytes } from "../../codecs/base/checksum.ts";
import { checksumFor } from "../../codecs/define/emit.ts";
import type { Format } from "../../codecs/define/format.ts";
import { Slot } from "../../codecs/define/slot.ts";
import { pseudoAddressSum } from "../../codecs/edit/pseudo_header.ts";
import { SIGNATURE_SIZE } from "../../codecs/matching/signature.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import { LayerStack } from "../../codecs/packets/layer_stack.ts";
import type { BuiltTemplate, Header } from "./template.ts";

/** One tight loop over a batch. */
export type Step = (batch: Batch) => void;

/**
 * Whether padding and signature follow all layers, as an Ethernet trailer. They do where they would
 * spoil the last layer: a CRC, which no signature can balance, or options that run to its end.
 */
export function hasTrailer({ bytes, headers }: BuiltTemplate): boolean {
  if (headers.some(({ format }) => typeof format.checksum?.spec.checksum === "function")) {
    return true;
  }
  const { format, fields, at } = headers.at(-1)!;
  if (format.definition.udpPort) {
    return format.definition.size === "rest" && !takesMore(format, bytes.subarray(at));
  }
  const isParsed = (key: string): boolean => format.slots.get(key)?.spec.kind === "parsed";
  const isMessage = format.definition.ipProtocol !== undefined && !format.selector;
  return isMessage && Object.keys(fields).some(isParsed);
}

/** Whether a message is still sound with other bytes after it. */
function takesMore(format: Format, message: Uint8Array): boolean {
  const longer = concatBytes([message, new Uint8Array(SIGNATURE_SIZE).fill(0x70)]);
  return !new LayerStack().start(longer, 0, longer.length, longer.length, format).stop();
}

/** A copy of a field at its place in this header, if it is there and is left to be computed. */
function computed(slot: Slot | undefined, header: Header, bytes: Uint8Array): Slot | undefined {
  const { format, fields, at, size } = header;
  format.place(bytes, at, at + size);
  if (!slot?.present || fields[slot.name] !== undefined) return undefined;
  return new Slot(slot.name, slot.path, slot.spec, slot.start);
}

function isPlainU16({ bits, start, spec }: Slot): boolean {
  return bits === 16 && start % 8 === 0 && !spec.littleEndian && (spec.scale ?? 1) === 1;
}

function settingLength(header: Header, template: Uint8Array): Step[] {
  const slot = computed(header.format.length, header, template), { at } = header;
  if (!slot) return [];
  const uncounted = template.length - slot.number(template, at);
  if (!isPlainU16(slot)) {
    return [({ bytes, offset, captured, count }) => {
      for (let i = 0; i < count; i++) {
        slot.setNumber(bytes, offset[i] + at, captured[i] - uncounted);
      }
    }];
  }
  const field = at + slot.first, less = uncounted + (slot.spec.bias ?? 0);
  return [({ view, offset, captured, count }) => {
    for (let i = 0; i < count; i++) view.setUint16(offset[i] + field, captured[i] - less);
  }];
}

/** For a length that only a protocol's `resize` knows of, as that of IEEE 802.3. */
function resizing(header: Header, template: Uint8Array): Step[] {
  const { format, at, size } = header, { resize } = format.definition;
  const value = resize && format.readAt(template, at, at + size);
  return Object.keys(resize?.(value!, 0) ?? {}).flatMap((key): Step[] => {
    const slot = computed(format.slots.get(key), header, template);
    if (!slot) return [];
    const bySize = new Map<number, unknown>();
    return [({ bytes, offset, captured, count }) => {
      for (let i = 0; i < count; i++) {
        const growth = captured[i] - template.length;
        if (!bySize.has(growth)) bySize.set(growth, resize!(value!, growth)![key]);
        slot.set(bytes, offset[i] + at, bySize.get(growth));
      }
    }];
  });
}

/** Sums whole 32-bit words. Past the template's bytes a frame is zeros, so rounding up is harmless. */
function sumWords(view: DataView, at: number, end: number): number {
  let sum = 0;
  for (; at < end; at += 4) {
    const word = view.getInt32(at);
    sum += (word >>> 16) + (word & 0xffff);
  }
  return sum;
}

/** Gives the sum of the addresses that a checksum covers, in the frame at `start`. */
type AddressSum = (batch: Batch, start: number) => number;

function addressSumOf(outer: readonly Header[], inner: Header): AddressSum {
  const ip = outer.findLast(({ format }) => format.role === "ip");
  if (!ip) return () => 0;
  if (ip.format.name === "ipv6" && outer.at(-1)!.format.role === "extension") {
    // A route or a home address stands in for one of the header's own.
    return ({ bytes }, start) => {
      const network = start + ip.at, end = start + inner.at;
      return pseudoAddressSum({ bytes, network, ipVersion: 6, ipPayload: end, end });
    };
  }
  const from = ip.at + ip.format.slots.get("src")!.first;
  const to = ip.at + ip.format.slots.get("dst")!.past;
  return ({ view }, start) => sumWords(view, start + from, start + to);
}

function settingChecksum(template: BuiltTemplate, n: number): Step[] {
  const { bytes, headers } = template, header = headers[n], { format, at, size } = header;
  const slot = computed(format.checksum, header, bytes);
  if (!slot || slot.spec.default !== undefined) return [];
  const { checksum, zeroIsNone } = slot.spec;
  const end = checksum === "header" ? at + size : bytes.length;
  if (typeof checksum === "function") {
    return [({ bytes, offset, count }) => {
      for (let i = 0; i < count; i++) {
        const packet = bytes.subarray(offset[i] + at, offset[i] + end);
        format.place(packet, 0, size);
        slot.setNumber(packet, 0, checksumFor(format, packet, size, 0));
      }
    }];
  }
  const addresses = checksum === "pseudo" ? addressSumOf(headers.slice(0, n), header) : undefined;
  const protocol = format.definition.ipProtocol?.[0] ?? 0, grows = !hasTrailer(template);
  const field = at + slot.first, zero = zeroIsNone ? 0xffff : 0;
  const isInWords = end === bytes.length || size % 4 === 0;
  return [(batch) => {
    const { bytes, view, offset, captured, count } = batch;
    for (let i = 0; i < count; i++) {
      const start = offset[i];
      view.setUint16(start + field, 0);
      let sum = foldSum(
        isInWords
          ? sumWords(view, start + at, start + end)
          : sumBytes(bytes, start + at, start + end),
      );
      if (addresses) sum += addresses(batch, start) + protocol + (grows ? captured[i] : end) - at;
      view.setUint16(start + field, checksumOf(sum) || zero);
    }
  }];
}

/** Lengths come first, and then checksums from the innermost, since outer ones cover them. */
export function repairs(template: BuiltTemplate): Step[] {
  const { bytes, headers } = template, growing = hasTrailer(template) ? [] : headers;
  return [
    ...growing.flatMap((header) => [...settingLength(header, bytes), ...resizing(header, bytes)]),
    ...headers.flatMap((_, n) => settingChecksum(template, n)).reverse(),
  ];
}
