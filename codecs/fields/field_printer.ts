// Chosen fields of each packet, as `tshark -T fields` prints them, or as CSV.

import { OptionError, quote, withoutControls } from "../base/errors.ts";
import { compile, type Format } from "../define/format.ts";
import type { WiresharkReader } from "../define/wireshark.ts";
import type { Batch } from "../packets/batch.ts";
import { cutLayer, fieldValues } from "../packets/field_values.ts";
import { LayerStack } from "../packets/layer_stack.ts";
import { didYouMean } from "../typed/suggest.ts";
import { Cell } from "./cell.ts";
import { type Column, FRAME_FIELDS, layerNames, LAYERS_FIELD } from "./frame_fields.ts";
import { fieldsNamed, type NamedField } from "./names.ts";

const MAX_FIELDS = 10_000;
const FLUSH_SIZE = 64 << 10;
const TAB = 0x09, LINE_FEED = 0x0a, COMMA = 0x2c;
const ADDRESS_WRITERS: Readonly<Record<string, keyof Cell>> = {
  mac: "macAt",
  ipv4: "dottedQuad",
  ipv6: "colonHex",
};

/** JavaScript that writes a fixed number or address with no string between, if the field is one. */
function writerSource({ slot, hexDigits }: WiresharkReader): string | undefined {
  if (!slot?.fixed) return undefined;
  const address = ADDRESS_WRITERS[slot.spec.kind];
  if (address) return `${address}(bytes, at + ${slot.first})`;
  if (!slot.isNumber || (hexDigits && slot.spec.signed)) return undefined;
  const number = slot.numberSource();
  return hexDigits ? `text("0x").hex(${number}, ${hexDigits})` : `dec(${number})`;
}

/** The same text as {@link anyColumn}, several times as fast. */
function storedColumn(readers: NamedField["readers"]): Column | undefined {
  const formats: Record<string, Format> = {}, cases: string[] = [];
  for (const [format, reader] of readers) {
    const write = writerSource(reader), own = `format${cases.length}`;
    if (write === undefined) return undefined;
    formats[own] = format;
    cases.push(`if (format === ${own} && at + ${reader.slot!.past} <= end) out.next().${write};`);
  }
  const source = `(batch, i, out, layers) => {
    const { count, places, cursor } = layers, { bytes } = cursor, cut = cutLayer(layers);
    for (let n = 0; n < count + (cut ? 1 : 0); n++) {
      const { at, end } = n < count ? places[n] : cursor;
      const format = n < count ? places[n].format : cut;
      ${cases.join("\n")}
    }
  }`;
  return compile<Column>(source, { ...formats, cutLayer });
}

function hasAny({ count, places, failed }: LayerStack, formats: readonly Format[]): boolean {
  for (let k = 0; k < formats.length; k++) {
    for (let n = 0; n < count; n++) if (places[n].format === formats[k]) return true;
    if (failed === formats[k]) return true;
  }
  return false;
}

function anyColumn(readers: NamedField["readers"]): Column {
  const formats = [...readers.keys()];
  return (_batch, _i, out, layers) => {
    if (!hasAny(layers, formats)) return;
    for (const text of fieldValues(layers, readers)) out.next().harmless(text);
  };
}

export interface FieldStyle {
  csv?: boolean;
  /** Times are cut to whole microseconds. */
  micro?: boolean;
}

export class FieldPrinter {
  #out = new Cell(4 * FLUSH_SIZE);
  #layers = new LayerStack();
  #fields: NamedField[];
  #columns: Column[];
  #needsLayers: boolean;
  #csv: boolean;

  constructor(names: readonly string[], { csv = false, micro = false }: FieldStyle = {}) {
    if (names.length === 0 || names.length > MAX_FIELDS) {
      throw new OptionError("fields", `expected 1 to ${MAX_FIELDS} names, as in ip.src,ip.dst`);
    }
    this.#csv = csv;
    this.#fields = fieldsNamed(names);
    this.#needsLayers = this.#fields.some(({ name }) => !Object.hasOwn(FRAME_FIELDS, name));
    this.#columns = this.#fields.map(({ name, readers }) => {
      if (Object.hasOwn(FRAME_FIELDS, name)) return FRAME_FIELDS[name](micro ? 1000 : 1);
      return name === LAYERS_FIELD ? layerNames : storedColumn(readers) ?? anyColumn(readers);
    });
    if (csv) this.#out.utf8(`${names.join()}\n`);
  }

  /** Prints a batch, and hands all of its lines to `write`, which borrows them. */
  printBatch(batch: Batch, write: (text: Uint8Array) => void): void {
    for (let i = 0; i < batch.count; i++) {
      this.#printPacket(batch, i);
      if (this.#out.length >= FLUSH_SIZE) this.flush(write);
    }
    this.flush(write);
  }

  /** Hands on what has not been: the header, if there was no packet. */
  flush(write: (text: Uint8Array) => void): void {
    if (this.#out.length > 0) write(this.#out.take());
  }

  /** A message for each name of a key within a value that no packet had. */
  doubts(): string[] {
    return this.#fields.flatMap(({ name, path }) => {
      if (!path || path.found) return [];
      return `no packet had ${quote(name)}${withoutControls(didYouMean(name, [...path.others]))}`;
    });
  }

  #printPacket(batch: Batch, i: number): void {
    const out = this.#out, layers = this.#layers, columns = this.#columns, csv = this.#csv;
    if (this.#needsLayers) {
      const at = batch.offset[i];
      layers.start(batch.bytes, at, at + batch.captured[i], at + batch.wire[i], batch.linkType(i));
      layers.finish();
    }
    for (let n = 0; n < columns.length; n++) {
      if (n > 0) out.byte(csv ? COMMA : TAB);
      out.begin();
      columns[n](batch, i, out, layers);
      if (csv) out.endAsCsv();
    }
    // Readers of CSV skip an empty line.
    if (csv && columns.length === 1 && out.isEmpty) out.text('""');
    out.byte(LINE_FEED);
  }
}
