// Captures in memory, for engines that have no files.

import { concatBytes } from "../base/bytes.ts";
import { FormatError, OptionError } from "../base/errors.ts";
import { checkKeys } from "../define/checks.ts";
import { cutShort, decoderFor, encoderFor } from "../files/choice.ts";
import type { CaptureEncoder } from "../files/format.ts";
import { Batch } from "./batch.ts";
import { Packet } from "./packet.ts";
import { batchesOfList } from "./packet_batches.ts";

/** How to write a capture. */
export interface WriteOptions {
  /** By default pcapng for a name that ends in `.pcapng`, before any `.gz` or `.zst`, and otherwise pcap. */
  format?: "pcap" | "pcapng";
}

const WINDOW_SIZE = 1 << 20, NAME = "the input";

/** Gathers the bytes of a capture. */
export class CaptureBytes {
  #encoder: CaptureEncoder;
  #parts: Uint8Array[] = [];
  #emit = (bytes: Uint8Array): void => void this.#parts.push(new Uint8Array(bytes));

  constructor(options: WriteOptions = {}) {
    checkKeys(options, ["format"], "options");
    const { format = "pcap" } = options;
    if (format !== "pcap" && format !== "pcapng") {
      throw new OptionError("format", "expected pcap or pcapng");
    }
    this.#encoder = encoderFor(format);
  }

  /** Borrows the batch. */
  add(batch: Batch): void {
    this.#encoder.encode(batch, this.#emit);
  }

  finish(): void {
    this.#encoder.finish(this.#emit);
  }

  /** Hands over the bytes so far. */
  take(): Uint8Array[] {
    return this.#parts.splice(0);
  }

  /** Finishes a capture of which nothing was taken. */
  whole(): Uint8Array<ArrayBuffer> {
    this.finish();
    const bytes = concatBytes(this.take()) as Uint8Array<ArrayBuffer>;
    const header = this.#encoder.revisedHeader?.();
    if (header) bytes.set(header);
    return bytes;
  }
}

/** Any kind of buffer as bytes, with no copy. */
export function bytesIn(data: unknown): Uint8Array | undefined {
  if (data instanceof ArrayBuffer) return new Uint8Array(data);
  if (!ArrayBuffer.isView(data)) return undefined;
  return new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
}

function* packetsIn(bytes: Uint8Array): Generator<Packet, void> {
  const decoder = decoderFor(bytes, NAME, "not compressed"), batch = new Batch();
  for (let start = 0, size = WINDOW_SIZE, packets = 0; start < bytes.length;) {
    // A copy, since a decoder may put link headers into another byte order.
    batch.borrow(bytes.slice(start, start + size));
    const used = decoder.decode(batch, 0, batch.bytes.length);
    for (let i = 0; i < batch.count; i++) yield Packet.from(batch, i);
    packets += batch.count;
    if (used === 0 && start + size >= bytes.length) throw new FormatError(cutShort(NAME, packets));
    start += used;
    size = used === 0 ? 2 * size : WINDOW_SIZE;
  }
}

/**
 * The packets of a capture that is not compressed. If it is damaged, the whole packets before the
 * damage come first, and then a `FormatError`.
 */
export function decodeCapture(capture: Uint8Array | ArrayBuffer): Generator<Packet, void> {
  const bytes = bytesIn(capture);
  if (!bytes) throw new OptionError("decodeCapture", "expected a Uint8Array or an ArrayBuffer");
  return packetsIn(bytes);
}

/**
 * The bytes of a capture that holds these packets.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * import { build, ipv4, udp } from "../mod.ts";
 *
 * const bytes = encodeCapture([build(ipv4(), udp({ dstPort: 7 }))], { format: "pcapng" });
 * for (const packet of decodeCapture(bytes)) assert.equal(packet.udp?.dstPort, 7);
 * ```
 */
export function encodeCapture(
  packets: Iterable<Packet>,
  options?: WriteOptions,
): Uint8Array<ArrayBuffer> {
  const list = Symbol.iterator in Object(packets) ? Array.from(packets) : undefined;
  if (!list?.every((packet) => packet instanceof Packet)) {
    throw new OptionError("encodeCapture", "expected a list of packets");
  }
  const capture = new CaptureBytes(options);
  for (const batch of batchesOfList(list)) capture.add(batch);
  return capture.whole();
}
