// A sender for a thread that has much else to do. The kernel's work for a frame, which in the lab
// includes the device's, is done in the call that sends it: so many frames go on one of Deno's threads.

import { Batch } from "../codecs/packets/batch.ts";
import { linux, MSG_DONTWAIT } from "./linux.ts";
import { type Amount, WOULD_BLOCK } from "./sender.ts";
import { SocketSender } from "./socket_sender.ts";

/** Fewer are not worth the hand-over. */
const FEWEST_PACKETS = 24;
const MOST_WAITING = 2048;

/** Frames leave in order, by one call at a time. */
export class ThreadedSender extends SocketSender {
  readonly dropped: Amount = { packets: 0, bytes: 0 };
  #waiting = new Batch();
  #leaving = new Batch();
  /** How many of `#leaving` are dealt with, and how many more the call that is under way has. */
  #done = 0;
  #inCall = 0;
  #calls = 0;
  /** Another thread's `errno` is out of reach, so a frame that it could not send is tried here. */
  #triesHere = false;

  get needsFlush(): boolean {
    return this.#queued > 0;
  }

  get #queued(): number {
    return this.#leaving.count - this.#done + this.#waiting.count;
  }

  override send(batch: Batch, from: number, to: number): number {
    if (this.flush() === 0 && to - from < FEWEST_PACKETS) return super.send(batch, from, to);
    const count = Math.min(to - from, MOST_WAITING - this.#waiting.count);
    for (let n = 0; n < count; n++) this.#waiting.addCopy(batch, from + n);
    this.flush();
    return count > 0 ? count : WOULD_BLOCK;
  }

  override flush(): number {
    // The event loop would tell of the call's end only milliseconds later.
    if (this.#inCall > 0 && this.hasLeft(this.#inCall - 1)) this.#endCall(this.#inCall);
    if (this.#inCall > 0) return this.#queued;
    if (this.#triesHere) this.#tryHere();
    if (this.#done === this.#leaving.count) {
      [this.#leaving, this.#waiting] = [this.#waiting, this.#leaving];
      this.#waiting.clear();
      this.#done = 0;
    }
    if (!this.#triesHere && this.#done < this.#leaving.count) this.#startCall();
    return this.#queued;
  }

  #startCall(): void {
    const call = ++this.#calls;
    this.#inCall = this.describe(this.#leaving, this.#done, this.#leaving.count);
    const result = linux().sendmmsgAsync(this.socket, this.messages, this.#inCall, MSG_DONTWAIT);
    result.then((sent) => {
      if (call === this.#calls && this.#inCall > 0) this.#endCall(Math.max(0, sent));
    });
  }

  #endCall(sent: number): void {
    this.#triesHere = sent < this.#inCall;
    this.#done += sent;
    this.#inCall = 0;
  }

  #tryHere(): void {
    const leaving = this.#leaving, result = super.send(leaving, this.#done, leaving.count);
    if (result === WOULD_BLOCK) return;
    if (result < 0) {
      this.dropped.packets++;
      this.dropped.bytes += leaving.captured[this.#done];
    }
    this.#done += Math.max(1, result);
    this.#triesHere = false;
  }
}
