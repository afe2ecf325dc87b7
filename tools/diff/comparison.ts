// Walks both captures once. Unlike `run`, it can wait: an arrival whose pairing is in doubt is held
// back until the packets after it have had their pick, and have shown what became of its flow.

import { Fingerprints } from "../../codecs/matching/fingerprint.ts";
import { NONE, REORDER_REACH } from "../../codecs/matching/in_flight.ts";
import { ALREADY_MATCHED, EXACT, Matcher, UNKNOWN } from "../../codecs/matching/matcher.ts";
import * as print from "../../codecs/matching/print.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { Batch, type Link } from "../../codecs/packets/batch.ts";
import { Packet } from "../../codecs/packets/packet.ts";
import { ETHERNET_SIZE, ETHERNET_TYPE } from "../../codecs/protocols/link/ethernet.ts";
import type { Sample } from "../verify/witness.ts";
import { Findings } from "./findings.ts";
import { areSame } from "./frames.ts";
import type { Ignored } from "./ignored.ts";
import { Mappings } from "./mappings.ts";
import { LOOK_AHEAD, LOOK_AHEAD_BYTES, Originals, WINDOW } from "./originals.ts";
import { copyPacket, type Row, type Side } from "./side.ts";
import { type Crossing, isBack, Timing } from "./timing.ts";

const MOST_HELD = 1 << 14, MOST_HELD_BYTES = 32 << 20;
/** A longer snapshot length cuts no packet but those that offload has joined. */
const UNCUT = 0xffff;
const FAR_APART_NANOS = 50e6, TWINS_TRIED = 8;

interface Held {
  /** The packet that was expected when it came. */
  expected: number;
  /** The first packet that was matched after it, or `NONE`. */
  next: number;
  /** Its place among the crossings. */
  place: number;
  /** It came too soon for the packet that it looks like, and before any twin. */
  isEarly: boolean;
}

function ttlOf({ traits }: print.Print): number {
  return traits >> print.TTL_SHIFT & 0xff;
}

function senderOf({ batch, i }: Row, { words, at }: print.Print): number {
  const hasMac = batch.linkType(i) === LINK_ETHERNET && batch.captured[i] >= ETHERNET_SIZE;
  return hasMac ? batch.view.getInt32(batch.offset[i] + ETHERNET_TYPE - 4) : words[at + print.SRC];
}

export class Comparison {
  readonly findings: Findings;
  readonly mappings = new Mappings();
  readonly timing = new Timing((number) => this.#sampleOf(number));
  #matcher = new Matcher(WINDOW);
  #originals: Originals;
  #prints: Fingerprints;
  #heldPrints: Fingerprints;
  #arrival: Row = { batch: new Batch(), i: 0 };
  #links: Link[] = [];
  #heldPackets = new Batch(this.#links);
  #held: Held[] = [];
  #heldBytes = 0;
  /** The first of the held after which no packet has been matched, and after which none fitted. */
  #firstStalled = 0;
  #firstUnknown = 0;
  /** While any is held, what became of each arrival since, so that order is judged in order. */
  #crossings: (Crossing | undefined)[] = [];
  #crossing: Crossing = { number: NONE, delay: 0, hops: 0, sender: 0 };
  #lastNumber = NONE;
  /** How many arrivals have been held as twins since the last match. */
  #skips = 0;
  #lastFit = UNKNOWN;
  /** The delay of the last pair, which includes any difference between the clocks. */
  #lastDelay: number | undefined;

  /** Each side has read its first packets. */
  constructor(before: Side, readonly after: Side, ignored: Ignored) {
    const shortest = Math.min(before.snapLength, after.snapLength);
    const snapLength = shortest < UNCUT ? shortest : undefined;
    const prints = new Fingerprints(snapLength), { inFlight } = this.#matcher;
    const digests = [before.digests, after.digests] as const;
    this.findings = new Findings(ignored, snapLength !== undefined, digests);
    this.#prints = new Fingerprints(snapLength);
    this.#heldPrints = new Fingerprints(snapLength);
    const onLost = (row: Row): void => this.findings.addUnmatched(this.findings.lost, row);
    this.#originals = new Originals(before, inFlight, prints, onLost);
  }

  async run(signal: AbortSignal | undefined): Promise<void> {
    const { after } = this;
    do {
      signal?.throwIfAborted();
      this.#prints.of(after.batch, 0, after.batch.count);
      for (let i = 0; i < after.batch.count; i = this.#takeFrom(i)) {
        if (this.#mustSettle) await this.#settle();
        await this.#originals.readAhead();
      }
    } while (await after.read());
    await this.#settle();
    await this.#originals.finish();
  }

  /** Takes arrivals until something has to be awaited. Gives the next one. */
  #takeFrom(i: number): number {
    const { batch } = this.after, arrival = this.#arrival;
    arrival.batch = batch;
    do {
      arrival.i = i;
      this.#take(this.#prints.at(i++));
    } while (i < batch.count && !this.#originals.wantsMore && !this.#mustSettle);
    return i;
  }

  #take(arrival: print.Print): void {
    const matcher = this.#matcher, fit = matcher.match(arrival);
    if (fit === ALREADY_MATCHED) return this.#addCopy(arrival);
    if (fit === UNKNOWN) {
      const fits = matcher.infer(arrival) !== UNKNOWN && !matcher.hasOtherPayload(arrival);
      if (!fits) return this.#hold(false);
      if (!matcher.hasSameContent(arrival) || this.#isPastOriginals) return this.#hold(true);
    } else if (!this.#chooseByTime(arrival) && this.#mayBeCopy(fit)) {
      this.#skips++;
      return this.#hold(true);
    }
    if (this.#mayBeDroppedReply(arrival)) return this.#hold(true, !matcher.inFlight.hasTwinArrived);
    if (matcher.isGuess) return this.#hold(true);
    const held = this.#held;
    this.#skips = 0;
    this.#lastFit = fit;
    while (this.#firstStalled < held.length) held[this.#firstStalled++].next = matcher.number;
    const crossing = this.#pair(arrival);
    if (crossing && held.length > 0) this.#crossings.push({ ...crossing });
    else if (crossing) this.timing.add(crossing);
    this.#followPlace(matcher.number);
  }

  /**
   * Whether it may be a duplicate, and not the twin that was found: that is further on, or differs
   * where the last pair did not. Several in a row rather mean a loss, which leaves the expected
   * place out of date.
   */
  #mayBeCopy(fit: number): boolean {
    const { inFlight, number } = this.#matcher;
    if (!inFlight.hasTwinArrived) return false;
    return number > inFlight.expected || this.#skips > 1 ||
      (fit !== EXACT && this.#lastFit === EXACT);
  }

  /**
   * A reply that the device dropped is only in the second capture, and may look just like its
   * retransmission. Its time then fits the expected place better than that of the packet found.
   */
  #mayBeDroppedReply(arrival: print.Print): boolean {
    const matcher = this.#matcher, { number, inFlight: { expected } } = matcher;
    if (number < expected || !isBack(this.#hopsOf(arrival), this.#delayOf(number))) return false;
    const earliness = this.#earlinessOf(number);
    if (number === expected) return this.#lastDelay !== undefined && earliness < -FAR_APART_NANOS;
    return earliness + this.#earlinessOf(Math.max(expected, matcher.inFlight.oldest)) < 0;
  }

  /**
   * Hellos and retransmissions are the same each time, and far apart. If the one found is much too
   * early, this finds the one that is on time. Says whether there is one.
   */
  #chooseByTime(arrival: print.Print): boolean {
    const matcher = this.#matcher, { inFlight } = matcher, { expected } = inFlight;
    const earliness = this.#earlinessOf(matcher.number);
    if (earliness < FAR_APART_NANOS) return false;
    let isOnTime = false;
    for (let tried = 0; tried < TWINS_TRIED && !isOnTime; tried++) {
      const { number } = matcher;
      inFlight.expected = Math.max(inFlight.expected, number + 1);
      if (matcher.match(arrival, false) <= ALREADY_MATCHED || matcher.number <= number) break;
      isOnTime = Math.abs(this.#earlinessOf(matcher.number)) < FAR_APART_NANOS / 2;
    }
    inFlight.expected = expected;
    if (!isOnTime) matcher.match(arrival);
    return isOnTime;
  }

  /** How much longer than the last one the arrival would have taken, if it were this packet. */
  #earlinessOf(number: number): number {
    return this.#delayOf(number) - (this.#lastDelay ?? 0);
  }

  /** How long the arrival would have taken, in nanoseconds, if it were this packet. */
  #delayOf(number: number): number {
    const { batch, i } = this.#originals.moveTo(number), { batch: later, i: k } = this.#arrival;
    return (later.seconds[k] - batch.seconds[i]) * 1e9 + later.nanos[k] - batch.nanos[i];
  }

  #hopsOf(arrival: print.Print): number {
    return ttlOf(this.#matcher.sent) - ttlOf(arrival);
  }

  /** One packet from far ahead must not keep the comparison there. */
  #followPlace(number: number): void {
    const { inFlight } = this.#matcher, step = number - this.#lastNumber;
    const isFarBehind = number < inFlight.expected - REORDER_REACH;
    if (isFarBehind && step > 0 && step < REORDER_REACH) inFlight.expected = number + 1;
    this.#lastNumber = number;
  }

  /** Takes the packet that the matcher has found. Fragments are passed on late, and have no order. */
  #pair(arrival: print.Print): Crossing | undefined {
    const matcher = this.#matcher, { findings } = this, crossing = this.#crossing;
    const before = this.#originals.moveTo(matcher.number), after = this.#arrival;
    matcher.claim(arrival);
    findings.matched++;
    if (matcher.isGuess) findings.uncertain++;
    findings.compare(matcher, before, after, arrival);
    this.mappings.add(matcher, before, after, arrival);
    if (arrival.traits & print.IS_FRAGMENT) return undefined;
    crossing.number = matcher.number;
    crossing.delay = this.#lastDelay = this.#delayOf(matcher.number);
    crossing.hops = this.#hopsOf(arrival);
    crossing.sender = senderOf(before, matcher.sent);
    return crossing;
  }

  /** A copy that was on its way to the device is no duplicate: the device dropped it. */
  #addCopy(arrival: print.Print, isEarly = false): void {
    const matcher = this.#matcher, { findings } = this, { batch, i } = this.#arrival;
    const isReply = isEarly || (this.#hopsOf(arrival) < 0 && this.timing.hasReplies);
    if (isReply) return findings.added.add(batch.number[i], batch, i);
    findings.duplicated.add(batch.number[i], batch, i);
    findings.compare(matcher, this.#originals.moveTo(matcher.number), this.#arrival, arrival, true);
  }

  /** Whether the arrival's time is later than the first capture has been read. */
  get #isPastOriginals(): boolean {
    return !this.#originals.hasEnded && this.#earlinessOf(this.#matcher.inFlight.sent - 1) > 0;
  }

  #hold(fits: boolean, isEarly = false): void {
    const { batch, i } = this.#arrival, { expected } = this.#matcher.inFlight;
    copyPacket(batch, i, this.#heldPackets, this.#links);
    this.#heldBytes += batch.captured[i];
    this.#held.push({ expected, next: NONE, place: this.#crossings.length, isEarly });
    this.#crossings.push(undefined);
    if (fits) this.#firstUnknown = this.#held.length;
  }

  /** The held must be settled while the packets that they may be are still kept. */
  get #mustSettle(): boolean {
    if (this.#held.length === 0) return false;
    if (this.#held.length >= MOST_HELD || this.#heldBytes >= MOST_HELD_BYTES) return true;
    const since = this.#held[0].expected, { expected } = this.#matcher.inFlight;
    return Math.max(expected - since, this.#crossings.length) > LOOK_AHEAD / 2 ||
      this.#originals.bytesBetween(since, expected) > LOOK_AHEAD_BYTES / 2;
  }

  async #settle(): Promise<void> {
    const { inFlight } = this.#matcher, held = this.#held, packets = this.#heldPackets;
    const prints = this.#heldPrints.of(packets, 0, packets.count), reached = inFlight.expected;
    this.#arrival.batch = packets;
    for (let n = 0; n < held.length; n++) {
      this.#arrival.i = n;
      if (held[n].expected !== held[n - 1]?.expected) inFlight.expected = held[n].expected;
      let fit = this.#find(prints.at(n));
      for (; this.#mayBeFurtherOn(n, prints.at(n), fit); fit = this.#find(prints.at(n))) {
        inFlight.expected = Math.min(inFlight.sent, inFlight.expected + LOOK_AHEAD / 2);
        await this.#originals.readAhead();
      }
      this.#settleOne(held[n], prints.at(n), fit, reached);
      if (this.#originals.wantsMore) await this.#originals.readAhead();
    }
    inFlight.expected = Math.max(inFlight.expected, reached);
    for (const crossing of this.#crossings) if (crossing) this.timing.add(crossing);
    held.length = this.#crossings.length = 0;
    this.#firstStalled = this.#firstUnknown = 0;
    this.#heldBytes = this.#skips = 0;
    packets.clear();
  }

  #find(arrival: print.Print): number {
    const matcher = this.#matcher;
    return matcher.match(arrival) || matcher.infer(arrival) || this.#findByTime(arrival);
  }

  /** An edit keeps each packet's time and place, whatever else it changes. */
  #findByTime(arrival: print.Print): number {
    const matcher = this.#matcher, { inFlight } = matcher, { expected, sent } = inFlight;
    for (let number = expected; number < Math.min(sent, expected + REORDER_REACH); number++) {
      if (!inFlight.isAwaited(number)) continue;
      const delay = this.#delayOf(number);
      if (delay < 0) return UNKNOWN;
      if (delay > 0) continue;
      const isSame = areSame(this.#originals.moveTo(number), this.#arrival);
      return matcher.consider(number, arrival, isSame);
    }
    return UNKNOWN;
  }

  /** After a gap longer than the look-ahead, the timestamps say how far to read on. */
  #mayBeFurtherOn(n: number, arrival: print.Print, fit: number): boolean {
    if (n < this.#firstStalled || fit >= ALREADY_MATCHED) return false;
    const isUnknown = fit === UNKNOWN || this.#matcher.hasOtherPayload(arrival);
    const trustsTime = isUnknown ? n >= this.#firstUnknown : this.#lastDelay !== undefined;
    return trustsTime && this.#isPastOriginals;
  }

  #settleOne(held: Held, arrival: print.Print, fit: number, reached: number): void {
    const { inFlight, number } = this.#matcher,
      { findings } = this,
      { next, place, isEarly } = held;
    const { expected } = inFlight;
    if (fit === UNKNOWN) {
      const kind = arrival.traits & print.IS_FRAGMENT ? findings.incomplete : findings.added;
      return findings.addUnmatched(kind, this.#arrival);
    }
    const isTwin = fit > ALREADY_MATCHED && inFlight.hasTwinArrived;
    const isStray = isTwin && next !== NONE && number > next + REORDER_REACH;
    const isYetToCome = isStray && number >= reached && !this.after.hasEnded;
    if (fit === ALREADY_MATCHED || isYetToCome) return this.#addCopy(arrival, isEarly);
    const crossing = this.#pair(arrival);
    if (isStray) {
      inFlight.expected = expected;
      this.timing.addStray(number);
    } else if (crossing) this.#crossings[place] = { ...crossing };
  }

  #sampleOf(number: number): Sample | undefined {
    if (number < this.#matcher.inFlight.oldest) return undefined;
    const { batch, i } = this.#originals.moveTo(number);
    return { number: batch.number[i], packet: Packet.from(batch, i) };
  }
}
