import type { Sink } from "../../text/sink.ts";

const UNITS = Object.entries({ y: 31536000, w: 604800, d: 86400, h: 3600, m: 60, s: 1 });

/** Prints a number of seconds like `1d2h30s`. */
export function printDuration(seconds: number, out: Sink): Sink {
  if (seconds === 0) return out.text("0s");
  for (const [unit, size] of UNITS) {
    if (seconds >= size) out.dec(Math.floor(seconds / size)).text(unit);
    seconds %= size;
  }
  return out;
}

/** Prints a count of fractions of a second in seconds: with 3 `places`, 1500 as `1.500`. */
export function printSeconds(count: number, places: number, out: Sink): Sink {
  const perSecond = 10 ** places;
  return out.dec(Math.floor(count / perSecond)).text(".").padded(count % perSecond, places);
}
