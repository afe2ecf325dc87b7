// TCP reassembly. The first copy of each byte wins, and bytes that never come are a gap.
// A direction is twice its flow's slot, plus its side. Sequence numbers are signed, and wrap.

import { viewOf } from "../base/bytes.ts";
import { longer } from "../matching/growth.ts";
import { History } from "./history.ts";
import { CONFLICT, FRESH, MAX_PIECES, PIECE_COST, Pieces, REPEATED } from "./pieces.ts";
import { warmRows } from "./warm.ts";

/** The most memory for what waits behind holes: of one direction, and of all. */
const MAX_BACKLOG = 16 << 20, MAX_BACKLOGS = 64 << 20;
/** A capture may have a segment after its acknowledgment, or before its SYN, but not by this long. */
const PATIENCE_SECONDS = 2;
/** With so many waiting, a stream without a SYN starts at the first segment seen. */
const MAX_HESITANT = 4096;
/** No window is larger (RFC 7323 §2.3). */
const MAX_WINDOW = 1 << 30;

/** Beside `FRESH`, `REPEATED` and `CONFLICT`: new bytes that belong before some that came earlier. */
export const FILLS_HOLE = 3;

/** Where the stream starts, what is due next, the furthest sent, and the furthest acknowledged. */
const START = 0, NEXT = 1, REACH = 2, ACKED = 3, FLAGS = 4, WORDS = 5;
/** A packet has been seen; `START` is settled; that was by a guess; `ACKED` is set; `REACH` is the FIN's. */
const SEEN = 1, STARTED = 2, GUESSED = 4, HAS_ACK = 8, HAS_FIN = 16, FINISHED = 32;

export interface StreamReceiver {
  /** Borrows the next bytes. */
  onData(direction: number, bytes: Uint8Array, at: number, end: number): void;
  /** The next `size` bytes are missing; or, if `isBeforeStart`, that many before all the others. */
  onGap(direction: number, size: number, isBeforeStart: boolean): void;
  /** Everything up to the FIN has been passed on. */
  onFin(direction: number): void;
}

/** What a direction holds behind a hole. */
class Backlog extends Pieces {
  /** Where `NEXT` is among the pieces. */
  position = 0;
  /** When to stop waiting, and for which bytes: those acknowledged when that time was set. */
  dueAt = 0;
  dueUpTo = -Infinity;

  constructor(readonly direction: number, readonly since: number) {
    super();
  }
}

export class Reassembler {
  /** How often a stream stopped waiting because of a limit on memory. */
  overflows = 0;
  /** After `FILLS_HOLE`: the time of the segment that opened the hole. */
  holeSince = 0;
  #state = new Int32Array(0);
  #lastRecord = new Float64Array(0);
  #history = new History();
  /** In order of age. */
  #backlogs = new Map<number, Backlog>();
  /** In order of `dueAt`. */
  #due = new Set<Backlog>();
  #cost = 0;
  #now = 0;

  constructor(readonly receiver: StreamReceiver) {}

  resize(directions: number): void {
    this.#state = longer(this.#state, directions * WORDS);
    this.#lastRecord = longer(this.#lastRecord, directions);
  }

  warm(slots: Int32Array, count: number): void {
    warmRows(this.#state, 2 * WORDS, slots, count);
    warmRows(this.#lastRecord, 2, slots, count);
  }

  isFinished(direction: number): boolean {
    return this.#has(direction, FINISHED);
  }

  hasFin(direction: number): boolean {
    return this.#has(direction, HAS_FIN);
  }

  /** Whether the first byte of the stream may have this number, by all that has been seen. */
  mayStartAt(direction: number, sequence: number): boolean {
    const state = this.#state, at = direction * WORDS;
    const isSettledBySyn = (state[at + FLAGS] & (STARTED | GUESSED)) === STARTED;
    if (isSettledBySyn) return state[at + START] === sequence;
    if (!this.isKnown(direction)) return true;
    const lead = state[at + (this.#has(direction, SEEN) ? START : ACKED)] - sequence | 0;
    return lead >= 0 && lead < MAX_BACKLOG;
  }

  /** Whether anything has been seen of it, if only an acknowledgment. */
  isKnown(direction: number): boolean {
    return this.#has(direction, SEEN | HAS_ACK | STARTED);
  }

  /** Whether a number is too far from the stream to belong to it. */
  isFar(direction: number, sequence: number): boolean {
    const distance = sequence - this.#state[direction * WORDS + NEXT] | 0;
    return this.#has(direction, SEEN) && Math.abs(distance) > MAX_BACKLOG;
  }

  /** A SYN, or its acknowledgment, says that the first byte has this number. */
  open(direction: number, sequence: number): void {
    const state = this.#state, at = direction * WORDS;
    if (this.#has(direction, GUESSED)) this.#extendBack(direction, sequence);
    else if (!this.#has(direction, STARTED)) this.#start(direction, sequence);
    state[at + FLAGS] &= ~GUESSED;
  }

  /** Takes a segment of `size` bytes, of which `view[from..end)` were captured. Says what it was. */
  add(
    direction: number,
    sequence: number,
    size: number,
    bytes: Uint8Array,
    view: DataView,
    from: number,
    end: number,
    time: number,
  ): number {
    const isFirst = !this.#has(direction, SEEN | STARTED), backlog = this.#backlogOf(direction);
    this.sent(direction, sequence, size);
    let ahead = sequence - this.#state[direction * WORDS + NEXT] | 0, outcome = FRESH;
    const isStarted = this.#has(direction, STARTED);
    // A keep-alive may carry one byte of anything (RFC 9293 §3.8.4).
    const mayProbe = isStarted || !(isFirst || backlog || this.hasFin(direction));
    if (size === 1 && ahead === -1 && mayProbe) return FRESH;
    if (isStarted && ahead < 0) {
      const old = Math.min(size, -ahead), last = this.#lastRecord[direction];
      const known = Math.min(old, end - from);
      outcome = this.#history.contradicts(last, sequence, bytes, from, known) ? CONFLICT : REPEATED;
      if (this.#has(direction, GUESSED)) this.#extendBack(direction, sequence);
      if (old === size) return outcome;
      size -= old;
      from = Math.min(end, from + old);
      ahead = 0;
    }
    if (this.isFinished(direction)) return CONFLICT;
    if (!isStarted && !backlog && this.#backlogs.size >= MAX_HESITANT) {
      this.#start(direction, sequence, GUESSED);
      ahead = 0;
    }
    if (ahead === 0 && !backlog && this.#has(direction, STARTED)) {
      this.#pass(direction, bytes, view, from, end, size);
      return outcome;
    }
    const waiting = backlog ?? this.#newBacklog(direction, time);
    const held = this.#hold(waiting, ahead, size, bytes.subarray(from, end));
    return outcome === FRESH || held === CONFLICT ? held : outcome;
  }

  /** Notes any segment, also one without data, which shows how much was sent before it. */
  sent(direction: number, sequence: number, size: number): void {
    const state = this.#state, at = direction * WORDS;
    const flags = state[at + FLAGS], end = sequence + size | 0;
    if ((flags & (SEEN | STARTED)) === 0) {
      state[at + START] = state[at + NEXT] = state[at + REACH] = sequence;
    }
    if ((flags & HAS_FIN) === 0 && (end - state[at + REACH] | 0) > 0) state[at + REACH] = end;
    state[at + FLAGS] = flags | SEEN;
  }

  /** Notes a FIN with this number, after `sent` or `add`. */
  close(direction: number, sequence: number): void {
    const state = this.#state, at = direction * WORDS;
    if (this.hasFin(direction)) return;
    state[at + REACH] = sequence;
    state[at + FLAGS] |= HAS_FIN;
    this.#finishIfDue(direction);
  }

  /** Notes that the other side has all before `sequence`. With data of its own, it has answered them. */
  acknowledge(direction: number, sequence: number, isAnswer: boolean): void {
    const state = this.#state, at = direction * WORDS;
    if (!this.#has(direction, HAS_ACK) || (sequence - state[at + ACKED] | 0) > 0) {
      state[at + ACKED] = sequence;
      state[at + FLAGS] |= HAS_ACK;
    }
    const backlog = this.#backlogOf(direction);
    if (!backlog) return;
    if (this.#has(direction, STARTED)) this.#schedule(backlog);
    else if (isAnswer && this.#ackedPosition(backlog) > backlog.list[0].start) {
      this.#skip(backlog, -Infinity);
    }
  }

  /** Gives up the holes whose bytes were acknowledged a while ago, and so will not be sent again. */
  tick(now: number): void {
    this.#now = now;
    for (const backlog of this.#due) {
      if (backlog.dueAt > now) break;
      this.#due.delete(backlog);
      this.#skip(backlog, backlog.dueUpTo);
      if (backlog.list.length > 0) this.#schedule(backlog);
    }
  }

  /** Passes on all that waits and reports all that is missing. The direction is then as new. */
  end(direction: number): void {
    const state = this.#state, at = direction * WORDS, backlog = this.#backlogs.get(direction);
    if (backlog) this.#skip(backlog, Infinity);
    if ((state[at + FLAGS] & (SEEN | STARTED | FINISHED)) === (SEEN | STARTED)) {
      const next = state[at + NEXT], hasFin = this.hasFin(direction);
      const acked = this.#has(direction, HAS_ACK) && !hasFin ? state[at + ACKED] - next | 0 : 0;
      const missing = Math.max(state[at + REACH] - next | 0, acked);
      // One number may be that of a FIN that was not captured.
      const isReal = missing > (hasFin ? 0 : 1) && missing < MAX_WINDOW;
      if (isReal) this.receiver.onGap(direction, missing, false);
    }
    state[at + FLAGS] = 0;
    if (this.#lastRecord[direction] !== 0) this.#lastRecord[direction] = 0;
  }

  #has(direction: number, flags: number): boolean {
    return (this.#state[direction * WORDS + FLAGS] & flags) !== 0;
  }

  #backlogOf(direction: number): Backlog | undefined {
    return this.#backlogs.size > 0 ? this.#backlogs.get(direction) : undefined;
  }

  #start(direction: number, sequence: number, how = 0): void {
    const state = this.#state, at = direction * WORDS, backlog = this.#backlogs.get(direction);
    if (backlog) backlog.position += sequence - state[at + NEXT] | 0;
    if (!this.#has(direction, SEEN)) state[at + REACH] = sequence;
    state[at + START] = state[at + NEXT] = sequence;
    state[at + FLAGS] |= STARTED | how;
    if (backlog) this.#release(backlog);
    else this.#finishIfDue(direction);
  }

  /** The stream turns out to start sooner than was guessed, when it is too late to pass those bytes on. */
  #extendBack(direction: number, sequence: number): void {
    const at = direction * WORDS, size = this.#state[at + START] - sequence | 0;
    if (size <= 0) return;
    this.#state[at + START] = sequence;
    this.receiver.onGap(direction, size, true);
  }

  /** Passes on the next `size` bytes, of which those up to `end` were captured. */
  #pass(
    direction: number,
    bytes: Uint8Array,
    view: DataView,
    from: number,
    end: number,
    size: number,
  ): void {
    const state = this.#state, at = direction * WORDS, next = state[at + NEXT];
    if (end > from) {
      const last = this.#lastRecord[direction];
      this.#lastRecord[direction] = this.#history.add(last, next, view, from, end - from);
      this.receiver.onData(direction, bytes, from, end);
    }
    if (end - from < size) this.receiver.onGap(direction, size - (end - from), false);
    state[at + NEXT] = next + size;
    // `START` follows at a distance, or it would come to look like the future.
    if ((next - state[at + START] | 0) > MAX_WINDOW) state[at + START] = next - MAX_WINDOW;
    this.#finishIfDue(direction);
  }

  #finishIfDue(direction: number): void {
    const state = this.#state, at = direction * WORDS;
    if ((state[at + FLAGS] & (STARTED | HAS_FIN | FINISHED)) !== (STARTED | HAS_FIN)) return;
    if ((state[at + NEXT] - state[at + REACH] | 0) < 0 || this.#backlogs.has(direction)) return;
    state[at + FLAGS] |= FINISHED;
    this.receiver.onFin(direction);
  }

  #newBacklog(direction: number, time: number): Backlog {
    const backlog = new Backlog(direction, time);
    this.#backlogs.set(direction, backlog);
    this.#cost += 2 * PIECE_COST;
    return backlog;
  }

  #hold(backlog: Backlog, ahead: number, size: number, bytes: Uint8Array): number {
    const start = backlog.position + ahead, { cost, list } = backlog;
    const isBehind = list.length > 0 && start < list[list.length - 1].start;
    const outcome = backlog.add(start, start + size, bytes);
    this.#cost += backlog.cost - cost;
    this.holeSince = backlog.since;
    if (this.#has(backlog.direction, STARTED)) this.#release(backlog);
    if (list.length > 0) this.#schedule(backlog);
    if (backlog.cost > MAX_BACKLOG || list.length > MAX_PIECES) this.#shorten(backlog);
    if (this.#cost > MAX_BACKLOGS) this.#makeRoom();
    return outcome === FRESH && isBehind ? FILLS_HOLE : outcome;
  }

  /** Passes on the pieces that no hole is before. */
  #release(backlog: Backlog): void {
    const { direction, cost } = backlog, ready = backlog.takeFrom(backlog.position);
    this.#cost -= cost - backlog.cost;
    for (const piece of ready) {
      // A SYN that came late may start the stream inside a piece, or after it.
      const skipped = backlog.position - piece.start, { bytes, end } = piece;
      if (end <= backlog.position) continue;
      const from = Math.min(skipped, bytes.length);
      this.#pass(direction, bytes, viewOf(bytes), from, bytes.length, end - backlog.position);
      backlog.position = end;
    }
    if (backlog.list.length > 0) return;
    if (this.#backlogs.delete(direction)) this.#cost -= 2 * PIECE_COST;
    this.#due.delete(backlog);
    this.#finishIfDue(direction);
  }

  /** Starts the stream if nothing has, and gives up each hole that ends by `upTo`. */
  #skip(backlog: Backlog, upTo: number): void {
    const { direction, list } = backlog, state = this.#state, at = direction * WORDS;
    if (!this.#has(direction, STARTED)) {
      this.#start(direction, state[at + NEXT] + list[0].start - backlog.position | 0, GUESSED);
    }
    while (list.length > 0 && list[0].start <= upTo) {
      const size = list[0].start - backlog.position;
      this.receiver.onGap(direction, size, false);
      state[at + NEXT] += size;
      backlog.position += size;
      this.#release(backlog);
    }
  }

  #ackedPosition({ direction, position }: Backlog): number {
    const state = this.#state, at = direction * WORDS;
    if (!this.#has(direction, HAS_ACK)) return -Infinity;
    return position + (state[at + ACKED] - state[at + NEXT] | 0);
  }

  #schedule(backlog: Backlog): void {
    const acked = this.#ackedPosition(backlog);
    const mayYetCome = this.#has(backlog.direction, STARTED) && acked < backlog.list[0].start;
    if (mayYetCome || this.#due.has(backlog)) return;
    backlog.dueAt = this.#now + PATIENCE_SECONDS;
    backlog.dueUpTo = acked;
    this.#due.add(backlog);
  }

  #shorten(backlog: Backlog): void {
    if (this.#has(backlog.direction, STARTED)) this.overflows++;
    this.#skip(backlog, -Infinity);
    while (backlog.cost > MAX_BACKLOG || backlog.list.length > MAX_PIECES) {
      this.#skip(backlog, backlog.list[0].start);
    }
  }

  /** Frees a quarter at once, from the oldest on, since a map's first entry is slow to find again. */
  #makeRoom(): void {
    for (const backlog of this.#backlogs.values()) {
      if (this.#cost <= MAX_BACKLOGS * 3 / 4) return;
      if (this.#has(backlog.direction, STARTED)) this.overflows++;
      this.#skip(backlog, Infinity);
    }
  }
}
