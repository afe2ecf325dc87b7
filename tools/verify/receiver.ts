// Recognises our packets among all that arrive at one port: generated ones by their signature,
// captured ones by their content.

import type { Batch } from "../../codecs/packets/batch.ts";
import { Layout } from "../../codecs/packets/layout.ts";
import { Fingerprints } from "../../codecs/matching/fingerprint.ts";
import { ALREADY_MATCHED, EXACT, InFlight, UNKNOWN } from "../../codecs/matching/in_flight.ts";
import { Integrity } from "../../codecs/matching/integrity.ts";
import * as signature from "../../codecs/matching/signature.ts";
import { SEEN_WINDOW, SignedLog } from "../../codecs/matching/signed_log.ts";
import type { WallClock } from "../../ffi/wall_clock.ts";
import { Strangers } from "./strangers.ts";
import { ALTERED, DAMAGED, INTACT, Tally } from "./tally.ts";

const { SIGNATURE_SIZE, TIME_RANGE } = signature;

/** A port may pad a frame to this size, or with a tag to 4 more. */
const LONGEST_PADDED = 64;

/** The sending side of a stream. */
export interface Tracker {
  readonly tally: Tally;
  /** For a signed stream, the mark of its signatures. They count from 0. */
  readonly mark?: number;
  left(batch: Batch, from: number, to: number, time: number): void;
}

class SignedStream implements Tracker {
  #log = new SignedLog();

  constructor(readonly tally: Tally, readonly mark: number) {}

  left(batch: Batch, from: number, to: number, time: number): void {
    this.#log.add(batch, from, to);
    this.tally.left(batch, from, to, time);
  }

  /** False if no such packet was sent lately. */
  claim(batch: Batch, i: number, at: number, time: number): boolean {
    const { tally } = this;
    const age = tally.sent - 1 - signature.readSequence(batch.view, at) >>> 0;
    const sequence = tally.sent - 1 - age;
    if (age >= SEEN_WINDOW || sequence < 0) return false;
    if (!this.#log.claim(sequence)) {
      tally.arrivedAgain(batch, i, sequence, this.#stateOf(batch, i, at, sequence));
      return true;
    }
    const apart = time - signature.readTime(batch.view, at);
    const delay = apart - Math.round(apart / TIME_RANGE) * TIME_RANGE;
    tally.arrived(batch, i, sequence, time, delay, this.#stateOf(batch, i, at, sequence));
    return true;
  }

  #stateOf(batch: Batch, i: number, at: number, sequence: number): number {
    if (!signature.isChanged(batch, i, at)) return INTACT;
    return this.#log.isDamaged(batch, i, sequence) ? DAMAGED : ALTERED;
  }
}

class CapturedStream implements Tracker {
  readonly inFlight = new InFlight();
  #prints = new Fingerprints();
  #integrity = new Integrity();

  constructor(readonly tally: Tally) {}

  left(batch: Batch, from: number, to: number, time: number): void {
    this.inFlight.add(this.#prints.ofSent(batch, from, to), time);
    this.tally.left(batch, from, to, time);
  }

  /** Takes an arrival that `inFlight` has just matched. */
  claim(batch: Batch, i: number, fit: number, time: number): void {
    const { inFlight, tally } = this;
    const sequence = inFlight.claim();
    const state = fit === EXACT ? INTACT : this.#changedState(batch, i);
    tally.arrived(batch, i, sequence, time, time - inFlight.sentAt, state);
  }

  claimAgain(batch: Batch, i: number): void {
    const sequence = this.inFlight.lastTwin();
    this.tally.arrivedAgain(batch, i, sequence, this.#changedState(batch, i));
  }

  #changedState(batch: Batch, i: number): number {
    const { seal, payloadHash } = this.inFlight;
    return this.#integrity.isDamaged(batch, i, seal, payloadHash) ? DAMAGED : ALTERED;
  }
}

export class Receiver {
  readonly strangers = new Strangers();
  /** Arrivals that fitted more than one stream equally well. */
  ambiguous = 0;
  #run = crypto.getRandomValues(new Uint32Array(1))[0] >>> 8;
  #signed: SignedStream[] = [];
  #captured: CapturedStream[] = [];
  #prints = new Fingerprints();
  #layout = new Layout();

  constructor(readonly clock: WallClock) {}

  /** Adds a stream that is to arrive here. */
  expect(signed: boolean, tally = new Tally()): Tracker {
    if (signed) {
      const stream = new SignedStream(tally, signature.markOf(this.#run, this.#signed.length));
      this.#signed.push(stream);
      return stream;
    }
    const stream = new CapturedStream(tally);
    this.#captured.push(stream);
    return stream;
  }

  receive(batch: Batch): void {
    if (this.#captured.length > 0) this.#prints.of(batch, 0, batch.count);
    for (const { inFlight } of this.#captured) inFlight.prefetch(this.#prints);
    for (let i = 0; i < batch.count; i++) {
      const time = this.clock.ofStamp(batch.seconds[i], batch.nanos[i]);
      if (this.#bySignature(batch, i, time) || this.#byContent(batch, i, time)) continue;
      if (!this.#byHeaders(batch, i, time)) this.strangers.add(batch, i, time);
    }
  }

  #bySignature(batch: Batch, i: number, time: number): boolean {
    if (this.#signed.length === 0) return false;
    const end = batch.offset[i] + batch.captured[i];
    if (this.#signedAt(batch, i, end - SIGNATURE_SIZE, time)) return true;
    if (batch.captured[i] > LONGEST_PADDED) return false;
    const { ipVersion, ipEnd } = this.#layout.of(batch, i);
    return ipVersion !== 0 && ipEnd < end && this.#signedAt(batch, i, ipEnd - SIGNATURE_SIZE, time);
  }

  #signedAt(batch: Batch, i: number, at: number, time: number): boolean {
    if (at < batch.offset[i]) return false;
    const mark = signature.readMark(batch.view, at);
    const index = mark & signature.MAX_STREAMS - 1;
    if (index >= this.#signed.length || this.#signed[index].mark !== mark) return false;
    return this.#signed[index].claim(batch, i, at, time);
  }

  /** The stream that an arrival fits best takes it. */
  #byContent(batch: Batch, i: number, time: number): boolean {
    const streams = this.#captured;
    let best = 0, bestFit = UNKNOWN, tied = false;
    for (let n = 0; n < streams.length; n++) {
      const fit = streams[n].inFlight.match(this.#prints, i);
      if (fit < bestFit) continue;
      tied = fit === bestFit;
      if (!tied) best = n;
      bestFit = fit;
    }
    if (bestFit === UNKNOWN) return false;
    const stream = streams[best];
    if (bestFit === ALREADY_MATCHED) {
      stream.claimAgain(batch, i);
      return true;
    }
    if (tied) this.ambiguous++;
    stream.claim(batch, i, bestFit, time);
    return true;
  }

  /** A captured packet whose payload or TCP options were changed is known by its headers. */
  #byHeaders(batch: Batch, i: number, time: number): boolean {
    for (let n = 0; n < this.#captured.length; n++) {
      const stream = this.#captured[n];
      const fit = stream.inFlight.matchHeaders(this.#prints, i);
      if (fit === UNKNOWN) continue;
      stream.claim(batch, i, fit, time);
      return true;
    }
    return false;
  }
}
