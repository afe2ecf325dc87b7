import type { Batch } from "../packets/batch.ts";

/** The two formats that are written as well as read. */
export type CaptureFormat = "pcap" | "pcapng";

/** The largest packet that a file may hold. Linux's largest offloaded frames are half of it. */
export const MAX_PACKET_SIZE = 1 << 20;

/** Turns the bytes of a capture file into batches, without copying the packets. */
export interface CaptureDecoder {
  /** Left out where the format is only read. */
  readonly format?: CaptureFormat;
  /**
   * Points `batch` at the whole packets in `batch.bytes[start..end)` and returns where it stopped:
   * `start` means that it needs more bytes. At a fault it stops, and throws on the next call.
   */
  decode(batch: Batch, start: number, end: number): number;
}

/** Turns batches into the bytes of a capture file. */
export interface CaptureEncoder {
  /** Hands `emit` the bytes for a batch, after any headers that are due. `emit` borrows them. */
  encode(batch: Batch, emit: (bytes: Uint8Array) => void): void;
  /** Emits what a file with no packets still needs. */
  finish(emit: (bytes: Uint8Array) => void): void;
  /** A truer start of the file than the one emitted, if the packets have shown a need for it. */
  revisedHeader?(): Uint8Array | undefined;
}

export const NANOS_PER_SECOND = 1e9;
