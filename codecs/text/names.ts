// Name tables, built once when a protocol's module loads.

/** Names for the values of a field. */
export interface Names {
  /** The name of each known value. */
  readonly byValue: ReadonlyMap<number, string>;
  /** The text for any other value. `%u`, `%x` and `%04x` in it stand for the value. */
  readonly fallback: string;
}

/** Names for the bits of a field, in the order in which they print. */
export interface BitNames {
  /** The bits of each name. */
  readonly masks: readonly number[];
  /** The names, in the order of `masks`. */
  readonly names: readonly string[];
  /** The text when no named bit is set, with the placeholders of {@link Names.fallback}. */
  readonly fallback: string;
}

/** Values with their names: an object, or a list of pairs. */
export type NameEntries = Readonly<Record<number, string>> | readonly (readonly [number, string])[];

function pairsOf(entries: NameEntries): readonly (readonly [number, string])[] {
  if (Array.isArray(entries)) return entries;
  return Object.entries(entries).map(([value, name]) => [Number(value), name as string]);
}

/** A table for `Sink.name`. `%u`, `%x` and `%04x` in `fallback` stand for an unknown value. */
export function names(entries: NameEntries, fallback = "Unknown"): Names {
  return { byValue: new Map(pairsOf(entries)), fallback };
}

/** Names for values that count up from `first`. An empty name leaves a gap. */
export function listed(list: readonly string[], fallback?: string, first = 0): Names {
  const pairs = list.map((name, i) => [first + i, name] as const);
  return names(pairs.filter(([, name]) => name !== ""), fallback);
}

/** An object prints in rising order of its masks; for any other order, give a list of pairs. */
export function bitNames(entries: NameEntries, fallback = "none"): BitNames {
  const pairs = pairsOf(entries);
  return { masks: pairs.map(([mask]) => mask | 0), names: pairs.map(([, name]) => name), fallback };
}

/** A fallback with `value` in place of its placeholder. */
export function fillIn(fallback: string, value: number): string {
  if (!fallback.includes("%")) return fallback;
  return fallback.replace(/%(\d*)([uxX])/, (_, width: string, kind: string) => {
    const digits = value.toString(kind === "u" ? 10 : 16).padStart(Number(width), "0");
    return kind === "X" ? digits.toUpperCase() : digits;
  });
}
