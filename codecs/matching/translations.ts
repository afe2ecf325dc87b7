// What the device has been seen to do to each flow, in one direction.

import { DESTINATION, FlowKey, ID as KEY_ID, KIND, SOURCE, VLANS } from "../flows/key.ts";
import { FlowTable, NO_SLOT } from "../flows/table.ts";
import { FIRST_ROWS, longer } from "./growth.ts";
import * as print from "./print.ts";

// As constants of this module, V8 folds these into the code.
const { ACK, DST, DST_PORT, FLOW_WORDS, HAS_ACK, ID, PROTOCOL, SEQ, SRC, SRC_PORT } = print;
const { agree, hashOfFirst } = print;

/** Past this many translated flows, the one seen longest ago is forgotten. */
const MAX_TRANSLATIONS = 1 << 18;

/** What is known of a flow. With none of these bits, nothing is. */
export const UNTOUCHED = 1, GUESSED = 2, CERTAIN = 4;
/** A segment with an acknowledgment has come, so it is known by how much those are shifted. */
export const ACK_KNOWN = 8;
export const NEW_IDS = 16, NEW_NUMBERS = 32;

/** A translation's row starts with the ends that its flow was sent with. */
const STATE = FLOW_WORDS, SEQ_SHIFT = STATE + 1, ACK_SHIFT = STATE + 2, SERIAL = STATE + 3;
const ROW_WORDS = STATE + 4;
const UNTOUCHED_SLOTS = 1 << 16, FEW_PACKETS = 256;
/** Ports that no reverse key has, so that each direction has a slot of its own. */
const FORWARD_ONLY = [0, 1] as const;

export class Translations {
  /** How many have been learned. */
  count = 0;
  /** The flows as they arrive, and as they were sent. Most streams never need them. */
  #tables: FlowTable[] = [];
  #rows: Int32Array = new Int32Array(0);
  #leavingStates: Int32Array = new Int32Array(0);
  /** A cache of the flows that came through as they were: a hash, whose last bit is `ACK_KNOWN`. */
  #untouched = new Int32Array(FIRST_ROWS);
  #untouchedCount = 0;
  #key = new FlowKey().setPorts(...FORWARD_ONLY);

  /** The slot of the translation that gives this arrival's ends, or `NO_SLOT`. */
  find(arrival: print.Print): number {
    return this.count === 0 ? NO_SLOT : this.#arriving.find(this.#keyOf(arrival));
  }

  /** Makes `into` the print that an arrival had when it was sent. */
  undo(slot: number, arrival: print.Print, into: print.Print): print.Print {
    const rows = this.#rows, row = slot * ROW_WORDS, { words } = into.copy(arrival);
    for (let n = 0; n < FLOW_WORDS; n++) words[n] = rows[row + n];
    words[SEQ] -= rows[row + SEQ_SHIFT];
    if (arrival.traits & HAS_ACK) words[ACK] -= rows[row + ACK_SHIFT];
    return into.rehash();
  }

  /** A number from 0 that no other translation has had. */
  serialOf(slot: number): number {
    return this.#rows[slot * ROW_WORDS + SERIAL];
  }

  /** What is known of the flow of an arrival, for which `find` gave `slot`. */
  ofArrival(slot: number, arrival: print.Print): number {
    return slot === NO_SLOT ? this.#ofUntouched(arrival) : this.#rows[slot * ROW_WORDS + STATE];
  }

  /** Whether the flow of a sent packet has been seen to arrive, and how surely. */
  ofSent(sent: print.Print): number {
    const slot = this.count === 0 ? NO_SLOT : this.#leaving.find(this.#keyOf(sent));
    return slot === NO_SLOT ? this.#ofUntouched(sent) : this.#leavingStates[slot];
  }

  noteUntouched({ words, at, traits }: print.Print): void {
    if (++this.#untouchedCount === FEW_PACKETS) this.#growUntouched();
    const { low, high } = hashOfFirst(words, at, FLOW_WORDS), untouched = this.#untouched;
    const slot = low & untouched.length - 1;
    if (untouched[slot] !== (high | 1)) untouched[slot] = traits & HAS_ACK ? high | 1 : high & ~1;
  }

  /** A translation has explained another arrival. */
  noteUsed(slot: number, arrival: print.Print): void {
    this.#arriving.touch(slot);
    if (arrival.traits & HAS_ACK) this.#rows[slot * ROW_WORDS + STATE] |= ACK_KNOWN;
  }

  /** Notes that `sent` came out as `arrival`, `GUESSED` or `CERTAIN`. Gives the slot. */
  learn(sent: print.Print, arrival: print.Print, sureness: number): number {
    const known = this.find(arrival);
    const slot = known === NO_SLOT ? this.#addArriving(arrival) : known;
    const rows = this.#rows, row = slot * ROW_WORDS;
    const shift = (word: number): number =>
      arrival.words[arrival.at + word] - sent.words[sent.at + word] | 0;
    let isNew = known === NO_SLOT || rows[row + SEQ_SHIFT] !== shift(SEQ);
    for (let n = 0; n < FLOW_WORDS; n++) isNew ||= rows[row + n] !== sent.words[sent.at + n];
    if (isNew) {
      rows.fill(0, row, row + ROW_WORDS);
      rows.set(sent.words.subarray(sent.at, sent.at + FLOW_WORDS), row);
      rows[row + SERIAL] = this.count++;
    }
    rows[row + SEQ_SHIFT] = shift(SEQ);
    if (arrival.traits & HAS_ACK) rows[row + ACK_SHIFT] = shift(ACK);
    rows[row + STATE] = rows[row + STATE] & ~(GUESSED | CERTAIN) | sureness;
    if (!agree(sent, arrival, ID)) rows[row + STATE] |= NEW_IDS;
    if (!agree(sent, arrival, SEQ, 2)) rows[row + STATE] |= NEW_NUMBERS;
    this.noteUsed(slot, arrival);
    this.#noteLeaving(sent, sureness);
    return slot;
  }

  get #arriving(): FlowTable {
    return this.#tables[0] ??= new FlowTable({ capacity: MAX_TRANSLATIONS });
  }

  get #leaving(): FlowTable {
    return this.#tables[1] ??= new FlowTable({ capacity: MAX_TRANSLATIONS });
  }

  /** Each entry goes to every slot that its hash may now lead to. */
  #growUntouched(): void {
    const old = this.#untouched;
    this.#untouched = new Int32Array(UNTOUCHED_SLOTS);
    for (let at = 0; at < UNTOUCHED_SLOTS; at += old.length) this.#untouched.set(old, at);
  }

  #addArriving(arrival: print.Print): number {
    const slot = this.#arriving.add(this.#keyOf(arrival)), size = this.#arriving.rows * ROW_WORDS;
    if (this.#rows.length < size) this.#rows = longer(this.#rows, size);
    return slot;
  }

  #noteLeaving(sent: print.Print, sureness: number): void {
    const table = this.#leaving, key = this.#keyOf(sent), known = table.find(key);
    const slot = known === NO_SLOT ? table.add(key) : known;
    if (slot >= this.#leavingStates.length) {
      this.#leavingStates = longer(this.#leavingStates, table.rows);
    }
    this.#leavingStates[slot] = sureness;
  }

  #ofUntouched({ words, at }: print.Print): number {
    const { low, high } = hashOfFirst(words, at, FLOW_WORDS);
    const entry = this.#untouched[low & this.#untouched.length - 1];
    if ((entry ^ high) >> 1 !== 0) return 0;
    return entry & 1 ? UNTOUCHED | ACK_KNOWN : UNTOUCHED;
  }

  #keyOf({ words, at }: print.Print): FlowKey {
    const key = this.#key.words;
    // The table reads more than one word of an address only for IPv6.
    key[KIND] = 6 << 8;
    key[VLANS] = words[at + PROTOCOL];
    key[KEY_ID] = words[at + SRC_PORT] << 16 | words[at + DST_PORT];
    for (let n = 0; n < 2; n++) {
      key[SOURCE + n] = words[at + SRC + n];
      key[DESTINATION + n] = words[at + DST + n];
    }
    return this.#key;
  }
}
