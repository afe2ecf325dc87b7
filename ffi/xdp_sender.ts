// Sends through AF_XDP (the kernel's Documentation/networking/af_xdp.rst). Sending needs no BPF
// program. Frames skip the queueing discipline, so `tc` and captures on that interface miss them.

import type { Batch } from "../codecs/packets/batch.ts";
import { copyBytes, copyInLoop, viewOf } from "../codecs/base/bytes.ts";
import { DeviceError, quote } from "../codecs/base/errors.ts";
import { ETHERNET_SIZE } from "../codecs/protocols/link/ethernet.ts";
import { block } from "./block.ts";
import { addressOf, bytesAt } from "./c.ts";
import { errno, errnoText } from "./libc.ts";
import { EAGAIN, EBUSY, EINVAL, linux, MSG_DONTWAIT, rawSocket } from "./linux.ts";
import { hasXdpProgram } from "./port_counters.ts";
import { type Amount, WOULD_BLOCK } from "./sender.ts";
import { SocketSender } from "./socket_sender.ts";

const AF_XDP = 44, SOL_XDP = 283, XDP_COPY = 2;
const XDP_MMAP_OFFSETS = 1, XDP_TX_RING = 3, XDP_UMEM_REG = 4, XDP_UMEM_FILL_RING = 5;
const XDP_UMEM_COMPLETION_RING = 6, XDP_MAX_TX_SKB_BUDGET = 9;
const XDP_PGOFF_TX_RING = 0x80000000n, XDP_UMEM_PGOFF_COMPLETION_RING = 0x180000000n;
const READ_WRITE = 3, MAP_SHARED = 1, MAP_PRIVATE_ANONYMOUS = 0x22, MAP_FAILED = 2n ** 64n - 1n;
// struct sockaddr_xdp, struct xdp_umem_reg, struct xdp_mmap_offsets and struct xdp_desc.
const ADDRESS_SIZE = 16, ADDRESS_FLAGS = 2, ADDRESS_INDEX = 4;
const UMEM_REG_SIZE = 24, UMEM_REG_LENGTH = 8, UMEM_REG_CHUNK_SIZE = 16;
const OFFSETS_SIZE = 128, OFFSETS_TX = 32, OFFSETS_COMPLETION = 96;
const DESCRIPTOR_SIZE = 16, DESCRIPTOR_WORDS = 4, COMPLETION_SIZE = 8;

const CHUNK_SIZE = 2048;
/** The frames are locked memory, of which an ordinary user may have 8 MiB. */
const LEAST_SLOTS = 1024;
const DEFAULT_XDP_BATCH = LEAST_SLOTS, SMALL_BATCH = 64;
/** In copy mode, a wake-up sends this many frames at most, unless the kernel allows more. */
const KERNEL_BATCH = 32;
/** The last socket on a queue lets go of it a moment after it is closed. */
const BUSY_RETRIES = 100, BUSY_WAIT_MS = 10;

/** A ring shared with the kernel: two indexes into `words`, and where the entries start. */
interface Ring {
  words: Int32Array;
  producer: number;
  consumer: number;
  entries: number;
}

/** Jumbo frames take the packet socket. */
export class XdpSender extends SocketSender {
  readonly dropped: Amount = { packets: 0, bytes: 0 };
  needsFlush = false;
  /** The error number of the last wake-up, if waiting will not help. */
  #fault = 0;
  #resources = new DisposableStack();
  #socket = -1;
  #kick = linux().send;
  #batchSize: number;
  #largest = Math.min(CHUNK_SIZE, this.mtu + ETHERNET_SIZE);
  #slots: number;
  #frames: Uint8Array;
  #framesView: DataView;
  #transmit: Ring;
  #completion: Ring;
  #queued = 0;
  #nextChunk = 0;

  /**
   * Left to itself, the kernel picks zero-copy mode wherever the driver has it. But most drivers
   * then refuse every wake-up, unless an XDP program is attached.
   */
  static open(name: string, batchSize = DEFAULT_XDP_BATCH, queue = 0): XdpSender {
    if (hasXdpProgram(name)) {
      const sender = new XdpSender(name, batchSize, queue, 0);
      if (sender.#wake() === 0) return sender;
      sender[Symbol.dispose]();
    }
    return new XdpSender(name, batchSize, queue, XDP_COPY);
  }

  private constructor(name: string, batchSize: number, queue: number, mode: number) {
    super(name);
    this.#batchSize = batchSize;
    this.#slots = Math.max(LEAST_SLOTS, 2 ** Math.ceil(Math.log2(batchSize)));
    try {
      this.#socket = this.#resources.adopt(rawSocket(AF_XDP, name), linux().close);
      this.#frames = this.#map(this.#slots * CHUNK_SIZE);
      this.#framesView = viewOf(this.#frames);
      [this.#transmit, this.#completion] = this.#makeRings();
      this.#bind(queue, mode);
    } catch (error) {
      this[Symbol.dispose]();
      throw error;
    }
  }

  #check(action: string, succeeded: boolean): void {
    if (succeeded) return;
    throw new DeviceError(
      `cannot ${action} for AF_XDP on ${quote(this.name)}: ${
        errnoText(errno())
      }; leave out \`xdp\``,
    );
  }

  #map(size: number, offset?: bigint): Uint8Array {
    const pointer = offset === undefined
      ? linux().mmap(null, BigInt(size), READ_WRITE, MAP_PRIVATE_ANONYMOUS, -1, 0n)
      : linux().mmap(null, BigInt(size), READ_WRITE, MAP_SHARED, this.#socket, offset);
    this.#check("map memory", BigInt.asUintN(64, Deno.UnsafePointer.value(pointer)) !== MAP_FAILED);
    this.#resources.defer(() => void linux().munmap(pointer, BigInt(size)));
    return bytesAt(pointer!, size);
  }

  #setOption(option: number, value: Uint8Array<ArrayBuffer> | Uint32Array<ArrayBuffer>): boolean {
    return linux().setsockopt(this.#socket, SOL_XDP, option, value, value.byteLength) === 0;
  }

  #makeRings(): [transmit: Ring, completion: Ring] {
    const region = new Uint8Array(UMEM_REG_SIZE), offsets = new Uint8Array(OFFSETS_SIZE);
    viewOf(region).setBigUint64(0, BigInt(addressOf(this.#frames)), true);
    viewOf(region).setUint32(UMEM_REG_LENGTH, this.#frames.length, true);
    viewOf(region).setUint32(UMEM_REG_CHUNK_SIZE, CHUNK_SIZE, true);
    this.#check("lock memory (see ulimit -l)", this.#setOption(XDP_UMEM_REG, region));
    for (const ring of [XDP_UMEM_FILL_RING, XDP_UMEM_COMPLETION_RING, XDP_TX_RING]) {
      this.#check("make a ring", this.#setOption(ring, Uint32Array.of(this.#slots)));
    }
    const size = Uint32Array.of(OFFSETS_SIZE);
    this.#check(
      "find the rings",
      linux().getsockopt(this.#socket, SOL_XDP, XDP_MMAP_OFFSETS, offsets, size) === 0,
    );
    const ring = (at: number, entrySize: number, mapOffset: bigint): Ring => {
      const [producer, consumer, entries] = [0, 8, 16].map((field) =>
        viewOf(offsets).getUint32(at + field, true) / 4
      );
      const words = new Int32Array(
        this.#map(entries * 4 + this.#slots * entrySize, mapOffset).buffer,
      );
      return { words, producer, consumer, entries };
    };
    return [
      ring(OFFSETS_TX, DESCRIPTOR_SIZE, XDP_PGOFF_TX_RING),
      ring(OFFSETS_COMPLETION, COMPLETION_SIZE, XDP_UMEM_PGOFF_COMPLETION_RING),
    ];
  }

  #bind(queue: number, mode: number): void {
    const address = new Uint8Array(ADDRESS_SIZE), view = viewOf(address);
    view.setUint16(0, AF_XDP, true);
    view.setUint16(ADDRESS_FLAGS, mode, true);
    view.setUint32(ADDRESS_INDEX, this.port.index, true);
    view.setUint32(ADDRESS_INDEX + 4, queue, true);
    for (let tries = 0; linux().bind(this.#socket, address, ADDRESS_SIZE) < 0; tries++) {
      if (queue > 0 && errno() === EINVAL) {
        throw new DeviceError(
          `${
            quote(this.name)
          } has fewer queues than \`workers\`, and \`xdp\` needs one for each; ` +
            "lower `workers`, or add queues with ethtool -L",
        );
      }
      this.#check(`take queue ${queue}`, errno() === EBUSY && tries < BUSY_RETRIES);
      block(BUSY_WAIT_MS);
    }
    // Before Linux 6.17 this fails.
    this.#setOption(XDP_MAX_TX_SKB_BUDGET, Uint32Array.of(this.#slots));
  }

  override send(batch: Batch, from: number, to: number): number {
    if (this.#fault !== 0) this.flush();
    if (this.#fault !== 0) return this.refusal(this.#fault);
    const size = batch.captured[from];
    // The packet socket also judges what is too big or too small, which AF_XDP would not report.
    if (size < ETHERNET_SIZE || size > this.#largest) {
      return this.flush() > 0 ? WOULD_BLOCK : super.send(batch, from, from + 1);
    }
    const inFlight = this.#inFlight();
    const room = Math.min(this.#slots - inFlight, this.#batchSize, to - from);
    if (room === 0) return this.flush() < this.#slots ? this.send(batch, from, to) : WOULD_BLOCK;
    // Starting over keeps the first few chunks in the cache.
    if (inFlight === 0) this.#nextChunk = 0;
    let i = from;
    for (let count = 1; count > 0 && i < from + room; i += count) {
      count = this.#fillChunk(batch, i, from + room, to - from < SMALL_BATCH);
    }
    Atomics.store(this.#transmit.words, this.#transmit.producer, this.#queued);
    this.flush();
    return i - from;
  }

  /**
   * Queues frames that lie together in the batch, with one copy, and says how many. Each chunk in
   * use holds at least one, so there are chunks enough.
   */
  #fillChunk({ captured, offset, view }: Batch, from: number, to: number, few: boolean): number {
    const { words, entries } = this.#transmit, mask = this.#slots - 1, least = ETHERNET_SIZE;
    const start = offset[from], limit = start + CHUNK_SIZE, largest = this.#largest;
    const chunk = this.#nextChunk * CHUNK_SIZE, firstSlot = this.#queued - from | 0;
    let i = from, end = start;
    for (; i < to; i++) {
      const at = offset[i], size = captured[i];
      if (size < least || size > largest || at < end || at + size > limit) break;
      const entry = entries + (firstSlot + i & mask) * DESCRIPTOR_WORDS;
      words[entry] = chunk + at - start;
      words[entry + 2] = size;
      end = at + size;
    }
    if (i === from) return 0;
    // A few frames at a time are paced ones, whose gaps the faster copy's garbage would spoil.
    if (few) copyInLoop(view, start, end - start, this.#framesView, this.#frames, chunk);
    else copyBytes(view, start, end - start, this.#framesView, this.#frames, chunk);
    this.#nextChunk = this.#nextChunk + 1 & mask;
    this.#queued = firstSlot + i | 0;
    return i - from;
  }

  /** One queue completes frames in order, so a count is enough to know which slots are free. */
  #inFlight(): number {
    const { words, producer, consumer } = this.#completion, done = Atomics.load(words, producer);
    Atomics.store(words, consumer, done);
    return this.#queued - done | 0;
  }

  /** Has the kernel send what is queued. Gives the error number, or 0. */
  #wake(): number {
    return this.#kick(this.#socket, null, 0, MSG_DONTWAIT) < 0 ? errno() : 0;
  }

  override flush(): number {
    let inFlight = this.#inFlight(), code = 0;
    // EAGAIN is a full batch or a busy driver, and older kernels show no progress to tell them by.
    for (let tries = Math.ceil(inFlight / KERNEL_BATCH); inFlight > 0 && tries > 0;) {
      code = this.#wake();
      const before = inFlight;
      inFlight = this.#inFlight();
      if (code === EBUSY && inFlight < before) this.#noteDrop(inFlight);
      else tries = code === EAGAIN ? tries - 1 : 0;
    }
    this.needsFlush = code === EAGAIN && inFlight > 0;
    this.#fault = code === EAGAIN || code === EBUSY ? 0 : code;
    if (this.#fault !== 0) this.reason = errnoText(code);
    return inFlight;
  }

  /** EBUSY says that the last frame which the kernel took was dropped. */
  #noteDrop(inFlight: number): void {
    const { words, consumer } = this.#transmit;
    // Older kernels are late to say how far they have come, and the completions are then nearer.
    const untaken = Math.min(this.#queued - Atomics.load(words, consumer) | 0, inFlight);
    this.dropped.packets++;
    this.dropped.bytes += words[this.#descriptor(untaken + 1) + 2];
  }

  /** Where the descriptor lies that was queued `back` frames ago. */
  #descriptor(back: number): number {
    return this.#transmit.entries + (this.#queued - back & this.#slots - 1) * DESCRIPTOR_WORDS;
  }

  queuedBytes(): number {
    const { words } = this.#transmit;
    let bytes = 0;
    for (let back = this.#inFlight(); back > 0; back--) bytes += words[this.#descriptor(back) + 2];
    return bytes;
  }

  override [Symbol.dispose](): void {
    this.#resources.dispose();
    super[Symbol.dispose]();
  }
}
