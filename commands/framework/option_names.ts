// The library's messages name options as a script gives them: `mtuTrunc`, or `dlt: "enet"`. The
// command shows its flags in their place.

import { type Flag, keyOf, labelOf } from "./command.ts";

/** Text in double quotes is the user's own, and is matched only to be left alone. */
const OPTION_OR_QUOTED = /`(\w+)(?:: "?([\w.]+)"?)?`|"[^"]*"/g;

let flagsInUse: readonly Flag[] = [];

export function nameOptionsBy(flags: readonly Flag[]): void {
  flagsInUse = flags;
}

export function withFlagNames(message: string, flags: readonly Flag[] = flagsInUse): string {
  return message.replace(OPTION_OR_QUOTED, (whole, key?: string, value?: string) => {
    const flag = flags.find((flag) => !flag.action && keyOf(flag) === key);
    if (!flag) return whole;
    return value === undefined ? labelOf(flag) : `${labelOf(flag)}=${value}`;
  });
}
