// The counts and the examples of a comparison.

import {
  type Difference,
  Differences,
  IN_FRAGMENTS,
  IN_PAYLOAD,
  IN_PAYLOAD_CHECKSUM,
} from "../../codecs/matching/differences.ts";
import { Innermost } from "../../codecs/matching/innermost.ts";
import type { Matcher } from "../../codecs/matching/matcher.ts";
import { IS_IP, type Print } from "../../codecs/matching/print.ts";
import { Packet } from "../../codecs/packets/packet.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import type { Changes } from "../verify/results.ts";
import { decodedInFull } from "../verify/samples.ts";
import { Occurrences } from "../verify/occurrences.ts";
import { SAMPLE_COUNT } from "../verify/witness.ts";
import type { FragmentDigests } from "./fragment_digests.ts";
import { areSame, differInRareChecksum } from "./frames.ts";
import type { Ignored } from "./ignored.ts";
import { protocolOf } from "./mappings.ts";
import { fragmentsOf, type Row } from "./side.ts";

const STANDARD_MTU = 1500;

interface Pair {
  fields: string[];
  before: Packet;
  after: Packet;
}

function isCut({ batch, i }: Row): boolean {
  return batch.captured[i] < batch.wire[i];
}

export class Findings {
  readonly lost = new Occurrences();
  readonly added = new Occurrences();
  readonly duplicated = new Occurrences();
  readonly incomplete = new Occurrences();
  matched = 0;
  uncertain = 0;
  changed = 0;
  damaged = 0;
  /** Lost or added TCP segments that are too large for a standard link. */
  oversized = 0;
  /** Pairs of which either packet was not captured whole. */
  cut = 0;
  readonly changedPairs: Pair[] = [];
  readonly damagedPairs: Pair[] = [];
  #counts = new Map<Difference, { packets: number }>();
  #differences = new Differences();
  #innermost = new Innermost();

  /** With `areCut`, prints leave out some of the payload. */
  constructor(
    readonly ignored: Ignored,
    readonly areCut: boolean,
    readonly digests: readonly [before: FragmentDigests, after: FragmentDigests],
  ) {}

  /** Counts a packet that only one capture has. */
  addUnmatched(kind: Occurrences, { batch, i }: Row): void {
    kind.add(batch.number[i], batch, i);
    if (batch.wire[i] <= STANDARD_MTU || fragmentsOf(batch, i) > 0) return;
    const { packet } = this.#innermost.of(batch, i), size = packet.ipEnd - packet.network;
    if (packet.ipVersion !== 0 && packet.protocol === IP_TCP && size > STANDARD_MTU) {
      this.oversized++;
    }
  }

  /** Compares the packet that `matcher` has found with its arrival, or with a further copy of that. */
  compare(matcher: Matcher, before: Row, after: Row, arrival: Print, isCopy = false): void {
    const isRecut = fragmentsOf(before.batch, before.i) !== fragmentsOf(after.batch, after.i);
    if (!isCopy && (isCut(before) || isCut(after))) this.cut++;
    const isSame = areSame(before, after);
    if (isSame && !isRecut && this.#haveSameFragments(before, after)) return;
    this.#locate(0, before);
    this.#locate(1, after);
    const found = this.#differences.find();
    const payload = found.indexOf(IN_PAYLOAD);
    if (payload >= 0 && differInRareChecksum(before, after)) found[payload] = IN_PAYLOAD_CHECKSUM;
    if (isRecut || isSame) found.push(IN_FRAGMENTS);
    let counted = this.ignored.filter(found);
    let broken = matcher.brokenIn(after.batch, after.i);
    if (broken !== 0) broken &= this.ignored.soundnessMask(protocolOf(arrival));
    if (broken !== 0 && counted.length === 0) counted = found;
    const isDamaged = broken !== 0 || this.#hasOtherPayload(matcher, arrival, counted);
    if (isDamaged && this.damaged++ < SAMPLE_COUNT) keep(this.damagedPairs, counted, before, after);
    if (isCopy || counted.length === 0) return;
    this.changed++;
    const hasNewField = this.#count(counted);
    if (!hasNewField || isDamaged || this.changedPairs.length === SAMPLE_COUNT) return;
    keep(this.changedPairs, counted, before, after);
  }

  #haveSameFragments({ batch, i }: Row, { batch: later, i: k }: Row): boolean {
    if (fragmentsOf(batch, i) === 0) return true;
    const [before, after] = this.digests;
    return before.of(batch.number[i]) === after.of(later.number[k]);
  }

  /** A print says what is payload, as in `run`, unless it holds only part of that. */
  #hasOtherPayload(matcher: Matcher, arrival: Print, counted: Difference[]): boolean {
    if (this.areCut || (arrival.traits & IS_IP) === 0) return counted.includes(IN_PAYLOAD);
    return counted.length > 0 && matcher.hasOtherPayload(arrival) &&
      !this.ignored.has(IN_PAYLOAD.name);
  }

  #locate(side: number, { batch, i }: Row): void {
    const { bytes, offset, captured, wire } = batch;
    this.#differences.locate(side, bytes, offset[i], captured[i], wire[i], batch.linkType(i));
  }

  /** Says whether one of them is new. */
  #count(found: readonly Difference[]): boolean {
    const size = this.#counts.size;
    for (let n = 0; n < found.length; n++) {
      const count = this.#counts.get(found[n]);
      if (count) count.packets++;
      else this.#counts.set(found[n], { packets: 1 });
    }
    return this.#counts.size > size;
  }

  /** The commonest first. */
  fields(): Record<string, number> {
    const fields: Record<string, number> = {};
    for (const [{ name }, { packets }] of this.#counts) {
      fields[name] = (fields[name] ?? 0) + packets;
    }
    return Object.fromEntries(Object.entries(fields).sort(([, a], [, b]) => b - a));
  }
}

function keep(pairs: Pair[], found: readonly Difference[], from: Row, to: Row): void {
  const before = Packet.from(from.batch, from.i), after = Packet.from(to.batch, to.i);
  pairs.push({ fields: found.map(({ name }) => name), before, after });
}

export async function decodedPairs(pairs: readonly Pair[]): Promise<Changes[]> {
  const shown: Changes[] = [];
  for (const { fields, before, after } of pairs) {
    shown.push({
      fields,
      before: await decodedInFull(before.number!, before),
      after: await decodedInFull(after.number!, after),
    });
  }
  return shown;
}
