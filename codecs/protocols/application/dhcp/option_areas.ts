// The options of a DHCP message, which may spill into its two names (RFC 2131 §4.1) and be split
// into pieces (RFC 3396).

import { concatBytes, getU32 } from "../../../base/bytes.ts";
import { OptionError } from "../../../base/errors.ts";
import type { Cursor } from "../../../define/cursor.ts";
import { END, OptionCursor, PAD } from "../../common/option_cursor.ts";
import { Source, Target } from "../../shapes/shape.ts";
import { type DhcpOptionInputs, type DhcpOptions, OPTION_TABLE } from "./option_shapes.ts";
import { COOKIE_SIZE, FILE, MAGIC_COOKIE, OVERLOAD, SERVER_NAME, VENDOR } from "./wire.ts";

/** The bits of the overload option. */
export const IN_FILE = 1, IN_SERVER_NAME = 2;
const MAX_PIECE = 255;

const option = new OptionCursor(1), source = new Source();

/**
 * Visits each option of the message in `bytes[at..end)`, but for padding and ends, in the order in
 * which pieces join. Gives where the first that does not fit its area would end, or 0.
 */
export function visitOptions(
  bytes: Uint8Array,
  at: number,
  end: number,
  visit: (option: OptionCursor) => void,
): number {
  const first = at + VENDOR + COOKIE_SIZE;
  if (first > end || getU32(bytes, at + VENDOR) !== MAGIC_COOKIE) return 0;
  let overload = 0, overrun = 0;
  const visitArea = (from: number, to: number): void => {
    option.start(bytes, from, to);
    while (option.next() && option.code !== END) {
      if (!option.fits) overrun ||= option.after;
      else if (option.code !== PAD) {
        const isOverload = option.code === OVERLOAD && option.size === 1 && from === first;
        if (isOverload) overload ||= bytes[option.value];
        visit(option);
      }
    }
  };
  visitArea(first, end);
  if (overload & IN_FILE) visitArea(at + FILE, at + VENDOR);
  if (overload & IN_SERVER_NAME) visitArea(at + SERVER_NAME, at + FILE);
  return overrun;
}

/** The options of the message at the cursor, in which a fault is noted. */
export function readOptions(cursor: Cursor): DhcpOptions {
  const { bytes, at, end } = cursor, pieces = new Map<number, Uint8Array[]>(), options = {};
  const overrun = visitOptions(bytes, at, end, ({ code, value, after }) => {
    if (!pieces.has(code)) pieces.set(code, []);
    pieces.get(code)!.push(bytes.subarray(value, after));
  });
  for (const [code, parts] of pieces) {
    const value = parts.length === 1 ? parts[0] : concatBytes(parts);
    OPTION_TABLE.add(options, code, source.start(value, 0), 0, value.length);
  }
  if (overrun > end) cursor.noteMissing(overrun);
  else if (overrun > 0) cursor.note("malformed", "an option overruns the name that holds it");
  return options;
}

/** The cookie, the options and their end, with zeros up to `leastSize`. */
export function writeOptions(options: DhcpOptionInputs, leastSize: number): Uint8Array {
  const area = new Target();
  area.number(COOKIE_SIZE, MAGIC_COOKIE, "dhcp");
  for (const [code, path, write] of OPTION_TABLE.writers(options, "dhcp.options")) {
    if (code === PAD || code >= END) throw new OptionError(path, "expected a code from 1 to 254");
    const value = new Target();
    write(value);
    do {
      const piece = value.bytes.splice(0, MAX_PIECE);
      area.add([code, piece.length, ...piece]);
    } while (value.bytes.length > 0);
  }
  area.add([END]);
  const bytes = new Uint8Array(Math.max(leastSize, area.bytes.length));
  bytes.set(area.bytes);
  return bytes;
}
