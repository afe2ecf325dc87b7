/** The seed given, or a fresh one from 1 up that is short enough to type. */
export function pickSeed(given?: number): number {
  return given ?? 1 + crypto.getRandomValues(new Uint32Array(1))[0] % 999_999_999;
}
