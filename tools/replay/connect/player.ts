// Plays the client's turns of one conversation, and holds the server to its own.

import { concatBytes, NO_BYTES } from "../../../codecs/base/bytes.ts";
import { duration } from "../../core/values/figures.ts";
import { BYTES_AFTER, commonLength, differenceAt } from "./difference.ts";
import { type Line, Stop } from "./line.ts";
import type { Recording } from "./recordings.ts";
import { CLIENT, isBareClose, SERVER, type Turn } from "./turns.ts";
import type { ReplyDifference } from "./types.ts";

const MAX_DIFFERENCES = 10;
/** A reply that differs has no known length, so it ends with this long a silence. So does the last. */
const QUIET_MS = 100;
/** A server's last datagrams come together, and no close says that they have. */
const LAST_DATAGRAM_MS = 10;
/** A datagram may overtake this many. */
const REORDERING = 64;

export class Player {
  readonly differences: ReplyDifference[] = [];
  /** The turn at hand, from 1. */
  turn = 0;
  #isTcp: boolean;
  #isSending = false;
  #sendFault: unknown;

  constructor(readonly recording: Recording, readonly line: Line, readonly timeoutMs: number) {
    this.#isTcp = recording.ends.protocol === "tcp";
  }

  /** Throws a {@link Stop} if the server does not let it get to the end. */
  async play(): Promise<void> {
    const { turns, gap, isOpenEnded } = this.recording;
    for (const [n, turn] of turns.entries()) {
      if (turn.side === CLIENT) await this.#finishSending();
      this.turn = n + 1;
      // A server may reply before it has read all, so the reply is read meanwhile.
      if (turn.side === CLIENT) this.#startSending(turn);
      else if (this.#isTcp) await this.#expectBytes(turn.messages[0], turns[n + 2]?.messages[0]);
      else await this.#expectDatagrams(turn.messages);
    }
    await this.#finishSending();
    if (!gap && !isOpenEnded) await this.#expectNoMore();
  }

  #startSending(turn: Turn): void {
    const { messages, closes } = turn;
    const send = async (): Promise<void> => {
      for (const message of messages) await this.line.send(message);
      if (closes) await this.line.closeWrite();
    };
    if (this.line.ending && !isBareClose(turn)) throw this.#stop();
    this.#isSending = true;
    send().catch((fault) => this.#sendFault = fault).finally(() => {
      this.#isSending = false;
      this.line.progress();
    });
  }

  async #finishSending(): Promise<void> {
    const isSent = await this.line.until(() => !this.#isSending, this.timeoutMs);
    if (this.#sendFault) throw this.#sendFault;
    if (!isSent && !this.line.ending) throw this.#silence("the server took no more of the request");
  }

  #silence(what: string): Stop {
    return new Stop("silent", `${what} for ${duration(this.timeoutMs * 1000)}`);
  }

  /** Why nothing came. */
  #stop(): unknown {
    return this.line.ending ?? this.#sendFault ?? this.#silence("nothing came");
  }

  #note(expected: Uint8Array, offset: number, instead: Uint8Array, datagram?: number): void {
    if (this.differences.length === MAX_DIFFERENCES) return;
    this.differences.push({
      turn: this.turn,
      datagram,
      ...differenceAt(expected, offset, instead),
    });
  }

  async #expectBytes(expected: Uint8Array, nextReply: Uint8Array = NO_BYTES): Promise<void> {
    const { line } = this;
    for (let offset = 0; offset < expected.length;) {
      const bytes = await line.receive(this.timeoutMs);
      if (!bytes) {
        if (offset > 0) this.#note(expected, offset, NO_BYTES);
        if (offset === 0 || line.ending) throw this.#stop();
        return;
      }
      const same = commonLength(bytes, expected.subarray(offset)), rest = bytes.subarray(same);
      offset += same;
      if (rest.length === 0) continue;
      const isEarly =
        commonLength(rest, nextReply) === Math.min(rest.length, nextReply.length || 1);
      const isBeyondCapture = nextReply.length === 0 && this.recording.gap !== undefined;
      if (offset === expected.length && (isEarly || isBeyondCapture)) return line.unread(rest);
      return this.#note(expected, offset, await this.#restOfReply(rest));
    }
  }

  /** Reads on, so that the next turn starts afresh. It gives enough for an excerpt. */
  async #restOfReply(first: Uint8Array): Promise<Uint8Array> {
    const deadline = performance.now() + this.timeoutMs;
    let kept = first;
    for (let bytes; performance.now() < deadline && (bytes = await this.line.receive(QUIET_MS));) {
      if (kept.length < BYTES_AFTER) kept = concatBytes([kept, bytes]);
    }
    return kept;
  }

  async #expectDatagrams(messages: readonly Uint8Array[]): Promise<void> {
    /** The places of the first few that have yet to come. */
    const awaited = [...messages.keys().take(REORDERING)];
    const strangers: Uint8Array[] = [];
    let next = awaited.length, count = 0;
    for (; count < messages.length; count++) {
      const datagram = await this.line.receive(this.timeoutMs);
      if (!datagram) break;
      const isIt = (place: number): boolean =>
        messages[place].length === datagram.length &&
        commonLength(messages[place], datagram) === datagram.length;
      const found = awaited.findIndex(isIt);
      if (found >= 0) awaited.splice(found, 1);
      else if (strangers.length < MAX_DIFFERENCES) strangers.push(datagram);
      if (next < messages.length && awaited.length < 2 * REORDERING) awaited.push(next++);
    }
    if (count === 0) throw this.#stop();
    for (const [n, place] of awaited.entries()) {
      const instead = strangers[n] ?? NO_BYTES, offset = commonLength(messages[place], instead);
      this.#note(messages[place], offset, instead.subarray(offset), place + 1);
    }
  }

  /** What comes now belongs to the server's last turn, or to one that the capture does not have. */
  async #expectNoMore(): Promise<void> {
    const { turns } = this.recording;
    const place = turns.length - (isBareClose(turns.at(-1)) ? 2 : 1), last = turns[place];
    const wasReply = last?.side === SERVER;
    if (this.#isTcp && !turns.some(({ closes }) => closes)) await this.line.closeWrite();
    const more = await this.line.receive(wasReply && !this.#isTcp ? LAST_DATAGRAM_MS : QUIET_MS);
    if (!more && this.line.ending?.outcome === "refused") throw this.line.ending;
    if (!more) return;
    this.turn = place + (wasReply ? 1 : 2);
    const said = wasReply ? last.messages : [];
    if (!this.#isTcp) this.#note(NO_BYTES, 0, more, said.length + 1);
    else if (this.differences.at(-1)?.turn !== this.turn) {
      this.#note(said[0] ?? NO_BYTES, said[0]?.length ?? 0, more);
    }
  }
}
