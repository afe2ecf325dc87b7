// Chooses the decoder for a capture by its first bytes, and the encoder by its format.

import { FormatError } from "../base/errors.ts";
import type { CaptureDecoder, CaptureEncoder, CaptureFormat } from "./format.ts";
import { isPcap, PcapDecoder, PcapEncoder, type PcapOverrides } from "./pcap.ts";
import { isPcapng, PcapngDecoder } from "./pcapng_decoder.ts";
import { PcapngEncoder } from "./pcapng_encoder.ts";

const MAGIC_SIZE = 4;

/** For pcap or pcapng. The other formats load only when a file is neither. */
export function nativeDecoder(start: Uint8Array): CaptureDecoder | undefined {
  if (start.length < MAGIC_SIZE) return undefined;
  if (isPcap(start)) return new PcapDecoder();
  return isPcapng(start) ? new PcapngDecoder() : undefined;
}

/** `name` and `packings`, the ways in which the caller takes it compressed, are for the error. */
export function decoderFor(start: Uint8Array, name: string, packings: string): CaptureDecoder {
  const decoder = nativeDecoder(start);
  if (decoder) return decoder;
  const fault = start.length === 0 ? "is empty" : "is not a capture";
  throw new FormatError(`${name} ${fault}: expected pcap or pcapng, ${packings}`);
}

export function encoderFor(format: CaptureFormat, overrides?: PcapOverrides): CaptureEncoder {
  return format === "pcapng" ? new PcapngEncoder() : new PcapEncoder(overrides);
}

/** The message for a capture that ends inside a record, after so many whole packets. */
export function cutShort(name: string, packets: number): string {
  const place = packets === 0 ? "before its first whole packet" : `after packet ${packets}`;
  return `${name} is cut short ${place}`;
}
