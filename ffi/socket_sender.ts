// The default sender on Linux: `sendmmsg` on a packet socket, straight from the batch's bytes.
// Frames pass the interface's queueing discipline, so `tc` and captures there see them.

import type { Batch } from "../codecs/packets/batch.ts";
import { NO_BYTES, viewOf } from "../codecs/base/bytes.ts";
import { quote } from "../codecs/base/errors.ts";
import { addressOf } from "./c.ts";
import { errno, errnoText, systemError } from "./libc.ts";
import { linux, MSG_DONTWAIT, NetworkInterface, rawSocket, refusalOf } from "./linux.ts";
import { portCounters } from "./port_counters.ts";
import { LINK_DOWN, NO_BUFFERS, type Sender } from "./sender.ts";

const AF_PACKET = 17;
// struct sockaddr_ll, struct mmsghdr and struct iovec.
const ADDRESS_SIZE = 20, ADDRESS_INDEX = 4;
const MESSAGE_SIZE = 64, MESSAGE_IOV = 16, MESSAGE_IOV_COUNT = 24, MESSAGE_SENT = 56;
const IOVEC_SIZE = 16, IOVEC_WORDS = IOVEC_SIZE / 4;

/** Beyond this, a larger call saves nothing. */
const PACKETS_PER_CALL = 256;
/** A full port is tried this many times, for some tens of milliseconds, between looks at its carrier. */
const BUSY_RETRIES = 256;
const WORD = 2 ** 32;

export class SocketSender implements Sender {
  readonly linkType: number;
  readonly mtu: number;
  reason = "";
  protected port: NetworkInterface;
  protected socket = -1;
  #sendmmsg = linux().sendmmsg;
  protected readonly messages: Uint8Array<ArrayBuffer> = new Uint8Array(
    PACKETS_PER_CALL * MESSAGE_SIZE,
  );
  #messageWords = new Uint32Array(this.messages.buffer);
  /** Each `iovec` as 32-bit words: the address's two halves, then the length's. */
  #vectors = new Uint32Array(PACKETS_PER_CALL * IOVEC_WORDS);
  #fullTimes = 0;
  #bytes = NO_BYTES;
  #addressLow = 0;
  #addressHigh = 0;

  constructor(readonly name: string) {
    using opened = new DisposableStack();
    this.port = opened.use(new NetworkInterface(name));
    this.linkType = this.port.linkType;
    this.mtu = this.port.mtu;
    this.socket = opened.adopt(rawSocket(AF_PACKET, name), linux().close);
    // With protocol 0 the socket receives nothing.
    const address = new Uint8Array(ADDRESS_SIZE);
    viewOf(address).setUint16(0, AF_PACKET, true);
    viewOf(address).setInt32(ADDRESS_INDEX, this.port.index, true);
    if (linux().bind(this.socket, address, ADDRESS_SIZE) < 0) {
      throw systemError(`send on ${quote(name)}`);
    }
    opened.move();

    const messages = viewOf(this.messages),
      vectors = addressOf(new Uint8Array(this.#vectors.buffer));
    for (let n = 0; n < PACKETS_PER_CALL; n++) {
      messages.setBigUint64(n * MESSAGE_SIZE + MESSAGE_IOV, BigInt(vectors + n * IOVEC_SIZE), true);
      messages.setBigUint64(n * MESSAGE_SIZE + MESSAGE_IOV_COUNT, 1n, true);
    }
  }

  send(batch: Batch, from: number, to: number): number {
    const count = this.describe(batch, from, to);
    const sent = this.#sendmmsg(this.socket, this.messages, count, MSG_DONTWAIT);
    return sent > 0 ? sent : this.refusal(errno());
  }

  /** Whether the kernel has sent the last of the messages described, which is number `n`. */
  protected hasLeft(n: number): boolean {
    return this.#messageWords[n * MESSAGE_SIZE + MESSAGE_SENT >> 2] !== 0;
  }

  /** Points `messages` at as many of the packets as one call takes, and gives that number. */
  protected describe(batch: Batch, from: number, to: number): number {
    if (batch.bytes !== this.#bytes) {
      const address = addressOf(this.#bytes = batch.bytes);
      this.#addressLow = address % WORD;
      this.#addressHigh = Math.floor(address / WORD);
    }
    const count = Math.min(to - from, PACKETS_PER_CALL), vectors = this.#vectors;
    const { offset, captured } = batch, low = this.#addressLow, high = this.#addressHigh;
    for (let n = 0, word = 0; n < count; n++, word += IOVEC_WORDS) {
      const address = low + offset[from + n];
      vectors[word] = address;
      vectors[word + 1] = address < WORD ? high : high + 1;
      vectors[word + 2] = captured[from + n];
    }
    this.#messageWords[(count - 1) * MESSAGE_SIZE + MESSAGE_SENT >> 2] = 0;
    return count;
  }

  protected refusal(code: number): number {
    this.reason = errnoText(code);
    const refusal = refusalOf(code);
    return refusal === NO_BUFFERS && this.#isUnplugged() ? LINK_DOWN : refusal;
  }

  /** A port's flags show a lost carrier up to a second late. Until then it seems only to be full. */
  #isUnplugged(): boolean {
    if (++this.#fullTimes < BUSY_RETRIES) return false;
    const { carrier } = portCounters(this.name);
    if (carrier) this.#fullTimes = 0;
    return !carrier;
  }

  hasCarrier(): boolean {
    return this.port.hasCarrier();
  }

  flush(): number {
    return 0;
  }

  [Symbol.dispose](): void {
    if (this.socket >= 0) linux().close(this.socket);
    this.socket = -1;
    this.port[Symbol.dispose]();
  }
}
