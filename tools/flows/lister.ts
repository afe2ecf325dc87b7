// Which flows are chosen, and in what order they are listed.

import { Ranking } from "./ranking.ts";
import type { Survey } from "./survey.ts";
import type { RunOptions } from "./types.ts";

type Test = (slot: number) => boolean;

export function numberTest({ tracker }: Survey, numbers: Iterable<number> | undefined): Test {
  if (numbers === undefined) return () => true;
  const chosen = new Set(numbers);
  return (slot) => chosen.has(tracker.tallies.number(slot));
}

function nameTest({ names }: Survey, name: string | undefined): Test {
  if (name === undefined) return () => true;
  const ending = (text: string): string => `.${text.toLowerCase().replace(/^\*?\.|\.$/g, "")}`;
  const wanted = ending(name);
  return (slot) => ending(names.name(slot) ?? "").endsWith(wanted);
}

/** Gives the chosen flows to `onFlow`: as they end, or sorted once `finish` is called. */
export class Lister {
  chosen = 0;
  /** Of the chosen flows, where a second reading needs them. */
  readonly numbers: number[] = [];
  #ranking: Ranking | undefined;

  constructor(survey: Survey, readonly options: RunOptions, readonly keepsNumbers: boolean) {
    const { sort, top, shown, onFlow } = options, limit = top ?? shown;
    const tests = [numberTest(survey, options.numbers), nameTest(survey, options.name)];
    if ((sort ?? limit) !== undefined) this.#ranking = new Ranking(survey, sort ?? "bytes", limit);
    survey.tracker.listen({
      onEnd: (slot, ending) => {
        if (!tests.every((test) => test(slot))) return;
        if (top === undefined) this.#choose(survey.tracker.tallies.number(slot));
        if (this.#ranking) this.#ranking.add(slot, ending);
        else onFlow?.(survey.flow(slot, ending));
      },
    });
  }

  finish(): void {
    for (const flow of this.#ranking?.flows() ?? []) {
      if (this.options.top !== undefined) this.#choose(flow.number);
      this.options.onFlow?.(flow);
    }
    this.options.onPause?.();
  }

  #choose(number: number): void {
    this.chosen++;
    if (this.keepsNumbers) this.numbers.push(number);
  }
}
