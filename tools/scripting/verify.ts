import { millisOf, type Time, timeSchema } from "../core/values/quantities.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import { linkFitStage } from "../core/pipeline/link_fit.ts";
import { onlyOneOf, RATE_KEYS, rateShape, senderShape } from "../core/ports/options.ts";
import type { SenderOptions } from "../core/ports/senders.ts";
import { type Batches, through } from "../core/pipeline/stages.ts";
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

export async function verify(open: () => Batches, given: VerifyOptions): Promise<RunResult> {
  const options = validate(verifySchema, given);
  const { tx, rx, wait, expect, signal, onWarning: warn } = options;
  onlyOneOf(options, RATE_KEYS);
  const name = `${tx} to ${rx}`;
  const stream: TrialStream = {
    name,
    direction: "forward",
    expect,
    batches: (linkType) => through(open(), linkFitStage([linkType], warn)),
    schedule: scheduleOf(options, 0),
    signed: false,
  };
  using tester = await Tester.open(["forward"], { ...options, warn });
  const waitMs = wait === undefined ? undefined : millisOf(wait);
  const trial = await runTrial(tester, [stream], { ...options, warn, waitMs });
  const interrupted = signal?.aborted ?? false;
  return await runResultOf(trial, { name, tx, rx, endless: true, interrupted });
}
