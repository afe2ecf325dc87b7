// Recognises our packets among all that arrive at one port: generated ones by their signature,
// captured ones by their content.

import type { Batch } from "../../codecs/batch.ts";
import { Layout } from "../../codecs/layout.ts";
import { Fingerprints } from "../../codecs/matching/fingerprint.ts";
import { ALREADY_MATCHED, CHANGED, InFlight, UNKNOWN } from "../../codecs/matching/in_flight.ts";
import * as signature from "../../codecs/matching/signature.ts";
import { ETHER_ARP, IP_ICMPV6 } from "../../codecs/protocols/numbers.ts";
import type { WallClock } from "../../ffi/wall_clock.ts";
import { looksForwarded } from "./strangers.ts";
import { Tally } from "./tally.ts";

const { SIGNATURE_SIZE, TIME_RANGE } = signature;

/** A port may pad a frame to this size, or with a tag to 4 more. */
const LONGEST_PADDED = 64;
/** How many packets back a duplicate of a signed packet is still told from a first arrival. */
const SEEN_WINDOW = 1 << 24;
const NEIGHBOUR_SOLICITATION = 135;

/** The sending side of a stream. */
export interface Tracker {
  readonly tally: Tally;
  /** Prepares packets for a try to send them. */
  stamp?(batch: Batch, from: number, to: number, time: number): void;
  left(batch: Batch, from: number, to: number, time: number): void;
}

class SignedStream implements Tracker {
  readonly tally = new Tally();
  #seen = new Int32Array(SEEN_WINDOW / 32);

  constructor(readonly mark: number) {}

  stamp(batch: Batch, from: number, to: number, time: number): void {
    signature.signPackets(batch, from, to, this.mark, this.tally.sent, time, true);
  }

  left(batch: Batch, from: number, to: number, time: number): void {
    for (let n = this.tally.sent, end = n + to - from; n < end; n++) {
      this.#seen[(n & SEEN_WINDOW - 1) >> 5] &= ~(1 << n);
    }
    this.tally.left(batch, from, to, time);
  }

  /** False if no such packet was sent lately. */
  claim(batch: Batch, i: number, at: number, time: number): boolean {
    const { tally } = this, { view } = batch;
    const age = tally.sent - 1 - signature.readSequence(view, at) >>> 0,
      sequence = tally.sent - 1 - age;
    if (age >= SEEN_WINDOW || sequence < 0) return false;
    const word = (sequence & SEEN_WINDOW - 1) >> 5, bit = 1 << sequence;
    if (this.#seen[word] & bit) tally.duplicated++;
    else {
      this.#seen[word] |= bit;
      const apart = time - signature.readTime(view, at);
      const delay = apart - Math.round(apart / TIME_RANGE) * TIME_RANGE;
      tally.arrived(
        batch,
        i,
        sequence,
        time,
        delay,
        signature.checkOf(batch, i, at) !== signature.readCheck(view, at),
      );
    }
    return true;
  }
}

class CapturedStream implements Tracker {
  readonly tally = new Tally();
  readonly inFlight = new InFlight();
  #prints = new Fingerprints();

  left(batch: Batch, from: number, to: number, time: number): void {
    this.inFlight.add(this.#prints.of(batch, from, to), time);
    this.tally.left(batch, from, to, time);
  }
}

export class Receiver {
  /** Arrivals that were none of ours. */
  other = 0;
  /** Of those: ARP and neighbour solicitations, and the rest of IP. */
  neighbourRequests = 0;
  otherIp = 0;
  /** Of that rest: what was forwarded to one host, and so is neither a link's chatter nor a rejection. */
  forwardedIp = 0;
  /** Arrivals that fitted more than one stream equally well. */
  ambiguous = 0;
  #run = crypto.getRandomValues(new Uint32Array(1))[0] >>> 8;
  #signed: SignedStream[] = [];
  #captured: CapturedStream[] = [];
  #prints = new Fingerprints();
  #layout = new Layout();

  constructor(readonly clock: WallClock) {}

  /** Adds a stream that is to arrive here. */
  expect(signed: boolean): Tracker {
    if (!signed) return this.#captured[this.#captured.push(new CapturedStream()) - 1];
    const stream = new SignedStream(signature.markOf(this.#run, this.#signed.length));
    this.#signed.push(stream);
    return stream;
  }

  receive(batch: Batch): void {
    if (this.#captured.length > 0) this.#prints.of(batch, 0, batch.count);
    for (const { inFlight } of this.#captured) inFlight.prefetch(this.#prints);
    for (let i = 0; i < batch.count; i++) {
      const time = this.clock.ofStamp(batch.seconds[i], batch.nanos[i]);
      if (!this.#bySignature(batch, i, time) && !this.#byContent(batch, i, time)) {
        this.#noteOther(batch, i);
      }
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
    const mark = signature.readMark(batch.view, at), index = mark & signature.MAX_STREAMS - 1;
    if (index >= this.#signed.length || this.#signed[index].mark !== mark) return false;
    return this.#signed[index].claim(batch, i, at, time);
  }

  /** The stream that an arrival fits best takes it. */
  #byContent(batch: Batch, i: number, time: number): boolean {
    const streams = this.#captured;
    let best = 0, bestFit = UNKNOWN, tied = false;
    for (let n = 0; n < streams.length; n++) {
      const fit = streams[n].inFlight.match(this.#prints, i);
      if (fit > bestFit) best = n, bestFit = fit, tied = false;
      else if (fit === bestFit) tied = true;
    }
    if (bestFit === UNKNOWN) return false;
    const { inFlight, tally } = streams[best];
    if (bestFit === ALREADY_MATCHED) tally.duplicated++;
    else {
      if (tied) this.ambiguous++;
      const sequence = inFlight.claim();
      tally.arrived(batch, i, sequence, time, time - inFlight.sentAt, bestFit === CHANGED);
    }
    return true;
  }

  #noteOther(batch: Batch, i: number): void {
    const { etherType, ipVersion, protocol, transport } = this.#layout.of(batch, i);
    const solicits = ipVersion === 6 && protocol === IP_ICMPV6 &&
      batch.bytes[transport] === NEIGHBOUR_SOLICITATION;
    this.other++;
    if (etherType === ETHER_ARP || solicits) this.neighbourRequests++;
    else if (ipVersion !== 0) {
      this.otherIp++;
      if (looksForwarded(batch, i, this.#layout)) this.forwardedIp++;
    }
  }
}
