import { NANOS_PER_SECOND } from "../files/format.ts";
import type { TextOptions } from "./context.ts";
import { writeSixDigits } from "./digits.ts";
import { phrase } from "./phrase.ts";
import type { Sink } from "./sink.ts";

/** Values of `timeStyle`: the number of `-t` flags. */
const NONE = 1, UNIX = 2, SINCE_PREVIOUS = 3, WITH_DATE = 4, SINCE_FIRST = 5;
const SPACE = 0x20, TIME_SIZE = "00:00:00.".length;

const two = (value: number): string => String(value).padStart(2, "0");

/** Prints the time at the start of a packet's line. */
export class TimestampPrinter {
  #style: number;
  #digits: number;
  #nanosPerTick: number;
  // The text up to the fraction changes once a second.
  #cachedSeconds = NaN;
  #cachedDate = "";
  #cachedTime = phrase("");
  #baseSeconds = 0;
  #baseNanos = 0;

  constructor(options: TextOptions) {
    this.#style = options.timeStyle;
    this.#digits = options.nano ? 9 : 6;
    this.#nanosPerTick = options.nano ? 1 : 1000;
  }

  print(seconds: number, nanos: number, out: Sink): void {
    if (this.#style === NONE) return;
    if (this.#style === SINCE_PREVIOUS || this.#style === SINCE_FIRST) {
      return this.#printDelta(seconds, nanos, out);
    }
    if (seconds !== this.#cachedSeconds) this.#cache(seconds);
    if (this.#cachedDate !== "") out.text(this.#cachedDate);
    out.put(this.#cachedTime);
    if (this.#digits === 6 && nanos >= 0 && nanos < NANOS_PER_SECOND) {
      out.length = writeSixDigits(out.view, out.length, nanos / 1000 | 0);
    } else out.padded(nanos / this.#nanosPerTick | 0, this.#digits);
    out.byte(SPACE);
  }

  #cache(seconds: number): void {
    const text = this.#wholeSeconds(this.#cachedSeconds = seconds);
    this.#cachedDate = text.slice(0, -TIME_SIZE);
    this.#cachedTime = phrase(text.slice(-TIME_SIZE));
  }

  /** Takes note of a packet once its text is final. */
  advance(seconds: number, nanos: number): void {
    if (this.#style === SINCE_PREVIOUS || (this.#style === SINCE_FIRST && !this.#hasBase)) {
      this.#baseSeconds = seconds;
      this.#baseNanos = nanos;
    }
  }

  get #hasBase(): boolean {
    return this.#baseSeconds !== 0 || this.#baseNanos !== 0;
  }

  #wholeSeconds(seconds: number): string {
    if (this.#style === UNIX) return `${seconds}.`;
    const date = new Date(seconds * 1000);
    if (Number.isNaN(date.getTime())) return "[Error converting time].";
    const time = `${two(date.getHours())}:${two(date.getMinutes())}:${two(date.getSeconds())}.`;
    if (this.#style !== WITH_DATE) return time;
    return `${date.getFullYear()}-${two(date.getMonth() + 1)}-${two(date.getDate())} ${time}`;
  }

  #printDelta(seconds: number, nanos: number, out: Sink): void {
    const tick = this.#nanosPerTick;
    let whole = 0, ticks = 0;
    if (this.#hasBase) {
      whole = seconds - this.#baseSeconds;
      ticks = (nanos / tick | 0) - (this.#baseNanos / tick | 0);
    }
    const negative = whole < 0 || (whole === 0 && ticks < 0);
    if (negative) whole = -whole, ticks = -ticks;
    if (ticks < 0) whole--, ticks += NANOS_PER_SECOND / tick;
    out.text(negative ? "-" : " ").padded(Math.floor(whole / 3600) % 24, 2).text(":");
    out.padded(Math.floor(whole / 60) % 60, 2).text(":").padded(whole % 60, 2).text(".");
    out.padded(ticks + 0, this.#digits).text(" ");
  }
}
