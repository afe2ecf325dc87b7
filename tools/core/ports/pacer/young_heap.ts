const ARRAY_LENGTH = 4096, ARRAY_SIZE = 8 * ARRAY_LENGTH;
/** V8 doubles its young generation whenever as much as that holds has survived in it. */
const SURVIVING_SIZE = 3 << 19;
/** Several times what the sending loop allocates until V8 has compiled it. */
const WANTED_SIZE = 7 << 20;
const MOST_GARBAGE = 128 << 20;

/**
 * Makes garbage until V8's young generation is large and has just been emptied. That also moves
 * what was loaded to the old generation, which would otherwise take a millisecond later.
 */
export function makeRoomForGarbage(): void {
  const survivors: unknown[] = [];
  for (let made = 0, before = 0, since = 0; made * ARRAY_SIZE < MOST_GARBAGE; made++) {
    survivors[made % (SURVIVING_SIZE / ARRAY_SIZE)] = new Array(ARRAY_LENGTH);
    const { heapUsed } = Deno.memoryUsage();
    if (heapUsed < before) {
      if (since >= WANTED_SIZE) return;
      since = 0;
    }
    since += ARRAY_SIZE;
    before = heapUsed;
  }
}
