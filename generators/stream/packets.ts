// Makes packets from a template, a column at a time: each step is one tight loop over the batch.

import { Batch, DEFAULT_SNAP_LENGTH } from "../../codecs/packets/batch.ts";
import { viewOf } from "../../codecs/base/bytes.ts";
import { checksumOf, foldSum } from "../../codecs/base/checksum.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { SIGNATURE_SIZE } from "../../codecs/matching/signature.ts";
import { ICMP_CHECKSUM } from "../../codecs/protocols/network/icmp_header.ts";
import {
  IPV4_CHECKSUM,
  IPV4_LENGTH,
  IPV4_SIZE,
  IPV4_SRC,
} from "../../codecs/protocols/network/ipv4.ts";
import { IPV6_PAYLOAD_LENGTH, IPV6_SIZE, IPV6_SRC } from "../../codecs/protocols/network/ipv6.ts";
import { IP_ICMPV6, IP_TCP, IP_UDP } from "../../codecs/protocols/numbers.ts";
import { TCP_CHECKSUM } from "../../codecs/protocols/transport/tcp.ts";
import { nonZero, UDP_CHECKSUM, UDP_LENGTH } from "../../codecs/protocols/transport/udp.ts";
import { Random } from "../random.ts";
import { type Sizes, sizeSource } from "./sizes.ts";
import { buildTemplate, type Header, type LayerName, type TemplateLayers } from "./template.ts";
import type { Word } from "./variation.ts";

type Step = (batch: Batch) => void;

/** A batch stays within the processor's cache, and takes too little time to disturb the pace. */
const BATCH_PACKETS = 1024, BATCH_BYTES = 256 << 10;

/** For each layer with a length: the field's name and offset, and the bytes that it leaves out. */
const LENGTHS: Partial<Record<LayerName, [field: string, at: number, uncounted: number]>> = {
  ipv4: ["length", IPV4_LENGTH, 0],
  ipv6: ["payloadLength", IPV6_PAYLOAD_LENGTH, IPV6_SIZE],
  udp: ["length", UDP_LENGTH, 0],
};
/** For each layer with a checksum: its offset, and the protocol in its pseudo-header. */
const CHECKSUMS: Partial<Record<LayerName, [at: number, protocol?: number]>> = {
  ipv4: [IPV4_CHECKSUM],
  icmp: [ICMP_CHECKSUM],
  icmpv6: [ICMP_CHECKSUM, IP_ICMPV6],
  tcp: [TCP_CHECKSUM, IP_TCP],
  udp: [UDP_CHECKSUM, IP_UDP],
};

/** Sums whole 32-bit words. Past the template's bytes a frame is zeros, so rounding up is harmless. */
function sumWords(view: DataView, at: number, end: number): number {
  let sum = 0;
  for (; at < end; at += 4) {
    const word = view.getInt32(at);
    sum += (word >>> 16) + (word & 0xffff);
  }
  return sum;
}

function copying(bytes: Uint8Array): Step {
  const padded = new Uint8Array(bytes.length + 3 & ~3);
  padded.set(bytes);
  const words = Int32Array.from(
    { length: padded.length / 4 },
    (_, n) => viewOf(padded).getInt32(4 * n, true),
  );
  return ({ bytes, view, offset, captured, count }) => {
    bytes.fill(0, 0, offset[count - 1] + captured[count - 1]);
    for (let i = 0; i < count; i++) {
      for (let n = 0, at = offset[i]; n < words.length; n++, at += 4) {
        view.setInt32(at, words[n], true);
      }
    }
  };
}

function varying({ start, bits, next }: Word): Step {
  const at = start >> 3, shift = 32 - bits - (start & 7), kept = ~(-1 >>> 32 - bits << shift);
  return ({ view, offset, count }) => {
    for (let i = 0; i < count; i++) {
      view.setInt32(offset[i] + at, view.getInt32(offset[i] + at) & kept | next() << shift);
    }
  };
}

function settingLength({ name, at, given }: Header): Step[] {
  if (!LENGTHS[name] || given[LENGTHS[name][0]] !== undefined) return [];
  const field = at + LENGTHS[name][1], uncounted = at + LENGTHS[name][2];
  return [({ view, offset, captured, count }) => {
    for (let i = 0; i < count; i++) view.setUint16(offset[i] + field, captured[i] - uncounted);
  }];
}

function settingChecksum(
  { name, at, size, given }: Header,
  ip: Header,
  templateSize: number,
): Step[] {
  if (!CHECKSUMS[name] || given.checksum !== undefined) return [];
  const field = at + CHECKSUMS[name][0], protocol = CHECKSUMS[name][1] ?? 0;
  const end = name === "ipv4" ? at + size : templateSize;
  const addresses = ip.at + (ip.name === "ipv4" ? IPV4_SRC : IPV6_SRC);
  const addressesEnd = ip.at + (ip.name === "ipv4" ? IPV4_SIZE : IPV6_SIZE);
  return [({ view, offset, captured, count }) => {
    for (let i = 0; i < count; i++) {
      const start = offset[i];
      view.setUint16(start + field, 0);
      let sum = foldSum(sumWords(view, start + at, start + end));
      if (protocol !== 0) {
        sum += sumWords(view, start + addresses, start + addressesEnd) + protocol + captured[i] -
          at;
      }
      view.setUint16(
        start + field,
        protocol === IP_UDP ? nonZero(checksumOf(sum)) : checksumOf(sum),
      );
    }
  }];
}

/**
 * Endless batches of packets with valid lengths and checksums. Each ends in zeros, with room for
 * a signature. One batch is reused. A bad template throws at once.
 */
export function templatePackets(
  template: TemplateLayers,
  sizes: Sizes | undefined,
  seed: number,
): Iterable<Batch> {
  const { bytes, headers, words } = buildTemplate(template, seed);
  const nextSize = sizeSource(sizes, bytes.length + SIGNATURE_SIZE, new Random(seed));
  const steps = [
    copying(bytes),
    ...words.map(varying),
    ...headers.flatMap(settingLength),
    ...headers.flatMap((header, n) =>
      settingChecksum(header, headers[n - 1] ?? header, bytes.length)
    ),
  ];
  return (function* (): Generator<Batch> {
    const batch = new Batch([{ type: LINK_ETHERNET, snapLength: DEFAULT_SNAP_LENGTH, digits: 9 }]);
    for (let made = 0;; yield batch) {
      made = layOut(batch, nextSize, made);
      for (const step of steps) step(batch);
    }
  })();
}

function layOut(batch: Batch, nextSize: () => number, made: number): number {
  batch.clear();
  for (let i = 0, size = 0; i < BATCH_PACKETS && size < BATCH_BYTES; size += batch.captured[i++]) {
    batch.add(nextSize(), 0, 0);
    batch.number[i] = ++made;
  }
  return made;
}
