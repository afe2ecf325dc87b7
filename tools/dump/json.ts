// Packets as JSON Lines.

import { NANOS_PER_SECOND } from "../../codecs/files/format.ts";
import { JsonSink, Literal } from "../../codecs/fields/json_sink.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import type { PacketPrinter } from "../../codecs/protocols/packet_printer.ts";
import { JsonLayers } from "./json_layers.ts";

const JSON_VERSION = 1;
const FLUSH_SIZE = 64 << 10;
const NANO_DIGITS = 9;

const NUMBER = new Literal(`{"version":${JSON_VERSION},"number":`);
const NO_TIME = new Literal(',"time":null'), END_OF_TIME = new Literal('Z"');
const SECONDS = new Literal(',"seconds":'), NANOS = new Literal(',"nanos":');
const INTERFACE = new Literal(',"interface":'), LINK_TYPE = new Literal(',"linkType":');
const CAPTURED = new Literal(',"capturedLength":'), WIRE = new Literal(',"wireLength":');
const LAYERS = new Literal(',"layers":['), TEXT = new Literal('],"text":');
const END = new Literal("}\n");

/** A protocol that the printers went through. */
interface Span {
  name: string;
  bytes: Uint8Array;
  at: number;
  end: number;
}

export class JsonPrinter {
  #text: PacketPrinter;
  #out = new JsonSink(4 * FLUSH_SIZE);
  #layers = new JsonLayers(this.#out);
  /** The packet's are the first `#spanCount`. */
  #spans: Span[] = [];
  #spanCount = 0;
  #printed = 0;
  // The time up to its fraction changes once a second.
  #seconds = NaN;
  #wholeTime: Literal | undefined;

  constructor(text: PacketPrinter) {
    this.#text = text;
    text.onLayer = (name, bytes, at, end) => {
      // The printer starts again on a packet whose text has outgrown its buffer.
      const first = this.#spans[0];
      if (first?.at === at && first.name === name && first.bytes === bytes) this.#spanCount = 0;
      const span = this.#spans[this.#spanCount++] ??= { name, bytes, at, end };
      span.name = name;
      span.bytes = bytes;
      span.at = at;
      span.end = end;
    };
  }

  /** Prints a batch, and hands all of its lines to `write`, which borrows them. */
  async printBatch(batch: Batch, write: (text: Uint8Array) => void): Promise<void> {
    for (let i = 0; i < batch.count;) {
      this.#spanCount = 0;
      const pending = this.#text.tryPrint(batch, i);
      if (pending) await pending.ready;
      else this.#writeLine(batch, i++);
      if (this.#out.length >= FLUSH_SIZE || i === batch.count) write(this.#out.take());
    }
  }

  #writeLine(batch: Batch, i: number): void {
    const out = this.#out.reserve(), layers = this.#layers, text = this.#text.out;
    const link = batch.links[batch.link[i]], seconds = batch.seconds[i], nanos = batch.nanos[i];
    out.literal(NUMBER).dec(this.#text.numberAfter(this.#printed++));
    this.#writeTime(seconds, nanos);
    out.literal(SECONDS).value(seconds).literal(NANOS).dec(nanos);
    if (link.name !== undefined) out.literal(INTERFACE).string(link.name);
    out.literal(LINK_TYPE).dec(link.type);
    out.literal(CAPTURED).dec(batch.captured[i]).literal(WIRE).dec(batch.wire[i]);
    out.literal(LAYERS);
    layers.begin(batch, i);
    for (let n = 0; n < this.#spanCount; n++) {
      const { name, bytes, at, end } = this.#spans[n];
      layers.addPrinted(name, bytes, at, end);
    }
    layers.end();
    // The text's last line feed is left out.
    out.literal(TEXT).stringOf(text.bytes, text.length - 1).literal(END);
    text.length = 0;
  }

  #writeTime(seconds: number, nanos: number): void {
    if (seconds !== this.#seconds) {
      const whole = new Date(seconds * 1000).toJSON()?.slice(0, -"000Z".length);
      this.#seconds = seconds;
      this.#wholeTime = whole === undefined ? undefined : new Literal(`,"time":"${whole}`);
    }
    if (this.#wholeTime && nanos >= 0 && nanos < NANOS_PER_SECOND) {
      this.#out.literal(this.#wholeTime).padded(nanos, NANO_DIGITS).literal(END_OF_TIME);
    } else this.#out.literal(NO_TIME);
  }
}
