// How printers give up on a packet that is malformed. For one that is cut, see `Reader`.

import type { Printer } from "../../text/dispatch.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";

/** Thrown from deep inside a malformed part, and caught by {@link printsSoundly}. */
export const INVALID = Symbol("invalid");

/** Runs `print`, and says whether it ended without throwing {@link INVALID}. */
export function printsSoundly(print: Printer, packet: Reader, out: Sink): boolean {
  try {
    print(packet, out);
    return true;
  } catch (thrown) {
    if (thrown !== INVALID) throw thrown;
    return false;
  }
}

/** Ends a printer that says whether to go on: `return stop(out.text(" (too short)"))`. */
export function stop(_lastWords: Sink | void): false {
  return false;
}

/** Prints ` (invalid)`, and marks a cut too if the rest of the packet was not captured. */
export function printInvalid(rest: Reader, out: Sink): void {
  out.invalid();
  rest.need(0, rest.wireLength);
}

/** Prints `version 3 packet not supported` after `label`. */
export function printUnsupported(out: Sink, label: string, version: number): void {
  out.text(label).text("version ").dec(version).text(" packet not supported");
}
