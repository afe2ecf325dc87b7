import { quote } from "../base/errors.ts";

const LISTED_KEYS = 12;

/** The edits (insert, delete, replace, swap) that turn one word into the other. */
function distance(a: string, b: string): number {
  const rows = Array.from({ length: a.length + 1 }, (_, i) => [i]);
  rows[0] = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      rows[i][j] = Math.min(
        rows[i - 1][j] + 1,
        rows[i][j - 1] + 1,
        rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1),
        swapped ? rows[i - 2][j - 2] + 1 : Infinity,
      );
    }
  }
  return rows[a.length][b.length];
}

/** `; did you mean X?` for the nearest of `known`, or nothing if none is near. */
export function didYouMean(typed: string, known: readonly string[]): string {
  const word = typed.slice(0, 64).toLowerCase();
  const costOf = (name: string): number =>
    Math.min(distance(word, name), word.length > 1 && name.startsWith(word) ? 1 : Infinity);
  const [best] = known.map((name) => ({ name, cost: costOf(name.toLowerCase()) }))
    .sort((a, b) => a.cost - b.cost);
  // Two edits turn any short word into any other.
  return best && best.cost <= (word.length > 3 ? 2 : 1) ? `; did you mean ${best.name}?` : "";
}

/** Says that a key is unknown, and which was probably meant, or else which few there are. */
export function unknownKey(key: string, known: readonly string[]): string {
  const list = known.length <= LISTED_KEYS ? `; expected ${known.join(", ")}` : "";
  return `unknown key ${quote(key)}${didYouMean(key, known) || list}`;
}
