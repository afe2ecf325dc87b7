// The packets on the link, as the original's lines or as frames.

import type { Batch } from "../../codecs/packets/batch.ts";
import { IP_UDP } from "../../codecs/protocols/numbers.ts";
import { Sink } from "../../codecs/text/sink.ts";
import * as row from "../header_row.ts";
import { PacketMaker } from "../packet_maker.ts";
import { CHUNK_SIZE, type SharedLink } from "./link.ts";

const DOT = 0x2e, NEWLINE = 10, LINE_ROOM = 64;
/** Eight decimals tell two 64-byte packets apart up to this rate. */
const EIGHT_DECIMALS_MBPS = 57_600;

/** Source 0 is 198.18.0.1, in the range for benchmarks (RFC 2544). All send to 192.0.2.2. */
const FIRST_SOURCE = 0xc6120001, DESTINATION = 0xc0000202;
const SOURCE_PORT = 49152, DISCARD_PORT = 9;
/** Sizes up to 1518 count a check sequence, which no port with an MTU of 1500 takes from us. */
const LARGEST_SENT = 1514, LARGEST_ON_WIRE = 1518;

export const secondsPerByte = (linkMbps: number): number => 8 / (linkMbps * 1e6);

/** Writes times and sizes as lines. */
export class StampFormatter {
  #out = new Sink(CHUNK_SIZE * LINE_ROOM);
  #decimals: number;
  #ticksPerSecond: number;
  #ticksPerByte: number;

  constructor(linkMbps: number) {
    this.#decimals = 8 + Math.max(0, Math.ceil(Math.log10(linkMbps / EIGHT_DECIMALS_MBPS)));
    this.#ticksPerSecond = 10 ** this.#decimals;
    this.#ticksPerByte = 8 * 10 ** (this.#decimals - 6) / linkMbps;
  }

  /** Borrows the text of a chunk. */
  format({ times, sizes, count }: Pick<SharedLink, "times" | "sizes" | "count">): Uint8Array {
    const out = this.#out, perSecond = this.#ticksPerSecond;
    out.length = 0;
    for (let i = 0; i < count; i++) {
      const ticks = Math.floor(times[i] * this.#ticksPerByte + 0.5);
      const seconds = Math.floor(ticks / perSecond), fraction = ticks - seconds * perSecond;
      out.dec(seconds).byte(DOT).padded(Math.max(fraction, 0), this.#decimals);
      out.text("    ").dec(sizes[i]).byte(NEWLINE);
    }
    return out.bytes.subarray(0, out.length);
  }
}

/** Makes UDP frames, a flow for each source. */
export class FrameMaker {
  #maker = new PacketMaker();
  #header = Uint32Array.of(FIRST_SOURCE, DESTINATION, SOURCE_PORT, DISCARD_PORT, IP_UDP);
  #nanosPerByte: number;

  constructor(linkMbps: number) {
    this.#nanosPerByte = 8000 / linkMbps;
  }

  /** The link's current chunk, in one batch again and again. */
  *batches(link: SharedLink): Generator<Batch> {
    for (let next = 0; next < link.count;) {
      next = this.#fill(link, next);
      yield this.#maker.batch;
    }
  }

  #fill({ times, sizes, sources, count }: SharedLink, next: number): number {
    const maker = this.#maker, header = this.#header;
    for (maker.clear(); next < count && maker.isRoomFor(sizes[next]); next++) {
      const size = sizes[next], nanos = Math.floor(times[next] * this.#nanosPerByte + 0.5);
      header[row.SRC] = FIRST_SOURCE + sources[next];
      const sent = size <= LARGEST_ON_WIRE ? Math.min(size, LARGEST_SENT) : size;
      const i = maker.add(header, 0, false, sent, nanos);
      if (sent < size) maker.batch.wire[i] = size;
    }
    return next;
  }
}
