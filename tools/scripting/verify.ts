import type { Stage } from "../../codecs/packets/batch.ts";
import { Passes } from "../core/pipeline/passes.ts";
import type { Source } from "../core/pipeline/source.ts";
import { stagesOf } from "../core/pipeline/stages_of.ts";
import { millisOf, type Time, timeSchema } from "../core/values/quantities.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import { onlyOneOf, RATE_KEYS, rateShape, senderShape } from "../core/ports/options.ts";
import type { SenderOptions } from "../core/ports/senders.ts";
import { type Pace, scheduleOf } from "../gen/stream/options.ts";
import { type Expectation, expectationSchema } from "../verify/expectations.ts";
import type { RunResult } from "../verify/results.ts";
import { runResultOf } from "../verify/run_result.ts";
import { Tester } from "../verify/tester.ts";
import { runTrial, type TrialStream } from "../verify/trial.ts";

/** Where to send a pipeline's packets, and what to expect. */
export interface VerifyOptions
  extends SenderOptions, Pick<Pace, "pps" | "mbps" | "multiplier" | "topspeed"> {
  /** The port to send on. */
  tx: string;
  /** The port at which the packets should arrive. */
  rx: string;
  /** What should become of them. The default is `"all"`. */
  expect?: Expectation;
  /** Missing packets are lost once none has arrived for this long. The default is half a second. */
  wait?: Time;
  /** A capture file for all that arrives. */
  write?: string;
  /** Stops the sending. The result is still returned. */
  signal?: AbortSignal;
  /** Gets each warning once. */
  onWarning?: (message: string) => void;
}

const text = z.string().min(1);
const verifySchema = z.strictObject({
  ...rateShape,
  ...senderShape,
  expect: expectationSchema,
  wait: timeSchema,
  write: text,
  signal: abortSignal,
  onWarning: callback<string>(),
}).partial().extend({ tx: text, rx: text }) satisfies Schema<VerifyOptions, unknown>;

export async function verify(
  source: Source,
  beforeEdit: readonly Stage[],
  given: VerifyOptions,
): Promise<RunResult> {
  const options = validate(verifySchema, given);
  const { tx, rx, wait, expect, write, signal, onWarning } = options;
  onlyOneOf(options, RATE_KEYS);
  const name = `${tx} to ${rx}`;
  const stream: TrialStream = {
    name,
    from: tx,
    to: rx,
    direction: "forward",
    expect,
    packets: async (linkType) =>
      new Passes([source], await stagesOf({ beforeEdit, portTypes: [linkType], onWarning })),
    schedule: scheduleOf(options, 0),
    signed: false,
  };
  using tester = await Tester.open([stream], { ...options, wantsThread: !source.isBrief });
  const waitMs = wait === undefined ? undefined : millisOf(wait);
  const trial = await runTrial(tester, [stream], { write, waitMs });
  const interrupted = signal?.aborted ?? false;
  return await runResultOf(trial, { name, tx, rx, endless: true, interrupted });
}
