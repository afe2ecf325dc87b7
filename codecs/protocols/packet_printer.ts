// The loop that prints packets: the time, the link's printer, and the bytes of `-x`.

import { LINK_ETHERNET } from "../links/link_types.ts";
import type { Batch } from "../packets/batch.ts";
import { DEFAULT_TEXT_OPTIONS, PrintContext, type TextOptions } from "../text/context.ts";
import { Pending, TABLES } from "../text/dispatch.ts";
import { printAscii, printHex, printHexAscii } from "../text/hex_dump.ts";
import { Reader, TRUNCATED } from "../text/reader.ts";
import { Sink } from "../text/sink.ts";
import { TimestampPrinter } from "../text/timestamps.ts";
import {
  allowsShortCut,
  findPlainSegment,
  printPlainPayload,
  printPlainSegment,
} from "./plain_printer.ts";
import "./registry.ts";

/** Text is handed on in pieces of about this size, which stay in the processor's cache. */
const FLUSH_SIZE = 64 << 10;
/** The most text for one packet. Past it, the packet prints as truncated. */
const MAX_PACKET_TEXT = 32 << 20;
/** More than the longest single write through the sink's view. */
const WRITE_SLACK = 256;
/** tcpdump takes a longer packet for a damaged record. */
const MAX_WIRE_LENGTH = 262144;
const LINE_FEED = 0x0a, NUMBER_WIDTH = 5;

function isSound({ captured, wire }: Batch, i: number): boolean {
  return captured[i] > 0 && wire[i] >= captured[i] && wire[i] <= MAX_WIRE_LENGTH;
}

/** Prints packets as tcpdump does, a line or more for each. */
export class PacketPrinter {
  readonly out: Sink = new Sink(16 * FLUSH_SIZE);
  readonly options: Readonly<TextOptions>;
  /** The last error that a printer threw. Its packet printed as truncated, and the run went on. */
  fault: unknown = undefined;
  #context = new PrintContext();
  #packet: Reader;
  #time: TimestampPrinter;

  constructor(options: Partial<TextOptions> = {}) {
    const given = Object.entries(options).filter(([, value]) => value !== undefined);
    this.options = { ...DEFAULT_TEXT_OPTIONS, ...Object.fromEntries(given) };
    this.#packet = new Reader(this.options, this.#context);
    this.#time = new TimestampPrinter(this.options);
  }

  /** Sets {@link PrintContext.onLayer}. A packet that is printed again tells its layers again. */
  set onLayer(listener: PrintContext["onLayer"]) {
    this.#context.onLayer = listener;
  }

  /** Prints a batch, and hands all of its text to `write`, which borrows it. */
  async printBatch(batch: Batch, write: (text: Uint8Array) => void): Promise<void> {
    for (let i = 0; i < batch.count;) {
      const next = this.#printSome(batch, i);
      if (next === i) await this.print(batch, i++);
      else i = next;
      write(this.take());
    }
  }

  /** Adds packet `i` to `out`, waiting for whatever its printers need. */
  async print(batch: Batch, i: number): Promise<void> {
    for (let pending; (pending = this.tryPrint(batch, i));) await pending.ready;
  }

  /** Borrows the text so far, and empties `out`. */
  take(): Uint8Array {
    const text = this.out.bytes.subarray(0, this.out.length);
    this.out.length = 0;
    return text;
  }

  #printSome(batch: Batch, i: number): number {
    const hasShortCut = allowsShortCut(this.#packet, this.out);
    for (; i < batch.count && this.out.length < FLUSH_SIZE; i++) {
      if (hasShortCut && this.#printPlain(batch, i)) continue;
      if (this.tryPrint(batch, i)) break;
    }
    return i;
  }

  /** Adds packet `i` to `out` if the short cut can print it. There must be room for a line. */
  #printPlain(batch: Batch, i: number): boolean {
    if (batch.linkType(i) !== LINK_ETHERNET || !isSound(batch, i)) return false;
    const at = batch.offset[i];
    const packet = this.#packet.moveTo(batch.bytes, at, at + batch.captured[i], batch.wire[i]);
    if (!findPlainSegment(packet, batch.view)) return false;
    const { out } = this, start = out.length;
    this.#printPrefix(batch, i);
    printPlainSegment(packet, batch.view, out);
    if (packet.wireLength > 0 && !this.#printPlainPayload(packet)) {
      out.length = start;
      return false;
    }
    out.byte(LINE_FEED);
    this.#context.serial++;
    this.#time.advance(batch.seconds[i], batch.nanos[i]);
    return true;
  }

  /** False if the packet must wait, or needs more room, which is left to `tryPrint`. */
  #printPlainPayload(payload: Reader): boolean {
    try {
      printPlainPayload(payload, this.out);
    } catch (thrown) {
      if (thrown instanceof Pending || this.#overflowed) return false;
      this.#markCut(payload, thrown);
    }
    return !this.#overflowed;
  }

  /** Ends the text of a packet whose printer has thrown. */
  #markCut(packet: Reader, thrown: unknown): void {
    const context = this.#context;
    if (thrown !== TRUNCATED) this.fault = thrown;
    this.out.cut(packet);
    if (!context.cutWasExpected) context.linkHeaderSize = 0;
    context.cutWasExpected = false;
  }

  /** Adds packet `i` to `out`; or adds nothing, and returns what to wait for. */
  tryPrint(batch: Batch, i: number): Pending | undefined {
    const { out } = this, start = out.length;
    for (;; out.grow()) {
      out.length = start;
      try {
        this.#printPacket(batch, i);
      } catch (thrown) {
        if (thrown instanceof Pending) {
          out.length = start;
          return thrown;
        }
        if (!this.#overflowed) throw thrown;
      }
      if (!this.#overflowed) break;
      if (out.length - start > MAX_PACKET_TEXT) {
        out.length = start;
        this.#printPrefix(batch, i);
        out.text(" [|").text(this.#context.protocol).text("]\n");
        break;
      }
    }
    this.#context.serial++;
    if (isSound(batch, i)) this.#time.advance(batch.seconds[i], batch.nanos[i]);
  }

  get #overflowed(): boolean {
    return this.out.length + WRITE_SLACK > this.out.bytes.length;
  }

  /** The number of the packet that is printed after so many others. */
  numberAfter(printed: number): number {
    const { numbering } = this.options;
    return numbering ? numbering.first + printed * numbering.step : printed + 1;
  }

  #printLabels(captured: number, wire: number): void {
    const { out, options } = this;
    if (options.numbered) {
      out.padded(this.numberAfter(this.#context.serial), NUMBER_WIDTH, " ").text("  ");
    }
    if (options.lengths) out.text("caplen ").dec(captured).text(" len ").dec(wire).text(" ");
  }

  #printPrefix(batch: Batch, i: number): void {
    this.#printLabels(batch.captured[i], batch.wire[i]);
    this.#time.print(batch.seconds[i], batch.nanos[i], this.out);
  }

  #printPacket(batch: Batch, i: number): void {
    const { out, options } = this, context = this.#context;
    const at = batch.offset[i], captured = batch.captured[i], wire = batch.wire[i];
    if (!isSound(batch, i)) return this.#printInvalidHeader(captured, wire);
    this.#printPrefix(batch, i);
    context.protocol = "";
    context.depth = context.linkHeaderSize = context.ipVersion = 0;
    context.srcMacAt = context.dstMacAt = -1;
    context.packetAt = at;
    context.linkType = batch.linkType(i);
    const packet = this.#packet.moveTo(batch.bytes, at, at + captured, wire);
    try {
      if (!TABLES.linkType.print(context.linkType, packet, out)) {
        out.text("UNSUPPORTED");
        printHexAscii(packet, out, "\n\t", 0, captured);
      }
    } catch (thrown) {
      if (thrown instanceof Pending || this.#overflowed) throw thrown;
      this.#markCut(packet, thrown);
    }
    if (options.hexAscii + options.hex + options.ascii > 0) {
      this.#printBytes(packet.moveTo(batch.bytes, at, at + captured, wire));
    }
    out.byte(LINE_FEED);
  }

  #printInvalidHeader(captured: number, wire: number): void {
    const faults: string[] = [];
    if (captured === 0) faults.push("caplen==0");
    if (wire === 0) faults.push("len==0");
    else if (wire < captured) faults.push(`len(${wire}) < caplen(${captured})`);
    if (wire > MAX_WIRE_LENGTH) faults.push(`len(${wire}) > ${MAX_WIRE_LENGTH}`);
    if (captured > MAX_WIRE_LENGTH) faults.push(`caplen(${captured}) > ${MAX_WIRE_LENGTH}`);
    this.#printLabels(captured, wire);
    this.out.text("[Invalid header: ").text(faults.join(", ")).text("]\n");
  }

  #printBytes(packet: Reader): void {
    const { out } = this, { hexAscii, hex, ascii } = this.options;
    const start = (hexAscii || hex || ascii) > 1 ? 0 : this.#context.linkHeaderSize;
    const size = packet.captured - start;
    if (size <= 0) return;
    if (hexAscii) printHexAscii(packet, out, "\n\t", start, size);
    else if (hex) printHex(packet, out, "\n\t", start, size);
    else printAscii(packet, out, start, size);
  }
}
