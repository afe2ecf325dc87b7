// The times of a hex dump's packets, from the lines that come before them.

import { NANOS_PER_SECOND } from "../format.ts";

export interface Time {
  seconds: number;
  nanos: number;
}

/** A packet's number, or text2pcap's direction, may come first. */
const LEAD = String.raw`^(?:\d{1,9}:?\s+|[IO]\s+)?`;
const DATE = String.raw`(?:(\d{4})[-/](\d\d)[-/](\d\d)[ T])?`;
const CLOCK_TIME = new RegExp(
  String.raw`${LEAD}${DATE}(\d\d?):([0-5]\d):([0-6]\d)(?:[.,](\d{1,9}))?(Z| UTC)?(?![\d:])`,
  "i",
);
const SECONDS = new RegExp(String.raw`${LEAD}(\d{1,10})\.(\d{6,9})(?:\s|$)`);
const WIRESHARK_SECONDS = /^Epoch (?:Arrival )?Time: (\d{1,10})\.(\d{1,9})/i;

const DAY_SECONDS = 86400;
/** The day of a time without a date. In 1970, some zones would make it negative. */
const SOME_DAY = ["2000", "01", "01"];

export class DumpClock {
  /** 9 once a time has been finer than microseconds. */
  digits = 6;
  #stated: Time | undefined;
  #last: Time | undefined;
  #daysPassed = 0;

  /** Notes the time that a line starts with, if it does. */
  read(text: string): void {
    const plain = SECONDS.exec(text) ?? WIRESHARK_SECONDS.exec(text);
    if (plain) return this.#state(Number(plain[1]), plain[2]);
    const match = CLOCK_TIME.exec(text);
    if (!match) return;
    const hasDate = match[1] !== undefined;
    const [year, month, day] = (hasDate ? match.slice(1, 4) : SOME_DAY).map(Number);
    const parts = [year, month - 1, day, +match[4], +match[5], +match[6]] as const;
    const seconds = (match[8] ? Date.UTC(...parts) : new Date(...parts).getTime()) / 1000;
    this.#state(hasDate ? Math.max(seconds, 0) : this.#afterMidnights(seconds), match[7]);
  }

  get hasTime(): boolean {
    return this.#stated !== undefined;
  }

  /** The time of the next packet: the one stated for it, or a microsecond after the last. */
  take(): Time {
    const { seconds, nanos } = this.#last ?? { seconds: 0, nanos: -1000 };
    const carry = nanos + 1000 >= NANOS_PER_SECOND ? 1 : 0;
    this.#last = this.#stated ??
      { seconds: seconds + carry, nanos: (nanos + 1000) % NANOS_PER_SECOND };
    this.#stated = undefined;
    return this.#last;
  }

  #afterMidnights(seconds: number): number {
    const setback = (this.#last?.seconds ?? 0) - seconds - this.#daysPassed * DAY_SECONDS;
    if (setback > DAY_SECONDS / 2 && setback < DAY_SECONDS) this.#daysPassed++;
    return seconds + this.#daysPassed * DAY_SECONDS;
  }

  #state(seconds: number, fraction = ""): void {
    if (fraction.length > 6) this.digits = 9;
    this.#stated = { seconds, nanos: Number(fraction.padEnd(9, "0")) };
  }
}
