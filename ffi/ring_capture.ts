// Captures what comes in at an Ethernet port of Linux, with what its sender left to the network card.
// libpcap cannot ask for that (PACKET_VNET_HDR), so this reads a packet socket's ring itself.

import { Batch, DEFAULT_SNAP_LENGTH, type Link } from "../codecs/packets/batch.ts";
import { viewOf } from "../codecs/base/bytes.ts";
import { quote } from "../codecs/base/errors.ts";
import { LINK_ETHERNET } from "../codecs/links/link_types.ts";
import { NOTE_CHECKSUM_START, NOTE_SIZE } from "../codecs/edit/offloaded_frames.ts";
import { ETHERNET_TYPE, VLAN_SIZE } from "../codecs/protocols/link/ethernet.ts";
import { bytesAt } from "./c.ts";
import { type Capture, type CaptureCounts, linkWatcher } from "./capture.ts";
import { systemError } from "./libc.ts";
import { ignoreOutgoing, linux, NetworkInterface, rawSocket, SOL_PACKET } from "./linux.ts";
import { portVanished } from "./port_errors.ts";

const AF_PACKET = 17, ETH_P_ALL = 3, SOL_SOCKET = 1, SO_ERROR = 4;
const PACKET_ADD_MEMBERSHIP = 1, PACKET_RX_RING = 5, PACKET_STATISTICS = 6, PACKET_VERSION = 10;
const PACKET_RESERVE = 12, PACKET_VNET_HDR = 15;
const PACKET_MR_PROMISC = 1, PACKET_OUTGOING = 4, TPACKET_V3 = 2;
const TP_STATUS_KERNEL = 0, TP_STATUS_USER = 1, TP_STATUS_VLAN_VALID = 16;
const PROT_READ = 1, PROT_WRITE = 2, MAP_SHARED = 1, MAP_FAILED = 2n ** 64n - 1n;

// struct tpacket_block_desc.
const BLOCK_STATUS = 8, BLOCK_PACKETS = 12, BLOCK_FIRST = 16;
// struct tpacket3_hdr, which a struct sockaddr_ll follows.
const SLOT_NEXT = 0, SLOT_SECONDS = 4, SLOT_NANOS = 8, SLOT_CAPTURED = 12, SLOT_WIRE = 16;
const SLOT_STATUS = 20, SLOT_MAC = 24, SLOT_VLAN_TCI = 32, SLOT_VLAN_TPID = 36, SLOT_ADDRESS = 48;
const ADDRESS_PROTOCOL = 2, ADDRESS_INDEX = 4, ADDRESS_TYPE = 10, ADDRESS_SIZE = 20;

const BLOCK_SIZE = 256 << 10;

export interface RingOptions {
  /** The kernel's buffer, in bytes. */
  bufferSize: number;
  /** How long the kernel may hold frames back to fill a block. */
  delayMs: number;
  onWarning?: (message: string) => void;
}

/** Its batches borrow the ring, where each frame follows the note that `OffloadFinisher` reads. */
export class RingCapture implements Capture, Disposable {
  readonly descriptor: number;
  readonly delayMs: number;
  readonly link: Link;
  #resources: DisposableStack;
  #port: NetworkInterface;
  #watchLink: () => void;
  #ring: Uint8Array;
  #view: DataView;
  #words: Int32Array;
  #batch: Batch;
  /** Where the block starts that is lent out, or else is next. */
  #block = 0;
  #isLent = false;
  #counts = { received: 0, dropped: 0, droppedByInterface: 0 };
  #answer = new Uint32Array(new ArrayBuffer(12));
  #answerSize = new Uint32Array(new ArrayBuffer(4));

  constructor(readonly name: string, { bufferSize, delayMs, onWarning }: RingOptions) {
    using opened = new DisposableStack();
    this.delayMs = delayMs;
    this.#port = opened.use(new NetworkInterface(name));
    this.#watchLink = linkWatcher(this.#port, onWarning);
    this.descriptor = opened.adopt(rawSocket(AF_PACKET, name), linux().close);
    this.#ring = this.#mapRing(Math.ceil(bufferSize / BLOCK_SIZE), opened);
    this.#view = viewOf(this.#ring);
    this.#words = new Int32Array(this.#ring.buffer);
    this.link = { name, type: LINK_ETHERNET, snapLength: DEFAULT_SNAP_LENGTH, digits: 9 };
    this.#batch = new Batch([this.link]);
    this.#listen();
    this.#resources = opened.move();
  }

  #mapRing(blocks: number, opened: DisposableStack): Uint8Array {
    this.#check(this.#set(PACKET_VERSION, TPACKET_V3));
    this.#check(this.#set(PACKET_VNET_HDR, 1));
    this.#check(this.#set(PACKET_RESERVE, VLAN_SIZE));
    // struct tpacket_req3. Its "frames" mean nothing in this version, but must fill the blocks.
    const request = [BLOCK_SIZE, blocks, BLOCK_SIZE, blocks, this.delayMs, 0, 0];
    this.#check(this.#set(PACKET_RX_RING, ...request));
    const size = BigInt(blocks * BLOCK_SIZE);
    const start = linux().mmap(null, size, PROT_READ | PROT_WRITE, MAP_SHARED, this.descriptor, 0n);
    this.#check(Deno.UnsafePointer.value(start) === MAP_FAILED ? -1 : 0);
    opened.defer(() => void linux().munmap(start, size));
    return bytesAt(start!, blocks * BLOCK_SIZE);
  }

  #listen(): void {
    const { index } = this.#port, address = new Uint8Array(ADDRESS_SIZE);
    ignoreOutgoing(this.descriptor);
    this.#check(this.#set(PACKET_ADD_MEMBERSHIP, index, PACKET_MR_PROMISC, 0, 0));
    viewOf(address).setUint16(0, AF_PACKET, true);
    viewOf(address).setUint16(ADDRESS_PROTOCOL, ETH_P_ALL);
    viewOf(address).setInt32(ADDRESS_INDEX, index, true);
    this.#check(linux().bind(this.descriptor, address, ADDRESS_SIZE));
  }

  #set(option: number, ...words: number[]): number {
    const value = Int32Array.from(words);
    return linux().setsockopt(this.descriptor, SOL_PACKET, option, value, value.byteLength);
  }

  #get(level: number, option: number): Uint32Array {
    this.#answerSize[0] = this.#answer.byteLength;
    this.#check(linux().getsockopt(this.descriptor, level, option, this.#answer, this.#answerSize));
    return this.#answer;
  }

  #check(result: number): void {
    if (result < 0) throw systemError(`capture on ${quote(this.name)}`);
  }

  read(): Batch {
    const batch = this.#batch;
    batch.borrow(this.#ring);
    while (batch.count === 0 && this.#borrowBlock()) this.#listBlock();
    // A port that goes down leaves an error, and `poll` would not wait until it has been fetched.
    if (batch.count === 0) this.#get(SOL_SOCKET, SO_ERROR);
    return batch;
  }

  /** Gives the last block back, and says whether the next is ready. */
  #borrowBlock(): boolean {
    if (this.#isLent) {
      Atomics.store(this.#words, this.#block + BLOCK_STATUS >> 2, TP_STATUS_KERNEL);
      this.#block = (this.#block + BLOCK_SIZE) % this.#ring.length;
    }
    const status = Atomics.load(this.#words, this.#block + BLOCK_STATUS >> 2);
    return this.#isLent = (status & TP_STATUS_USER) !== 0;
  }

  #listBlock(): void {
    const view = this.#view, block = this.#block, batch = this.#batch, { index } = this.#port;
    let slot = block + view.getInt32(block + BLOCK_FIRST, true);
    for (let left = view.getInt32(block + BLOCK_PACKETS, true); left > 0; left--) {
      // For a frame whose offload it cannot describe, the kernel counts a drop and leaves a slot
      // with old contents. Wiping the port's index from each slot tells such a one from a new one.
      const isFilled = view.getInt32(slot + SLOT_ADDRESS + ADDRESS_INDEX, true) === index;
      view.setInt32(slot + SLOT_ADDRESS + ADDRESS_INDEX, 0);
      const start = slot + view.getUint16(slot + SLOT_MAC, true);
      const captured = view.getUint32(slot + SLOT_CAPTURED, true);
      if (
        isFilled && start + captured <= block + BLOCK_SIZE &&
        view.getUint8(slot + SLOT_ADDRESS + ADDRESS_TYPE) !== PACKET_OUTGOING
      ) {
        const i = batch.point(
          start,
          captured,
          view.getUint32(slot + SLOT_WIRE, true),
          view.getUint32(slot + SLOT_SECONDS, true),
          view.getInt32(slot + SLOT_NANOS, true),
        );
        if (view.getInt32(slot + SLOT_STATUS, true) & TP_STATUS_VLAN_VALID) this.#putTag(slot, i);
      }
      slot += view.getInt32(slot + SLOT_NEXT, true);
    }
  }

  /** Puts back the VLAN tag that the kernel took out. */
  #putTag(slot: number, i: number): void {
    const view = this.#view, batch = this.#batch, untagged = batch.offset[i];
    const start = untagged - VLAN_SIZE, note = start - NOTE_SIZE;
    this.#ring.copyWithin(note, untagged - NOTE_SIZE, untagged + ETHERNET_TYPE);
    view.setUint16(start + ETHERNET_TYPE, view.getUint16(slot + SLOT_VLAN_TPID, true));
    view.setUint16(start + ETHERNET_TYPE + 2, view.getUint16(slot + SLOT_VLAN_TCI, true));
    const checksumStart = view.getUint16(note + NOTE_CHECKSUM_START, true);
    view.setUint16(note + NOTE_CHECKSUM_START, checksumStart + VLAN_SIZE, true);
    batch.offset[i] = start;
    batch.captured[i] += VLAN_SIZE;
    batch.wire[i] += VLAN_SIZE;
  }

  watchLink(): void {
    if (this.#port.isGone()) throw portVanished(this.name);
    this.#watchLink();
  }

  counts(): CaptureCounts {
    // Asking sets the kernel's counters to zero.
    const [received, dropped] = this.#get(SOL_PACKET, PACKET_STATISTICS);
    this.#counts.received += received;
    this.#counts.dropped += dropped;
    return { ...this.#counts };
  }

  [Symbol.dispose](): void {
    this.#resources.dispose();
  }
}
