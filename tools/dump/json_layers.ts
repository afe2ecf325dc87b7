// The `layers` of a JSON line. Codecs give layers and fields whatever is printed. Printers add the
// names of protocols that have no codec, and lead the walker on behind those.

import { FORMATS } from "../../codecs/define/codec.ts";
import type { Format } from "../../codecs/define/format.ts";
import { HeaderJson } from "../../codecs/fields/header_json.ts";
import { type JsonSink, Literal } from "../../codecs/fields/json_sink.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import { LayerStack } from "../../codecs/packets/layer_stack.ts";
import "../../codecs/protocols/families/all.ts";

const NAME = new Literal('{"name":"'), OFFSET = new Literal('","offset":');
const QUOTED = new Literal(',"quoted":true');
const QUOTE = 0x22, COMMA = 0x2c, CLOSE = 0x7d;

/** Whether its printer and its codec start at the same byte: the first of a network's payload. */
function startsAlike({ definition }: Format): boolean {
  return Boolean(definition.etherType ?? definition.tunnelType ?? definition.ipProtocol);
}

/** Whether it is a layer even when cut or malformed. A port proves nothing. */
function isAnnounced(format: Format): boolean {
  return format.slots.size > 0 && (format.role === "link" || startsAlike(format));
}

export class JsonLayers {
  #out: JsonSink;
  #headers = new Map<Format, HeaderJson>();
  #walk = new LayerStack();
  /** The walk's layers, with one that it could not enter; and how many have been written. */
  #found = 0;
  #done = 0;
  #written = 0;
  #packet: Uint8Array | undefined;
  #packetAt = 0;

  constructor(out: JsonSink) {
    this.#out = out;
  }

  /** Starts on packet `i`. */
  begin(batch: Batch, i: number): void {
    const at = this.#packetAt = batch.offset[i], bytes = this.#packet = batch.bytes;
    this.#written = 0;
    this.#start(bytes, at, at + batch.captured[i], at + batch.wire[i], batch.linkType(i));
  }

  /** Takes the next protocol that was printed. `bytes` is another buffer if it was decrypted. */
  addPrinted(name: string, bytes: Uint8Array, at: number, end: number): void {
    const isWalked = bytes === this.#walk.bytes;
    const twin = isWalked ? this.#twinOf(name, at) : -1;
    if (twin >= 0) {
      while (this.#done < twin) this.#writeNext();
      return this.#writeNext(name, at);
    }
    const format = FORMATS.get(name), leadsOn = format !== undefined && startsAlike(format);
    while (this.#done < this.#found && (!isWalked || leadsOn || this.#atOf(this.#done) < at)) {
      this.#writeNext();
    }
    if (leadsOn) this.#start(bytes, at, end, end, format);
    if (leadsOn && this.#found > 0 && this.#formatOf(0) === format) this.#writeNext();
    else this.#open(name, bytes, at).byte(CLOSE);
  }

  /** Writes the layers that remain. */
  end(): void {
    while (this.#done < this.#found) this.#writeNext();
  }

  #start(bytes: Uint8Array, at: number, end: number, wireEnd: number, first: number | Format) {
    const { count, failed } = this.#walk.start(bytes, at, end, wireEnd, first).finish();
    this.#found = count + (failed && isAnnounced(failed) ? 1 : 0);
    this.#done = 0;
  }

  #formatOf(n: number): Format {
    return n < this.#walk.count ? this.#walk.places[n].format : this.#walk.failed!;
  }

  #atOf(n: number): number {
    return n < this.#walk.count ? this.#walk.places[n].at : this.#walk.cursor.at;
  }

  /** The walk's layer that a printed protocol is. A printer may count a prefix in, or leave it out. */
  #twinOf(name: string, at: number): number {
    for (let n = this.#done; n < this.#found; n++) {
      const format = this.#formatOf(n), start = this.#atOf(n);
      if (format.name === name && (start === at || !startsAlike(format))) return n;
      // A link keeps its printer's name, such as `linux_sll`, and so IP keeps its index.
      const isLink = format.role === "link" && (this.#written === 0 || !startsAlike(format));
      if (isLink && start === at && !FORMATS.has(name)) return n;
      if (start > at && startsAlike(format)) break;
    }
    return -1;
  }

  #open(name: string, bytes: Uint8Array, at: number): JsonSink {
    const out = this.#out.reserve(name.length);
    if (this.#written++ > 0) out.byte(COMMA);
    out.literal(NAME).text(name);
    return bytes === this.#packet ? out.literal(OFFSET).dec(at - this.#packetAt) : out.byte(QUOTE);
  }

  #writeNext(name = this.#formatOf(this.#done).name, shownAt = this.#atOf(this.#done)): void {
    const walk = this.#walk, { bytes } = walk, n = this.#done++, format = this.#formatOf(n);
    const place = n < walk.count ? walk.places[n] : undefined;
    const { at, end, quoted } = place ?? walk.cursor;
    const out = this.#open(name, bytes, shownAt);
    if (quoted) out.literal(QUOTED);
    let header = this.#headers.get(format);
    if (!header) this.#headers.set(format, header = new HeaderJson(format));
    if (at + format.size <= end) header.writeStored(bytes, at, end, out);
    if (place && header.hasParsed) header.writeParsed(walk.value(place), out);
    out.byte(CLOSE);
  }
}
