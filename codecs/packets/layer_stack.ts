// The layers of one packet, found one at a time by their definitions.

import { BY_CONTENT, BY_NUMBER, FORMATS } from "../define/codec.ts";
import { Cursor, FAULT, type StopReason } from "../define/cursor.ts";
import type { Format, Values } from "../define/format.ts";
import { newView } from "../define/view.ts";
import type { Table } from "../protocols/frame.ts";

/** The most layers that are found in one packet. */
const MAX_LAYERS = 64;

/** Why the layers of a packet end early. */
export interface Stop {
  /** Bytes are missing; a header is wrong; this is a later fragment; or there are over 64 layers. */
  readonly reason: StopReason;
  /** The protocol at fault. */
  readonly layer: string;
  /** Where its header starts in the packet. */
  readonly offset: number;
  /** All of that, as a line of text. */
  readonly message: string;
}

/** Where a layer is. Positions are in the packet's buffer. It is valid until the next walk. */
export class Place {
  format!: Format;
  at = 0;
  /** The size of its header, which may reach past `end`. */
  size = 0;
  /** Where the captured bytes of header and payload end. */
  end = 0;
  /** Where they end by the lengths in the headers. */
  wireEnd = 0;
  /** The layer around it. */
  outer: Place | undefined = undefined;
  /** How many tunnels and quotes it is inside. */
  level = 0;
  quoted = false;
  /** Whether it is part of a fragment's payload. */
  fragment = false;
  /** See {@link LayerStack.sharedValue}. */
  value: Values | undefined = undefined;

  /** The nearest IP layer around it. */
  get network(): Place | undefined {
    let place = this.outer;
    while (place && place.format.role !== "ip") place = place.outer;
    return place;
  }

  /** Whether all of its header and payload are there. */
  get whole(): boolean {
    return this.end === this.wireEnd && !this.fragment;
  }
}

/**
 * Makes the function that works out the size of the header at the cursor, and what follows it. It
 * reads the definition here, once: each has a shape of its own, which makes that slow.
 */
function enterer(format: Format): (cursor: Cursor) => void {
  const { definition, headerLength, length, selector } = format, { step } = definition;
  const takesRest = definition.size === "rest", next = definition.next?.name;
  const { measures, zeroIsNone } = length?.spec ?? {}, table = selector?.spec.selects;
  const needsPlacing = !headerLength?.fixed || length?.fixed === false || selector?.fixed === false;
  const view = step && newView(format);
  return (cursor) => {
    const { bytes, at, end } = cursor;
    if (needsPlacing) cursor.size = format.place(bytes, at, end);
    if (headerLength) {
      cursor.size = headerLength.number(bytes, at);
      if (cursor.size < format.size) cursor.malformed("its header length is too small");
    }
    if (length?.present) {
      const number = length.number(bytes, at), uncounted = measures === "packet" ? 0 : cursor.size;
      if (number > 0 || !zeroIsNone) cursor.limit(number + uncounted);
    }
    if (takesRest) cursor.size = Math.max(cursor.size, cursor.length);
    cursor.follow(next);
    if (selector?.present) cursor.select(table!, selector.number(bytes, at));
    if (!view) return;
    view.$bytes = bytes;
    view.$at = at;
    view.$end = cursor.end;
    step.call(definition, cursor, view as unknown as Values);
  };
}

function recognized(formats: readonly Format[] | undefined, cursor: Cursor): Format | undefined {
  if (formats === undefined) return undefined;
  for (let n = 0; n < formats.length; n++) {
    const { firstBytes } = formats[n];
    if (firstBytes !== undefined && firstBytes[cursor.bytes[cursor.at]] === 0) continue;
    try {
      if (formats[n].recognize?.(cursor) ?? true) return formats[n];
    } catch (error) {
      if (error !== FAULT) throw error;
    }
  }
}

function selected(table: Table, cursor: Cursor): Format | undefined {
  const numbers = BY_NUMBER[table];
  const format = recognized(numbers.get(cursor.selector), cursor) ??
    recognized(numbers.get(cursor.otherSelector), cursor);
  if (format || (table !== "tcpPort" && table !== "udpPort")) return format;
  return recognized(BY_CONTENT[table], cursor);
}

/** What the cursor says comes next. It stands at the start of that. */
function following(cursor: Cursor): Format | undefined {
  const { next, table } = cursor;
  if (table === undefined) return next === undefined ? undefined : FORMATS.get(next);
  // A transport need carry nothing, but a header that names its payload must have one.
  if (cursor.at >= cursor.end && (table === "tcpPort" || table === "udpPort")) return undefined;
  if (typeof table === "string") return selected(table, cursor);
  for (const one of table) {
    const format = selected(one, cursor);
    if (format) return format;
  }
}

/** Make one, and reuse it. It walks only as far as it is asked to. */
export class LayerStack {
  /** The layers found so far are the first `count` of these. */
  readonly places: Place[] = [];
  count = 0;
  /** Stands where the next layer starts. */
  readonly cursor: Cursor = new Cursor();
  /** The protocol of that layer. */
  next: Format | undefined;
  /** A layer that was announced and could not be entered, which starts at the cursor. */
  failed: Format | undefined;
  #start = 0;
  #steps = 0;
  #outer: Place | undefined;
  #level = 0;
  #hasIp = false;
  #fault: { reason: StopReason; detail: string; layer: string; at: number } | undefined;
  #reading = new Cursor();

  /** The packet's borrowed buffer. */
  get bytes(): Uint8Array {
    return this.cursor.bytes;
  }

  /** Starts on `bytes[at..end)`, which went on to `wireEnd`, with a link type or a protocol. */
  start(bytes: Uint8Array, at: number, end: number, wireEnd: number, first: number | Format): this {
    const { cursor } = this;
    cursor.bytes = bytes;
    cursor.at = this.#start = at;
    cursor.end = end;
    cursor.wireEnd = Math.max(end, wireEnd);
    cursor.outer = cursor.network = "";
    cursor.quoted = cursor.fragment = cursor.limited = false;
    this.#hasIp = false;
    this.count = this.#steps = this.#level = 0;
    this.failed = this.#outer = this.#fault = undefined;
    this.next = typeof first === "number"
      ? recognized(BY_NUMBER.linkType.get(first), cursor)
      : first;
    return this;
  }

  /** Enters the next layer, and says whether there was one. */
  step(): boolean {
    const { cursor, next: format } = this;
    if (format === undefined) return false;
    const { at, quoted, fragment } = cursor;
    this.next = cursor.reason = undefined;
    const entered = this.#enter(format);
    if (entered && at + cursor.size > cursor.end) {
      cursor.noteMissing(at + cursor.size);
      cursor.follow(undefined);
    }
    this.#noteFault(cursor, format);
    if (!entered) {
      this.failed = format;
      return false;
    }
    // A header of no bytes only chooses what follows.
    if (cursor.size > 0) this.#push(format, quoted, fragment);
    cursor.at += cursor.size;
    this.next = following(cursor) ?? this.#repeated();
    return true;
  }

  /** Finds all of the layers. */
  finish(): this {
    while (this.step());
    return this;
  }

  /** A new list of the layers found so far. */
  found(): Place[] {
    return this.places.slice(0, this.count);
  }

  /** Layer `index`, if there are so many. */
  at(index: number): Place | undefined {
    while (index >= this.count) if (!this.step()) return undefined;
    return this.places[index];
  }

  /** The layer of this protocol, after `skip` others of it. */
  find(format: Format, skip = 0): Place | undefined {
    for (let n = 0, place; (place = this.at(n)); n++) {
      if (place.format === format && skip-- === 0) return place;
    }
  }

  /** A cursor on a layer, which is valid until the next is asked for. */
  cursorAt(place: Place): Cursor {
    const cursor = this.#reading;
    cursor.bytes = this.bytes;
    moveCursor(cursor, place);
    cursor.size = place.size;
    return cursor;
  }

  /** A layer as a new plain object. */
  value(place: Place): Values {
    const cursor = this.cursorAt(place);
    cursor.reason = undefined;
    const value = place.format.read(cursor);
    cursor.size = place.size;
    if (!this.#fault || this.#fault.at < place.at) this.#noteFault(cursor, place.format);
    return value;
  }

  /** The same, made once in a walk, for callers that change neither it nor the packet. */
  sharedValue(place: Place): Values {
    return place.value ??= this.value(place);
  }

  /** Why the layers end early, if they do. It parses them all. */
  stop(): Stop | undefined {
    this.finish();
    for (let n = 0; n < this.count; n++) this.value(this.places[n]);
    if (!this.#fault) return undefined;
    const { reason, detail, layer } = this.#fault, offset = this.#fault.at - this.#start;
    return { reason, layer, offset, message: `${layer} at byte ${offset}: ${detail}` };
  }

  #enter(format: Format): boolean {
    const { cursor } = this;
    if (++this.#steps > MAX_LAYERS) {
      cursor.note("nesting", `there are more than ${MAX_LAYERS} layers`);
      return false;
    }
    if (!cursor.has(0, format.size)) {
      cursor.noteMissing(cursor.at + format.size);
      return false;
    }
    try {
      (format.enter ??= enterer(format))(cursor);
      return true;
    } catch (error) {
      if (error !== FAULT) throw error;
      return false;
    }
  }

  #noteFault({ reason, detail, at }: Cursor, { name }: Format): void {
    if (reason !== undefined) this.#fault = { reason, detail, layer: name, at };
  }

  #push(format: Format, quoted: boolean, fragment: boolean): void {
    const { cursor } = this, isIp = format.role === "ip";
    const place = this.places[this.count++] ??= new Place();
    if (this.#hasIp && (isIp || format.definition.linkType)) {
      this.#level++;
      this.#hasIp = false;
    }
    place.format = format;
    place.at = cursor.at;
    place.size = cursor.size;
    place.end = cursor.end;
    place.wireEnd = cursor.wireEnd;
    place.outer = this.#outer;
    place.level = this.#level;
    place.quoted = quoted;
    place.fragment = fragment;
    place.value = undefined;
    this.#outer = place;
    cursor.outer = format.name;
    if (!isIp) return;
    this.#hasIp = true;
    cursor.network = format.name;
  }

  /** Moves on to the next message in a payload that holds several, if there is one. */
  #repeated(): Format | undefined {
    for (let place = this.#outer; place?.outer; place = place.outer) {
      if (!place.format.repeats || place.wireEnd >= place.outer.end) continue;
      moveCursor(this.cursor, place);
      this.cursor.at = place.wireEnd;
      this.cursor.end = place.outer.end;
      this.cursor.wireEnd = place.outer.wireEnd;
      this.#outer = place.outer;
      this.#level = place.level;
      return recognized([place.format], this.cursor);
    }
  }
}

function moveCursor(cursor: Cursor, place: Place): void {
  cursor.at = place.at;
  cursor.end = place.end;
  cursor.wireEnd = place.wireEnd;
  cursor.outer = place.outer?.format.name ?? "";
  cursor.network = place.network?.format.name ?? "";
  cursor.limited = place.outer !== undefined;
  cursor.quoted = place.quoted;
  cursor.fragment = place.fragment;
}
