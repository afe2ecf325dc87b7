// Flows in order, in memory for no more than twice as many as are wanted.

import { OptionError } from "../../codecs/base/errors.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import type { Survey } from "./survey.ts";
import { type Flow, type FlowEnding, type FlowsOptions, MAX_SORTED } from "./types.ts";

type SortKey = NonNullable<FlowsOptions["sort"]>;

/** The higher, the sooner a flow is listed. */
function scoreOf({ tracker }: Survey, slot: number, key: SortKey): number {
  const { tallies } = tracker;
  switch (key) {
    case "bytes":
    case "packets":
      return tallies[key](slot, 0) + tallies[key](slot, 1);
    case "duration":
      return tallies.durationNanos(slot);
    case "start":
      return -tallies.seconds(slot) - tallies.nanos(slot) / 1e9;
    case "number":
      return 0;
  }
  if (tracker.table.protocolOf(slot) !== IP_TCP) return -1;
  return tracker.connections.figures(slot)[key === "rtt" ? "rttMicros" : key] ?? -1;
}

export class Ranking {
  #kept: { score: number; flow: Flow }[] = [];
  /** No flow after this one can be among the top. */
  #last: { score: number; flow: Flow } | undefined;

  constructor(readonly survey: Survey, readonly key: SortKey, readonly top = Infinity) {}

  /** For a listener's `onEnd`. */
  add(slot: number, ending: FlowEnding): void {
    const { survey } = this, score = scoreOf(survey, slot, this.key), last = this.#last;
    if (last && score < last.score) return;
    if (score === last?.score && survey.tracker.tallies.number(slot) > last.flow.number) return;
    if (this.#kept.length === MAX_SORTED && this.top === Infinity) {
      throw new OptionError("sort", "there are over a million flows: give `top` too, or a filter");
    }
    this.#kept.push({ score, flow: survey.flow(slot, ending) });
    if (this.#kept.length >= 2 * this.top) this.#trim();
  }

  flows(): Flow[] {
    this.#trim();
    return this.#kept.map(({ flow }) => flow);
  }

  #trim(): void {
    this.#kept.sort((a, b) => b.score - a.score || a.flow.number - b.flow.number);
    this.#kept.splice(this.top);
    if (this.#kept.length === this.top) this.#last = this.#kept.at(-1);
  }
}
