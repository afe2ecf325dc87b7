// The words that a scenario chooses from, such as "blocked" and "ipv6", may be in any letter case.

import { EDIT_TABLE } from "../core/edit/table.ts";

/** A key that holds a word, or a table with more such keys, or either. */
interface Words {
  readonly [key: string]: Words;
}

const WORD: Words = {};
const EDIT_CHOICES = Object.entries(EDIT_TABLE).filter(([, row]) => row.type === "choice");
const WORDS: Words = {
  streams: {
    direction: WORD,
    gaps: WORD,
    expect: { arrives: WORD },
    selfsimilar: { periods: WORD },
    edit: Object.fromEntries(EDIT_CHOICES.map(([key]) => [key, WORD])),
  },
  conversations: { family: WORD, expect: { outcome: WORD } },
};

function lowered(value: unknown, words: Words): unknown {
  if (typeof value === "string") {
    const word = value.trim().toLowerCase();
    // A matrix's grid calls that outcome so.
    return word === "open" ? "completes" : word;
  }
  if (Array.isArray(value)) return value.map((item) => lowered(item, words));
  if (typeof value !== "object" || value === null) return value;
  const copy: Record<string, unknown> = { ...value };
  for (const key of Object.keys(words)) if (key in copy) copy[key] = lowered(copy[key], words[key]);
  return copy;
}

/** A copy of a scenario that has not been checked yet. */
export function withWordsInLowerCase(scenario: unknown): unknown {
  return lowered(scenario, WORDS);
}
