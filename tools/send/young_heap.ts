/** Three rounds of V8's young generation, as large as it is in a new thread. */
const GARBAGE_BYTES = 6 << 20, ARRAY_LENGTH = 1024, SLOT_SIZE = 8;

/** Keeps the compiler from dropping the garbage. */
const last: unknown[] = [];

/**
 * Makes garbage before the first packet. Its collection moves what was loaded to the old
 * generation, which takes a millisecond, and maps the young one's pages, at 10 µs each.
 */
export function settleYoungHeap(): void {
  for (let size = 0; size < GARBAGE_BYTES; size += ARRAY_LENGTH * SLOT_SIZE) {
    last[0] = new Array(ARRAY_LENGTH);
  }
}
