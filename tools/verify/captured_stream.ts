// The sending side of a stream whose packets are recognised by their content.

import { Fingerprints } from "../../codecs/matching/fingerprint.ts";
import { ALTERED, DAMAGED, INTACT } from "../../codecs/matching/integrity.ts";
import { ALREADY_MATCHED, EXACT, Matcher } from "../../codecs/matching/matcher.ts";
import { IS_FRAGMENT, type Print } from "../../codecs/matching/print.ts";
import { Reassembly } from "../../codecs/matching/reassembly.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import type { WallClock } from "../../ffi/wall_clock.ts";
import type { Tally } from "./tally.ts";

/** How many datagrams back one that was sent in fragments is known as a whole. */
const DATAGRAM_WINDOW = 1 << 16;

/** Packet `i` of a batch, as it came in. Make one, and reuse it. */
export interface Arrival {
  batch: Batch;
  i: number;
  print: Print;
  time: number;
  /** It came in fragments, and not all of those were recognised by themselves. */
  isReassembled: boolean;
}

/** Packets that an arrival may be. */
export interface Claimant {
  readonly matcher: Matcher;
  readonly tally: Tally;
  /** Takes an arrival that `matcher` has just found. */
  claim(arrival: Arrival, fit: number): void;
}

function changedState(matcher: Matcher, { batch, i, print }: Arrival): number {
  return matcher.hasOtherPayload(print) || matcher.brokenIn(batch, i) !== 0 ? DAMAGED : ALTERED;
}

export class CapturedStream implements Claimant {
  readonly matcher = new Matcher();
  /** What it has sent in fragments, if anything. */
  datagrams: SentDatagrams | undefined;
  #prints = new Fingerprints();

  constructor(readonly tally: Tally, readonly onFragments: (datagrams: SentDatagrams) => void) {}

  left(batch: Batch, from: number, to: number, time: number): void {
    const prints = this.#prints.ofSent(batch, from, to), first = this.tally.sent;
    this.matcher.add(prints, time);
    this.tally.left(batch, from, to, time);
    for (let n = 0; n < prints.count; n++) {
      if ((prints.at(n).traits & IS_FRAGMENT) === 0) continue;
      if (!this.datagrams) this.onFragments(this.datagrams = new SentDatagrams(this));
      this.datagrams.addFragment(batch, from + n, first + n, time);
    }
  }

  /** Takes a batch's leading packets, while they are unchanged and in order. They need no prints. */
  claimCopies(batch: Batch, clock: WallClock): number {
    const { matcher, tally } = this, { inFlight } = matcher, first = inFlight.expected;
    let copies = 0;
    while (copies < batch.count && tally.witness.isCopyOf(first + copies, batch, copies)) copies++;
    const taken = matcher.claimExpected(copies);
    for (let i = 0; i < taken; i++) {
      const time = clock.ofStamp(batch.seconds[i], batch.nanos[i]);
      tally.arrived(batch, i, first + i, time, time - inFlight.sentAt(first + i), INTACT);
    }
    return taken;
  }

  claim(arrival: Arrival, fit: number): void {
    const { matcher, tally } = this, { batch, i, time } = arrival, { number } = matcher;
    const state = fit === EXACT && !arrival.isReassembled ? INTACT : changedState(matcher, arrival);
    if (fit === ALREADY_MATCHED) return tally.arrivedAgain(batch, i, number, state);
    matcher.claim(arrival.print);
    if (matcher.isGuess) tally.guessed++;
    tally.arrived(batch, i, number, time, time - matcher.inFlight.sentAt(number), state);
  }
}

/** A NAT joins fragments and may cut them anew. When their datagram arrives, they all have. */
export class SentDatagrams implements Claimant {
  readonly matcher: Matcher;
  readonly tally: Tally;
  #reassembly = new Reassembly();
  #prints = new Fingerprints();
  /** For each datagram, the sequence numbers of its fragments. */
  #fragments: number[][] = [];

  constructor(readonly stream: CapturedStream) {
    this.matcher = new Matcher(DATAGRAM_WINDOW, stream.matcher);
    this.tally = stream.tally;
  }

  addFragment(batch: Batch, i: number, sequence: number, time: number): void {
    const fragments = this.#reassembly.add(batch, i, sequence);
    if (!fragments) return;
    const slot = this.matcher.inFlight.sent % DATAGRAM_WINDOW;
    this.#fragments[slot] = fragments.map(({ number }) => number);
    this.matcher.add(this.#prints.ofSent(this.#reassembly.whole, 0, 1), time);
  }

  claim(arrival: Arrival, fit: number): void {
    const { matcher, tally } = this,
      { inFlight } = this.stream.matcher,
      { batch, i, time } = arrival;
    const fragments = this.#fragments[matcher.number % DATAGRAM_WINDOW];
    const state = changedState(matcher, arrival), share = batch.wire[i] / fragments.length;
    if (fit === ALREADY_MATCHED) return tally.arrivedAgain(batch, i, fragments[0], state);
    matcher.claim(arrival.print);
    tally.fragmented = true;
    if (matcher.isGuess) tally.guessed += fragments.length;
    for (const sequence of fragments) {
      if (!inFlight.isAwaited(sequence)) continue;
      inFlight.claim(sequence);
      tally.arrived(batch, i, sequence, time, time - inFlight.sentAt(sequence), state, share);
    }
  }

  /** Notes a datagram whose fragments have each been counted, so that no look-alike takes it. */
  pass(print: Print): void {
    if (this.matcher.match(print) > ALREADY_MATCHED) this.matcher.claim(print);
  }
}
