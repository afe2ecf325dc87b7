// Recognises our packets among all that arrive at one port: generated ones by their signature,
// captured ones by their content.

import { Batch } from "../../codecs/packets/batch.ts";
import { Layout } from "../../codecs/packets/layout.ts";
import { Fingerprints } from "../../codecs/matching/fingerprint.ts";
import * as integrity from "../../codecs/matching/integrity.ts";
import { ALREADY_MATCHED, UNKNOWN } from "../../codecs/matching/matcher.ts";
import { IS_FRAGMENT, Print } from "../../codecs/matching/print.ts";
import { Reassembly } from "../../codecs/matching/reassembly.ts";
import * as signature from "../../codecs/matching/signature.ts";
import { SEEN_WINDOW, SignedLog } from "../../codecs/matching/signed_log.ts";
import type { WallClock } from "../../ffi/wall_clock.ts";
import {
  type Arrival,
  CapturedStream,
  type Claimant,
  type SentDatagrams,
} from "./captured_stream.ts";
import { Strangers } from "./strangers.ts";
import { Tally } from "./tally.ts";

// As constants of this module, V8 folds these into the code.
const { ALTERED, INTACT, PART } = integrity;
const { SIGNATURE_SIZE, TIME_RANGE } = signature;

/** A port may pad a frame to this size, or with a tag to 4 more. */
const LONGEST_PADDED = 64;
/** The tag of a fragment that is none that was sent. */
const UNRECOGNISED = 1;

/** The sending side of a stream. */
export interface Tracker {
  readonly tally: Tally;
  /** For a signed stream, the mark of its signatures. They count from 0. */
  readonly mark?: number;
  left(batch: Batch, from: number, to: number, time: number): void;
}

class SignedStream implements Tracker {
  #log = new SignedLog();

  constructor(readonly tally: Tally, readonly mark: number, readonly strangers: Strangers) {}

  left(batch: Batch, from: number, to: number, time: number): void {
    this.#log.add(batch, from, to);
    this.tally.left(batch, from, to, time);
  }

  /** False if no such packet was sent lately, or if this is only its last fragment. */
  claim(batch: Batch, i: number, at: number, time: number, isReassembled: boolean): boolean {
    const { tally } = this;
    const age = tally.sent - 1 - signature.readSequence(batch.view, at) >>> 0;
    const sequence = tally.sent - 1 - age;
    if (age >= SEEN_WINDOW || sequence < 0) return false;
    let state = this.#stateOf(batch, i, at, sequence);
    if (state === PART) return false;
    if (isReassembled) {
      tally.fragmented = true;
      state = Math.max(state, ALTERED);
    }
    if (!this.#log.claim(sequence)) {
      tally.arrivedAgain(batch, i, sequence, state);
      return true;
    }
    const apart = time - signature.readTime(batch.view, at);
    const delay = apart - Math.round(apart / TIME_RANGE) * TIME_RANGE;
    tally.arrived(batch, i, sequence, time, delay, state);
    return true;
  }

  #stateOf(batch: Batch, i: number, at: number, sequence: number): number {
    if (signature.isChanged(batch, i, at)) return this.#log.stateOf(batch, i, sequence);
    if (this.strangers.fragments === 0) return INTACT;
    // The check has 16 bits, so one last fragment in 65,536 passes it.
    return this.#log.stateOf(batch, i, sequence) === PART ? PART : INTACT;
  }
}

export class Receiver {
  readonly strangers = new Strangers();
  /** Arrivals that fitted more than one stream equally well. */
  ambiguous = 0;
  #run = crypto.getRandomValues(new Uint32Array(1))[0] >>> 8;
  #signed: SignedStream[] = [];
  #claimants: Claimant[] = [];
  #sentDatagrams: SentDatagrams[] = [];
  #prints = new Fingerprints();
  #wholePrints = new Fingerprints();
  #layout = new Layout();
  #reassembly = new Reassembly();
  #arrival: Arrival = {
    batch: new Batch(),
    i: 0,
    print: new Print(),
    time: 0,
    isReassembled: false,
  };

  constructor(readonly clock: WallClock) {}

  /** Adds a stream that is to arrive here. */
  expect(signed: boolean, tally = new Tally()): Tracker {
    if (signed) {
      const mark = signature.markOf(this.#run, this.#signed.length);
      const stream = new SignedStream(tally, mark, this.strangers);
      this.#signed.push(stream);
      return stream;
    }
    const stream = new CapturedStream(tally, (datagrams) => {
      this.#claimants.push(datagrams);
      this.#sentDatagrams.push(datagrams);
    });
    this.#claimants.push(stream);
    return stream;
  }

  receive(batch: Batch): void {
    const prints = this.#prints, first = this.#receiveCopies(batch);
    if (this.#claimants.length > 0) prints.of(batch, first, batch.count);
    for (const { matcher } of this.#claimants) matcher.inFlight.prefetch(prints);
    for (let i = first; i < batch.count; i++) {
      const time = this.clock.ofStamp(batch.seconds[i], batch.nanos[i]);
      if (this.#bySignature(batch, i, time, false)) continue;
      this.#receiveUnsigned(batch, i, prints.at(i - first), time);
    }
  }

  /** The short cut for a port at which one captured stream arrives. Gives how many it took. */
  #receiveCopies(batch: Batch): number {
    const stream = this.#claimants[0], streams = this.#claimants.length + this.#signed.length;
    if (streams > 1 || !(stream instanceof CapturedStream)) return 0;
    return stream.claimCopies(batch, this.clock);
  }

  #receiveUnsigned(batch: Batch, i: number, print: Print, time: number): void {
    const arrival = this.#arrivalOf(batch, i, print, time, false);
    if (this.#byContent(arrival, false)) {
      if (print.traits & IS_FRAGMENT) this.#addFragment(batch, i, time, 0);
    } else if (this.#reassembly.isFragment(batch, i)) {
      this.strangers.addFragments(batch, i, 1);
      this.#addFragment(batch, i, time, UNRECOGNISED);
    } else if (!this.#byContent(arrival, true)) this.strangers.add(batch, i, time);
  }

  #arrivalOf(batch: Batch, i: number, print: Print, time: number, isReassembled: boolean): Arrival {
    const arrival = this.#arrival;
    arrival.batch = batch;
    arrival.i = i;
    arrival.print = print;
    arrival.time = time;
    arrival.isReassembled = isReassembled;
    return arrival;
  }

  /** A fragment that was not sent as one counts for nothing until its datagram is whole. */
  #addFragment(batch: Batch, i: number, time: number, tag: number): void {
    const fragments = this.#reassembly.add(batch, i, tag), { whole } = this.#reassembly;
    if (!fragments) return;
    const unrecognised = fragments.filter(({ number }) => number === UNRECOGNISED).length;
    const print = this.#wholePrints.of(whole, 0, 1).at(0);
    if (unrecognised === 0) return this.#sentDatagrams.forEach((sent) => sent.pass(print));
    this.strangers.addFragments(batch, i, -unrecognised);
    if (this.#bySignature(whole, 0, time, true)) return;
    const arrival = this.#arrivalOf(whole, 0, print, time, true);
    if (this.#byContent(arrival, false) || this.#byContent(arrival, true)) return;
    this.strangers.add(whole, 0, time);
  }

  #bySignature(batch: Batch, i: number, time: number, isReassembled: boolean): boolean {
    if (this.#signed.length === 0) return false;
    const end = batch.offset[i] + batch.captured[i];
    if (this.#signedAt(batch, i, end - SIGNATURE_SIZE, time, isReassembled)) return true;
    if (batch.captured[i] > LONGEST_PADDED) return false;
    const { ipVersion, ipEnd } = this.#layout.of(batch, i);
    if (ipVersion === 0 || ipEnd >= end) return false;
    return this.#signedAt(batch, i, ipEnd - SIGNATURE_SIZE, time, isReassembled);
  }

  #signedAt(batch: Batch, i: number, at: number, time: number, isReassembled: boolean): boolean {
    if (at < batch.offset[i]) return false;
    const mark = signature.readMark(batch.view, at);
    const index = mark & signature.MAX_STREAMS - 1;
    if (index >= this.#signed.length || this.#signed[index].mark !== mark) return false;
    return this.#signed[index].claim(batch, i, at, time, isReassembled);
  }

  /** The stream that an arrival fits best takes it. `inferring` looks for changes not yet seen. */
  #byContent(arrival: Arrival, inferring: boolean): boolean {
    const claimants = this.#claimants, { print } = arrival;
    let best = 0, bestFit = UNKNOWN, tied = false;
    for (let n = 0; n < claimants.length; n++) {
      const { matcher } = claimants[n];
      const fit = inferring ? matcher.infer(print) : matcher.match(print);
      if (fit < bestFit) continue;
      tied = fit === bestFit;
      if (!tied) best = n;
      bestFit = fit;
    }
    if (bestFit === UNKNOWN) return false;
    if (tied && bestFit !== ALREADY_MATCHED) this.ambiguous++;
    // One of the streams may be meant to be blocked, so a guess could be a false verdict.
    if (tied && inferring) return false;
    if (arrival.isReassembled) claimants[best].tally.fragmented = true;
    claimants[best].claim(arrival, bestFit);
    return true;
  }
}
