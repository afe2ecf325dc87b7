// Pairs arriving packets with sent ones by their content, for `run` and `diff`.

import { NO_SLOT } from "../flows/table.ts";
import type { Batch } from "../packets/batch.ts";
import { WRONG } from "./checksums.ts";
import { type Fingerprints, soundnessOf } from "./fingerprint.ts";
import { InFlight, NONE } from "./in_flight.ts";
import { Innermost } from "./innermost.ts";
import { type Likeness, TRANSLATED, TRANSLATED_AND_MORE, WITHIN_FLOW } from "./likeness.ts";
import * as print from "./print.ts";
import { Search } from "./search.ts";
import { CERTAIN, GUESSED, NEW_IDS, Translations } from "./translations.ts";

// As constants of this module, V8 folds these into the code.
const { FLOW_WORDS, ID, IS_FRAGMENT, PAYLOAD, SEQ, SRC, SRC_PORT, WRAPPING, agree } = print;

const DEFAULT_WINDOW = 1 << 20;

const LIKENESSES = [...WITHIN_FLOW, ...TRANSLATED, ...TRANSLATED_AND_MORE];
/** Where a flow's translation is only a guess, another is likelier than a change within the flow. */
const AFTER_GUESS = [...TRANSLATED, ...WITHIN_FLOW, ...TRANSLATED_AND_MORE];

/** How well an arrival fits, from worst to best. The fits of `infer` lie between the first two. */
export const UNKNOWN = 0, ALREADY_MATCHED = LIKENESSES.length + 1;
const WEAKEST = 1;
export const CHANGED = ALREADY_MATCHED + 1, EXACT = ALREADY_MATCHED + 2;

/** After this many new source ports in a row, one that is kept is taken for chance. */
const RANDOM_PORTS = 2;

/** Call `match`, and if that finds nothing `infer`. Neither changes anything until `claim`. */
export class Matcher {
  readonly inFlight: InFlight;
  /** The packet that was found, counting from 0. */
  number: number = NONE;
  /** Whether a packet of another flow fits as well, so that only their order speaks for this one. */
  isGuess = false;
  /** After `claim`: the serial number of the translation that it went through, or -1. */
  translation = -1;
  #translations: Translations;
  #searches = new Map<Likeness, Search>();
  /** The search that found the packet, if `infer` did. */
  #search: Search | undefined;
  /** Whether the pair shows a change that is not yet known of its flow. */
  #isNew = false;
  #slot = NO_SLOT;
  #newPorts = 0;
  #sent = new print.Print();
  #undone = new print.Print();
  #innermost = new Innermost();

  /** `window`, a power of two, is how many packets back a match can be. A `partner` shares its flows. */
  constructor(window = DEFAULT_WINDOW, partner?: Matcher) {
    this.#translations = partner ? partner.#translations : new Translations();
    this.inFlight = new InFlight(window);
  }

  /** Notes the next packets sent. */
  add(prints: Fingerprints, sentAt: number): void {
    this.inFlight.add(prints, sentAt);
  }

  /** Borrows the print of the packet that was found. */
  get sent(): print.Print {
    return this.inFlight.printOf(this.number, this.#sent);
  }

  /** Looks for a packet with the arrival's identity, once any known translation is undone. */
  match(arrival: print.Print, looksBack = true): number {
    const { inFlight } = this, translations = this.#translations;
    const slot = translations.find(arrival);
    const number = slot === NO_SLOT
      ? NONE
      : inFlight.find(translations.undo(slot, arrival, this.#undone), looksBack);
    if (number === NONE) this.#reset(inFlight.find(arrival, looksBack));
    else {
      this.#reset(number, slot);
      this.isGuess = (translations.ofArrival(slot, arrival) & GUESSED) !== 0;
    }
    if (this.number === NONE) return UNKNOWN;
    if (!inFlight.isAwaited(this.number)) return ALREADY_MATCHED;
    return this.#slot === NO_SLOT && agree(this.sent, arrival, WRAPPING) ? EXACT : CHANGED;
  }

  /** Looks for a packet that a device has changed in a way not yet seen in its flow. */
  infer(arrival: print.Print): number {
    const translations = this.#translations, { traits } = arrival;
    const slot = this.#slot = translations.find(arrival);
    const flow = translations.ofArrival(slot, arrival);
    const undone = slot === NO_SLOT ? arrival : translations.undo(slot, arrival, this.#undone);
    const order = flow & GUESSED ? AFTER_GUESS : LIKENESSES;
    for (let n = 0; n < order.length; n++) {
      const likeness = order[n];
      if (!likeness.concerns(traits)) continue;
      if (likeness.translates && traits & IS_FRAGMENT) continue;
      if (likeness.trustsPort && this.#newPorts >= RANDOM_PORTS) continue;
      const search = this.#searchFor(likeness);
      this.number = search.find(likeness.translates ? arrival : undone, flow);
      if (this.number === NONE) continue;
      this.#search = search;
      this.#isNew = true;
      this.isGuess = likeness.translates ? search.isGuess : (flow & GUESSED) !== 0;
      return LIKENESSES.length - n;
    }
    return UNKNOWN;
  }

  /**
   * For a packet that has the arrival's timestamp and place, as after an edit. It fits if `isSame`
   * says so, or if they agree in two of these: their ends, their numbers and their payload.
   */
  consider(number: number, arrival: print.Print, isSame: boolean): number {
    this.#reset(number);
    if (isSame) return WEAKEST;
    const { sent } = this;
    const ends = agree(sent, arrival, 0, FLOW_WORDS), numbers = agree(sent, arrival, ID, 3);
    if (ends && numbers) return WEAKEST;
    const keepsPayload = agree(sent, arrival, print.PROTOCOL) && !this.hasOtherPayload(arrival);
    if (!keepsPayload || !(ends || numbers)) return UNKNOWN;
    this.#isNew = !ends;
    return WEAKEST;
  }

  /** Whether the packet found has another payload than the arrival. */
  hasOtherPayload(arrival: print.Print): boolean {
    const { sent } = this;
    return !agree(sent, arrival, PAYLOAD, 2) || !agree(sent, arrival, print.SHAPE);
  }

  /** Whether the packet found differs from the arrival in no more than its ends and its wrapping. */
  hasSameContent(arrival: print.Print): boolean {
    return agree(this.sent, arrival, FLOW_WORDS, print.IDENTITY_WORDS - FLOW_WORDS);
  }

  /** The bits of `soundnessOf` that were right in the packet found, and are wrong in packet `i`. */
  brokenIn(batch: Batch, i: number): number {
    const wereRight = this.sent.traits >>> print.SOUNDNESS_SHIFT;
    return wereRight & soundnessOf(this.#innermost.of(batch, i), WRONG);
  }

  /** Takes the packet that was found for this arrival, and learns from the pair. */
  claim(arrival: print.Print): void {
    const translations = this.#translations;
    this.inFlight.claim(this.number);
    if (this.#isNew) this.#learn(arrival);
    else if (this.#slot !== NO_SLOT) translations.noteUsed(this.#slot, arrival);
    if (this.#slot === NO_SLOT) translations.noteUntouched(arrival);
    this.translation = this.#slot === NO_SLOT ? -1 : translations.serialOf(this.#slot);
  }

  /**
   * Takes the `count` packets that are expected next, for arrivals known to have all their bytes.
   * It stops where a translation or fragments may be involved, and gives how many it took.
   */
  claimExpected(count: number): number {
    const { inFlight } = this, first = inFlight.expected, translations = this.#translations;
    if (translations.count > 0) return 0;
    for (let number = first; number < first + count && inFlight.isAwaited(number); number++) {
      if (inFlight.printOf(number, this.#sent).traits & IS_FRAGMENT) break;
      inFlight.claim(number);
    }
    // In a loop of their own, the waits for memory overlap.
    for (let number = first; number < inFlight.expected; number++) {
      translations.noteUntouched(inFlight.printOf(number, this.#sent));
    }
    return inFlight.expected - first;
  }

  #reset(number: number, slot = NO_SLOT): void {
    this.number = number;
    this.#slot = slot;
    this.#search = undefined;
    this.isGuess = this.#isNew = false;
  }

  #learn(arrival: print.Print): void {
    const { sent } = this, search = this.#search;
    const isUntouched = agree(sent, arrival, 0, FLOW_WORDS) && agree(sent, arrival, ID) &&
      agree(sent, arrival, SEQ, 2);
    const isKnown = this.#slot !== NO_SLOT;
    if (isUntouched && !(isKnown && this.#translations.ofArrival(this.#slot, arrival) & NEW_IDS)) {
      this.#slot = NO_SLOT;
      return;
    }
    this.#slot = this.#translations.learn(sent, arrival, this.isGuess ? GUESSED : CERTAIN);
    if (!search?.likeness.translates) return;
    if (this.isGuess) search.noteGuess();
    if (agree(sent, arrival, SRC, 2)) return;
    this.#newPorts = agree(sent, arrival, SRC_PORT) ? 0 : this.#newPorts + 1;
  }

  #searchFor(likeness: Likeness): Search {
    let search = this.#searches.get(likeness);
    if (search) return search;
    search = new Search(likeness, this.inFlight, this.#translations);
    this.#searches.set(likeness, search);
    return search;
  }
}
