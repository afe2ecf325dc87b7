// What the edits say when they cannot do as asked.

import { OptionError } from "../../../codecs/base/errors.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";

/** Passes each line on the first time only. */
export function eachOnce(warn: Warn | undefined): Warn {
  const warned = new Set<string>();
  return (message) => {
    if (!warned.has(message)) warn?.(message);
    warned.add(message);
  };
}

export function timeShiftError(): OptionError {
  return new OptionError("timeShift", "is for files: packets that are sent carry no timestamp");
}
