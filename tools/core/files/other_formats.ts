// Tells the formats that are only read by their content, and readies each for its decoder.

import { FormatError } from "../../../codecs/base/errors.ts";
import { ErfDecoder, isErf } from "../../../codecs/files/erf.ts";
import type { CaptureDecoder } from "../../../codecs/files/format.ts";
import { HexDumpReader, isHexDump } from "../../../codecs/files/hex_dump/hex_dump.ts";
import { isNetmon, NetmonDecoder } from "../../../codecs/files/netmon.ts";
import { PcapngDecoder } from "../../../codecs/files/pcapng_decoder.ts";
import { PcapngEncoder } from "../../../codecs/files/pcapng_encoder.ts";
import { isSnoop, SnoopDecoder } from "../../../codecs/files/snoop.ts";
import { describeUnread } from "../../../codecs/files/unread_formats.ts";
import { ByteReader, inputOf } from "./byte_reader.ts";
import type { ByteInput, KnownCapture, OtherInput } from "./byte_streams.ts";
import { withPrefix } from "./input.ts";
import { netmonFrames } from "./netmon_frames.ts";
import { wholeLines } from "./text_file.ts";

/** A hex dump must begin within so many bytes. They also hold two ERF records of any size. */
const MAX_START = 256 << 10;
/** So many bytes hold every magic number. */
const LEAST_START = 512;

/** Owns `raw`, which is neither pcap nor pcapng. It throws for a known format that is not read. */
export async function identifyOther(
  raw: ByteInput,
  name: string,
): Promise<KnownCapture | OtherInput> {
  const reader = new ByteReader(raw);
  for (let size = LEAST_START;; size = 2 * reader.ahead.length) {
    const isWhole = !await reader.has(size), start = reader.ahead.subarray(0, MAX_START);
    const input = withPrefix(reader.ahead, raw);
    if (isSnoop(start)) return { input, decoder: new SnoopDecoder() };
    if (isNetmon(start)) {
      return { input: inputOf(netmonFrames(input, name), input), decoder: new NetmonDecoder() };
    }
    const unread = describeUnread(start);
    if (unread) throw new FormatError(`${name} ${unread}`);
    if (isHexDump(start)) return hexDump(input, name);
    if (start.includes(0) && isErf(start, isWhole)) return { input, decoder: new ErfDecoder() };
    if (isWhole || start.length === MAX_START) return { input, isEmpty: start.length === 0 };
  }
}

/** Text holds no packets to point at, so it reaches the decoder as pcapng. */
function hexDump(text: ByteInput, name: string): KnownCapture {
  const reader = new HexDumpReader(), encoder = new PcapngEncoder(), pcapng = new PcapngDecoder();

  function* encoded(lines?: string): Generator<Uint8Array> {
    try {
      for (const batch of reader.read(lines)) {
        const pieces: Uint8Array[] = [];
        encoder.encode(batch, (bytes) => pieces.push(bytes.slice()));
        yield* pieces;
      }
    } catch (cause) {
      if (!(cause instanceof FormatError)) throw cause;
      throw new FormatError(`${name}, ${cause.message}`, { cause });
    }
  }

  async function* pieces(): AsyncGenerator<Uint8Array> {
    const borrowed = { read: text.read, close: () => {} };
    for await (const lines of wholeLines(borrowed, name)) yield* encoded(lines);
    yield* encoded();
  }

  const decoder: CaptureDecoder = {
    decode: (batch, start, end) => pcapng.decode(batch, start, end),
  };
  return { input: inputOf(pieces(), text), decoder };
}
