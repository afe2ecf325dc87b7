// Lists the chosen flows of a capture, and saves their packets and streams.

import { OptionError } from "../../codecs/base/errors.ts";
import { Follower } from "./follow.ts";
import { FlowInput } from "./input.ts";
import { Lister } from "./lister.ts";
import { Outputs } from "./outputs.ts";
import { Survey } from "./survey.ts";
import type { FlowsResult, RunOptions } from "./types.ts";

/** The options have been checked one by one. */
export async function runFlows(options: RunOptions): Promise<FlowsResult> {
  const { top, name, write, extract, follow, onText } = options;
  const input = new FlowInput(options);
  // Whether a flow has the name, or is among the top, is known only after its packets have gone by.
  const readsTwice = (top ?? name) !== undefined && (write ?? extract) !== undefined;
  if (readsTwice && !input.rereadable) {
    const reason =
      "to save the flows that it chooses, the capture is read twice: save it to a file first";
    throw new OptionError(top === undefined ? "name" : "top", reason);
  }
  using outputs = new Outputs(options, input);
  const survey = new Survey(options, input.isLive);
  const lister = new Lister(survey, options, readsTwice);
  const follower = follow && onText ? new Follower(survey, follow, onText) : undefined;
  if (follower) survey.tracker.listen(follower);
  if (!readsTwice) outputs.attach(survey, options.numbers);
  const damage = await outputs.read(survey, () => {
    follower?.flush();
    options.onPause?.();
  });
  lister.finish();
  if (readsTwice) {
    options.signal?.throwIfAborted();
    const again = new Survey(options);
    outputs.attach(again, lister.numbers);
    await outputs.read(again);
  }
  const saved = await outputs.finish(damage);
  const result = { ...survey.totals(), chosen: lister.chosen, dropped: input.dropped, ...saved };
  options.onResult?.(result);
  if (damage) throw damage;
  return result;
}
