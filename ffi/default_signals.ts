// Deno calls a signal's listeners from the event loop, which a long native call holds up.

import { openLibrary } from "./c.ts";
import { LIBC_FILES } from "./libc.ts";

const SYMBOLS = {
  sigaction: { parameters: ["i32", "buffer", "buffer"], result: "i32" },
} as const;

/** Room for a `struct sigaction`. With all zeros it asks for the default action. */
const ACTION_SIZE = 256;

let symbols: Deno.DynamicLibrary<typeof SYMBOLS>["symbols"] | undefined;

/** The numbers of the signals that stop the command. It stays empty in a script, which has its own. */
export const stopSignalNumbers = new Set<number>();

/** Until disposed of, those signals end the process at once, and their listeners are not called. */
export function endAtOnceOnStop(): Disposable {
  const c = symbols ??= openLibrary(LIBC_FILES, SYMBOLS, "cannot load the C library");
  const restore = new DisposableStack();
  for (const number of stopSignalNumbers) {
    const former = new Uint8Array(ACTION_SIZE);
    if (c.sigaction(number, new Uint8Array(ACTION_SIZE), former) !== 0) continue;
    restore.defer(() => void c.sigaction(number, former, null));
  }
  return restore;
}
