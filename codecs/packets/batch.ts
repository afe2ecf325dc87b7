import { copyBytes, NO_BYTES, viewOf } from "../base/bytes.ts";

/** The snapshot length of a capture that cuts nothing, as in libpcap. */
export const DEFAULT_SNAP_LENGTH = 262144;

/** Room for a pcap record header, which {@link Batch.add} leaves before each packet. */
export const RECORD_GAP = 16;

/** Values of the `direction` column: the two sides of a conversation, or neither. */
export const PRIMARY = 0, SECONDARY = 1, SKIP = 2;

/** @internal A pcapng section. Raw options and blocks that belong to it are in its byte order. */
export interface Section {
  /** The byte order. */
  readonly littleEndian: boolean;
  /** The raw options of its header. */
  readonly options: Uint8Array;
}

/** Where packets were captured, and so how to read them. */
export interface Link {
  /** The link type, as capture files number it: 1 is Ethernet. */
  readonly type: number;
  /** The most bytes kept of a packet; 0 means no limit. */
  readonly snapLength: number;
  /** Decimal digits in the fraction of a timestamp: 6 for microseconds, 9 for nanoseconds. */
  readonly digits: number;
  /** The interface's name, where it is known. */
  readonly name?: string;
  /** Whether the capturing host was big-endian, which shows in a few link headers. */
  readonly bigEndian?: boolean;
  /**
   * The upper bits of pcap's link type field, in which every format's declaration of a frame check
   * sequence is kept. See `codecs/files/declared_fcs.ts`.
   * @internal
   */
  readonly typeFlags?: number;
  /** @internal pcapng only: the section that describes the interface. */
  readonly section?: Section;
  /** @internal pcapng only: the raw options, but for name, clock resolution and clock offset. */
  readonly options?: Uint8Array;
  /** @internal pcapng only: seconds that the file leaves out of each timestamp. */
  readonly timeOffset?: number;
}

/** @internal A pcapng block that holds no packet, such as names, statistics or secrets. */
export interface OtherBlock {
  /** The section that it stood in. */
  readonly section: Section;
  /** The whole block. */
  readonly bytes: Uint8Array;
}

/** A step of a pipeline. */
export interface Stage {
  /** Changes the batch and returns it, or returns a batch that the stage owns. */
  (batch: Batch): Batch;
  /** When the input ends, gives a batch of what the stage still holds, until it gives nothing. */
  flush?(): Batch | undefined;
  /** @internal Warns of what it has counted since the last call, when an input ends or is left. */
  report?(): void;
  /** @internal Gives what `uniqueIp` is to use after this stage, if not the outer addresses. */
  addressSpreader?(): (batch: Batch, distance: number) => void;
  /** @internal Its output may be so much larger that it should get only this many at a time. */
  batchLimit?: number;
  /** @internal It gives other packets each time, so a loop must not keep its output. */
  isRandom?: boolean;
  /** @internal Tells it that its packets will be sent, and so must keep their sizes. */
  prepareToSend?(): void;
}

const FIRST_CAPACITY = 256;
// deno-fmt-ignore
const COLUMNS = ["captured", "wire", "seconds", "nanos", "link", "direction", "port", "number", "note"] as const;

function grown<T extends Int32Array | Uint32Array | Float64Array | Uint8Array>(column: T): T {
  const larger = new (column.constructor as new (size: number) => T)(column.length * 2);
  larger.set(column);
  return larger;
}

/**
 * Packets in one buffer, with a column for each thing known about them. Packet `i` is
 * `bytes[offset[i] .. offset[i] + captured[i])`. A batch is borrowed: it is valid until its source
 * is asked for the next one. Adding a packet may replace `bytes` and the columns.
 */
export class Batch {
  /** The number of packets. */
  count = 0;
  /** The buffer that holds the packets. */
  bytes: Uint8Array = NO_BYTES;
  /** A view of `bytes`. */
  view: DataView = viewOf(NO_BYTES);
  /** Where each packet starts in `bytes`. */
  offset: Int32Array = new Int32Array(FIRST_CAPACITY);
  /** How many bytes of it are there. */
  captured: Int32Array = new Int32Array(FIRST_CAPACITY);
  /** How long it was on the wire. */
  wire: Uint32Array = new Uint32Array(FIRST_CAPACITY);
  /** Whole seconds since 1970. */
  seconds: Float64Array = new Float64Array(FIRST_CAPACITY);
  /** Nanoseconds within the second. */
  nanos: Int32Array = new Int32Array(FIRST_CAPACITY);
  /** An index into `links`. */
  link: Int32Array = new Int32Array(FIRST_CAPACITY);
  /** @internal `PRIMARY`, `SECONDARY` or `SKIP`. */
  direction: Uint8Array = new Uint8Array(FIRST_CAPACITY);
  /** In a port loop: the index of the port that it came in at, or is to leave by. */
  port: Uint8Array = new Uint8Array(FIRST_CAPACITY);
  /** The packet's position in its source, from 1, before any filter. */
  number: Float64Array = new Float64Array(FIRST_CAPACITY);
  /** @internal 0, or 1 + an index into `notes`. */
  note: Int32Array = new Int32Array(FIRST_CAPACITY);
  /** The interfaces of the source so far. The list only grows. */
  links: readonly Link[];
  /** @internal Raw pcapng options of packets, such as comments. */
  notes: Uint8Array[] = [];
  /** @internal pcapng blocks that come before these packets. */
  otherBlocks: OtherBlock[] = [];
  /** @internal If not 0, this many bytes before the first record are free, and all between packets. */
  headroom = 0;
  #used = 0;

  /** Makes an empty batch for packets from these interfaces. */
  constructor(links: readonly Link[] = []) {
    this.links = links;
  }

  /**
   * Empties the batch, and borrows `bytes` for packets that {@link Batch.point} will name.
   * @internal
   */
  borrow(bytes: Uint8Array): void {
    this.use(bytes);
    this.clear();
  }

  /** @internal Keeps the rows, and borrows `bytes`. None of them is free for an added packet. */
  use(bytes: Uint8Array): void {
    if (bytes !== this.bytes) this.view = viewOf(this.bytes = bytes);
    this.#used = bytes.length;
  }

  /** Empties the batch. With `like`, it takes on what that batch holds beside its packets. */
  clear(like?: Batch): void {
    this.count = this.#used = this.headroom = 0;
    if (like) this.links = like.links;
    if (like || this.notes.length > 0) this.notes = like?.notes ?? [];
    if (like || this.otherBlocks.length > 0) this.otherBlocks = like?.otherBlocks ?? [];
  }

  /**
   * Adds a packet that is already in `bytes`: primary, on link 0, with no note. Returns its index.
   * @internal
   */
  point(offset: number, captured: number, wire: number, seconds: number, nanos: number): number {
    const i = this.count++;
    if (i === this.offset.length) this.#growColumns();
    this.offset[i] = offset;
    this.captured[i] = captured;
    this.wire[i] = wire;
    this.seconds[i] = seconds;
    this.nanos[i] = nanos;
    this.link[i] = 0;
    this.direction[i] = PRIMARY;
    this.port[i] = 0;
    this.note[i] = 0;
    return i;
  }

  /** Adds a packet of `size` bytes, for the caller to fill at `offset[i]`. Returns its index. */
  add(size: number, seconds: number, nanos: number): number {
    const at = this.#used + RECORD_GAP;
    if (at + size > this.bytes.length) this.#growBytes(at + size);
    this.#used = at + size;
    return this.point(at, size, size, seconds, nanos);
  }

  /** Like {@link Batch.add}, with the time, link, direction, port, number and note of another packet. */
  addLike(source: Batch, from: number, size: number): number {
    return this.#describeLike(
      source,
      from,
      this.add(size, source.seconds[from], source.nanos[from]),
    );
  }

  /**
   * Adds a row for a packet of another batch, whose bytes this one has borrowed. Returns its index.
   * @internal
   */
  pointLike(source: Batch, from: number): number {
    const { offset, captured, wire, seconds, nanos } = source;
    const i = this.point(offset[from], captured[from], wire[from], seconds[from], nanos[from]);
    return this.#describeLike(source, from, i);
  }

  #describeLike(source: Batch, from: number, i: number): number {
    this.link[i] = source.link[from];
    this.direction[i] = source.direction[from];
    this.port[i] = source.port[from];
    this.number[i] = source.number[from];
    this.note[i] = source.note[from];
    return i;
  }

  /** Adds a copy of a packet of another batch. Returns its index. */
  addCopy(source: Batch, from: number): number {
    const size = source.captured[from];
    const i = this.addLike(source, from, size);
    this.wire[i] = source.wire[from];
    copyBytes(source.view, source.offset[from], size, this.view, this.bytes, this.offset[i]);
    return i;
  }

  /**
   * Takes on all that another batch holds but its bytes and their offsets. Call `use` next.
   * @internal
   */
  copyRows(source: Batch): void {
    this.clear(source);
    const count = this.count = source.count;
    while (this.offset.length < count) this.#growColumns();
    for (const name of COLUMNS) this[name].set(source[name].subarray(0, count));
  }

  /**
   * Moves a packet's row down, for a stage that drops packets and then lowers `count`.
   * @internal
   */
  move(from: number, to: number): void {
    if (from === to) return;
    this.offset[to] = this.offset[from];
    this.captured[to] = this.captured[from];
    this.wire[to] = this.wire[from];
    this.seconds[to] = this.seconds[from];
    this.nanos[to] = this.nanos[from];
    this.link[to] = this.link[from];
    this.direction[to] = this.direction[from];
    this.port[to] = this.port[from];
    this.number[to] = this.number[from];
    this.note[to] = this.note[from];
  }

  /** Keeps only the packets that pass `test`. No bytes move. */
  keep(test: (batch: Batch, i: number) => boolean): this {
    let kept = 0;
    for (let i = 0; i < this.count; i++) if (test(this, i)) this.move(i, kept++);
    this.count = kept;
    return this;
  }

  /** The link type of packet `i`. */
  linkType(i: number): number {
    return this.links[this.link[i]].type;
  }

  /** Borrows the bytes of packet `i`. It makes an object, so keep it out of hot loops. */
  bytesOf(i: number): Uint8Array {
    return this.bytes.subarray(this.offset[i], this.offset[i] + this.captured[i]);
  }

  #growBytes(size: number): void {
    const larger = new Uint8Array(Math.max(size, this.bytes.length * 2));
    larger.set(this.bytes.subarray(0, this.#used));
    this.view = viewOf(this.bytes = larger);
  }

  #growColumns(): void {
    this.offset = grown(this.offset);
    this.captured = grown(this.captured);
    this.wire = grown(this.wire);
    this.seconds = grown(this.seconds);
    this.nanos = grown(this.nanos);
    this.link = grown(this.link);
    this.direction = grown(this.direction);
    this.port = grown(this.port);
    this.number = grown(this.number);
    this.note = grown(this.note);
  }
}
