// One call of `send`, `request` or `requestAll`: its packets, its pace and its result.

import { DeviceError, OptionError } from "../../../codecs/base/errors.ts";
import { Packet } from "../../../codecs/packets/packet.ts";
import { Fifo } from "../../core/values/fifo.ts";
import { whole } from "../../core/values/figures.ts";

export const MAX_REQUESTS = 1 << 20;
/** After a stall, no more than this much of the rate is made up for at once. */
const CATCH_UP_MS = 10;

/** For a call that the port's closing cut short. */
export class ClosedPortError extends DeviceError {}

export type Answers = (Packet | undefined)[];

export interface CallSettings {
  /** Without it, no answer is awaited. */
  timeoutMs?: number;
  retries?: number;
  /** Frames a second. */
  rate?: number;
}

export class Call {
  readonly answers: Answers = [];
  /** Each sends one frame, when the rate allows. */
  readonly steps = new Fifo<() => void>();
  /** Whether it waits for its turn to send. */
  isQueued = false;
  isOver = false;
  /** How many of its packets have left, or will. */
  routed = 0;
  /** The next hops that never answered, and what to say of the first. */
  readonly silentHops = new Set<string>();
  silence = "";
  #packets: Iterator<Packet> | undefined;
  #open = 0;
  #nextAt = performance.now();

  constructor(
    packets: Iterable<Packet>,
    readonly settings: CallSettings,
    readonly onEnd: (call: Call, fault?: { error: unknown }) => void,
  ) {
    this.#packets = packets[Symbol.iterator]();
  }

  get hasWork(): boolean {
    return this.steps.size > 0 || this.#packets !== undefined;
  }

  /** The milliseconds until it may send again. */
  waitMs(now: number): number {
    return this.steps.size > 0 ? Math.max(0, this.#nextAt - now) : 0;
  }

  sendNext(now: number): void {
    const { rate } = this.settings;
    if (rate) this.#nextAt = Math.max(this.#nextAt, now - CATCH_UP_MS) + 1000 / rate;
    this.steps.shift()!();
  }

  /** Its next packet, which gets the last place in `answers`. */
  take(): Packet | undefined {
    const { done, value } = this.#packets!.next();
    if (done) {
      this.#packets = undefined;
      this.#endIfDone();
      return undefined;
    }
    if (!(value instanceof Packet)) throw new OptionError("packet", "expected what build() gives");
    if (this.answers.length === MAX_REQUESTS) {
      throw new OptionError("packets", `one call takes at most ${whole(MAX_REQUESTS)}`);
    }
    this.#open++;
    this.answers.push(undefined);
    return value;
  }

  settle(index: number, answer?: Packet): void {
    this.answers[index] = answer;
    this.#open--;
    this.#endIfDone();
  }

  fail(error: unknown): void {
    this.#packets = undefined;
    this.#end({ error });
  }

  #endIfDone(): void {
    if (this.#open === 0 && !this.#packets) this.#end();
  }

  #end(fault?: { error: unknown }): void {
    if (this.isOver) return;
    this.isOver = true;
    this.onEnd(this, fault);
  }
}
