// Looks among the awaited packets for those that are like an arrival in one way.

import { type InFlight, NONE } from "./in_flight.ts";
import type { Likeness, Pairing } from "./likeness.ts";
import { agree, DETAIL, DST, FLOW_WORDS, hashOfChosen, Print, SRC } from "./print.ts";
import { CERTAIN, GUESSED, type Translations, UNTOUCHED } from "./translations.ts";
import { Twins } from "./twins.ts";

/** How many of the latest awaited packets a search covers. */
const SEARCH_WINDOW = 1 << 17;
/** How many look-alikes are weighed on each side of the expected place. */
const REACH = 16;

// A rank's bits. Candidates that differ only in the lowest are rivals.
const UNCLAIMED = 1, UNSETTLED = 2, SAME_DETAIL = 4, SAME_ADDRESS = 8;

/** Its index is made when it is first needed, so a device that changes nothing costs nothing. */
export class Search {
  /** After `find`: whether a packet of another flow fits as well. */
  isGuess = false;
  #twins: Twins;
  #indexed = 0;
  #group = 0;
  #best = NONE;
  #bestRank = 0;
  #bestPrint = new Print();
  #pairing: Pairing = {
    sent: new Print(),
    arrival: new Print(),
    sentFlow: 0,
    arrivalFlow: 0,
    distance: 0,
    hasSeenNat: false,
  };

  constructor(
    readonly likeness: Likeness,
    readonly inFlight: InFlight,
    readonly translations: Translations,
  ) {
    this.#twins = new Twins(Math.min(inFlight.window, SEARCH_WINDOW));
  }

  /** The number of the likeliest packet, or `NONE`. Of equals, it is the next in order. */
  find(arrival: Print, arrivalFlow: number): number {
    const twins = this.#twins;
    this.#catchUp();
    const { low, high } = hashOfChosen(arrival.words, arrival.at, this.likeness.kept);
    const group = this.#group = twins.find(low, high);
    if (group === 0) return NONE;
    this.#pairing.arrival = arrival;
    this.#pairing.arrivalFlow = arrivalFlow;
    this.#pairing.hasSeenNat = this.translations.count > 0;
    this.#best = NONE;
    this.isGuess = false;
    const ahead = twins.firstFrom(group, this.inFlight.expected);
    const behind = ahead === 0 ? twins.last(group) : twins.earlier(ahead);
    this.#weighFrom(ahead, true);
    this.#weighFrom(behind, false);
    // What is left over after a guess is no surer than the guess.
    if (twins.isMarked(group)) this.isGuess = true;
    return this.#best;
  }

  /** The packet last found was taken although it was a guess. */
  noteGuess(): void {
    this.#twins.mark(this.#group);
  }

  #catchUp(): void {
    const { inFlight, likeness } = this, { sent } = this.#pairing;
    const first = Math.max(this.#indexed, inFlight.oldest, inFlight.sent - SEARCH_WINDOW);
    for (let number = first; number < inFlight.sent; number++) {
      if (!inFlight.isAwaited(number)) continue;
      const { words, at, traits } = inFlight.printOf(number, sent);
      if (!likeness.concerns(traits)) continue;
      const { low, high } = hashOfChosen(words, at, likeness.kept);
      this.#twins.add(low, high, number);
    }
    this.#indexed = inFlight.sent;
  }

  #weighFrom(first: number, forwards: boolean): void {
    const twins = this.#twins;
    for (let entry = first, weighed = 0; entry !== 0 && weighed < REACH;) {
      const number = twins.numberOf(entry);
      const next = forwards ? twins.later(entry) : twins.earlier(entry);
      if (this.inFlight.isAwaited(number)) {
        this.#weigh(number);
        weighed++;
      } else twins.remove(entry);
      entry = next;
    }
  }

  #weigh(number: number): void {
    const { inFlight, likeness } = this, pairing = this.#pairing;
    const sent = inFlight.printOf(number, pairing.sent);
    pairing.sentFlow = likeness.translates ? this.translations.ofSent(sent) : 0;
    pairing.distance = Math.abs(number - inFlight.expected);
    if (!likeness.allows(pairing)) return;
    const rank = rankOf(pairing);
    const isEqual = this.#best !== NONE && rank >> 1 === this.#bestRank >> 1;
    if (isEqual && !agree(sent, this.#bestPrint, 0, FLOW_WORDS)) this.isGuess = true;
    if (this.#best !== NONE && rank <= this.#bestRank) return;
    if (!isEqual) this.isGuess = false;
    this.#best = number;
    this.#bestRank = rank;
    inFlight.printOf(number, this.#bestPrint);
  }
}

function rankOf({ sent, arrival, sentFlow }: Pairing): number {
  return (agree(sent, arrival, SRC, 2) ? SAME_ADDRESS : 0) +
    (agree(sent, arrival, DST, 2) ? SAME_ADDRESS : 0) +
    (agree(sent, arrival, DETAIL) ? SAME_DETAIL : 0) +
    (sentFlow & (UNTOUCHED | CERTAIN) ? 0 : UNSETTLED) +
    (sentFlow & GUESSED ? 0 : UNCLAIMED);
}
