// Self-similar traffic, as text and as packets.

import type { Batch } from "../../codecs/packets/batch.ts";
import { OptionError } from "../../codecs/base/errors.ts";
import { HurstEstimator } from "../../generators/hurst.ts";
import { SharedLink, type TrafficModel } from "../../generators/selfsimilar/link.ts";
import { findGapFactor } from "../../generators/selfsimilar/load.ts";
import { FrameMaker, secondsPerByte, StampFormatter } from "../../generators/selfsimilar/output.ts";
import { Turns } from "../core/process/event_loop.ts";
import { CaptureWriter } from "../core/files/capture_writer.ts";
import { openOutput } from "../core/files/output.ts";
import { callback, validate, z } from "../core/values/schema.ts";
import { checkOutputs } from "../core/files/output_paths.ts";
import {
  checkCompany,
  loadOf,
  modelOf,
  type SelfSimilarOptions,
  selfSimilarSchema,
  type Settings,
} from "./selfsimilar_options.ts";
import { steps } from "./steps.ts";

/** Where a trace goes: to `output`, to `write`, or to both. */
export interface SelfSimilarTraceOptions extends SelfSimilarOptions {
  /** The file for the times and sizes, or `-` for standard output. */
  output?: string;
  /** The capture file for the packets. */
  write?: string;
  /** Called once the inputs are read and the outputs are open. */
  onStart?: (plan: { seed: number }) => void;
  /** Called with a line of text if the load could not be reached. */
  onWarning?: (message: string) => void;
}

/** What a trace came to. */
export interface SelfSimilarResult {
  /** The number of packets. */
  packets: number;
  /** The sum of their sizes. */
  bytes: number;
  /** When the last one ended. */
  seconds: number;
  /** The share of the link that they filled. */
  load: number;
  /** The Hurst exponent by aggregated variance, unless the trace is too short for it. */
  hurst: number | undefined;
  /** The finest of the eight time scales of that estimate, in seconds. */
  binSeconds: number;
  /** The seed that gives the trace again. */
  seed: number;
}

/** Self-similar packets. Each pass over them gives the same ones, in one reused batch. */
export interface SelfSimilarPackets extends AsyncIterable<Batch> {
  /** The seed that gives them again. */
  readonly seed: number;
}

/** A millisecond at 100 Mbit/s. The time scales of the traffic shrink as the link gets faster. */
const BIN_BYTE_TIMES = 12_500;
const PROMISED_ERROR = 0.01;

const traceSchema = selfSimilarSchema.extend({
  output: z.string().min(1).optional(),
  write: z.string().min(1).optional(),
  onStart: callback<{ seed: number }>().optional(),
  onWarning: callback<string>().optional(),
});

async function gapFactorOf(model: TrafficModel, settings: Settings): Promise<number> {
  const load = loadOf(settings);
  if (load === undefined || settings.rawLoad || model.untilLoad) return 1;
  for (const search = findGapFactor(model, load), turns = new Turns();;) {
    const { done, value } = search.next();
    if (done) return value;
    if (turns.due(performance.now())) await turns.take();
  }
}

/**
 * UDP packets from ON/OFF sources, a flow for each, for any sink. The dry runs that meet the load
 * come before the first batch.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * let count = 0;
 * for await (const batch of selfSimilarPackets({ load: 0.5, packets: 1000 })) count += batch.count;
 * assert.equal(count, 1000);
 * ```
 */
export function selfSimilarPackets(options: SelfSimilarOptions = {}): SelfSimilarPackets {
  const settings = validate(selfSimilarSchema, options);
  checkCompany(settings);
  let model: Promise<TrafficModel> | undefined, gapFactor: Promise<number> | undefined;
  return {
    seed: settings.seed,
    async *[Symbol.asyncIterator](): AsyncGenerator<Batch> {
      const traffic = await (model ??= modelOf(settings));
      const link = new SharedLink(traffic, await (gapFactor ??= gapFactorOf(traffic, settings)));
      const frames = new FrameMaker(settings.linkMbps);
      for await (const _ of steps(() => link.next())) yield* frames.batches(link);
    },
  };
}

function loadWarning(link: SharedLink, settings: Settings): string | undefined {
  const { load: reached, packets } = link;
  const load = loadOf(settings), { untilLoad, rawLoad } = settings;
  if (load === undefined || (rawLoad && !untilLoad)) return undefined;
  if (Math.abs(reached - load) <= (untilLoad ?? load * PROMISED_ERROR)) return undefined;
  const cause = untilLoad
    ? `it was not reached in ${packets} packets`
    : "the trace is too short, or the preambles leave no room for it";
  return `the load is ${reached.toPrecision(4)}, not ${load}: ${cause}`;
}

function countChunk(estimator: HurstEstimator, link: SharedLink, byteSeconds: number): void {
  for (let i = 0; i < link.count; i++) estimator.add(link.times[i] * byteSeconds, link.sizes[i]);
}

/**
 * Writes a trace of times and sizes in the format of Kramer's generator, its packets, or both.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const output = Deno.makeTempFileSync();
 * const { load } = await selfSimilarTrace({ load: 0.5, packets: 10_000, seed: 1, output });
 * assert.ok(Math.abs(load - 0.5) < 0.005);
 * Deno.removeSync(output);
 * ```
 */
export async function selfSimilarTrace(
  options: SelfSimilarTraceOptions,
): Promise<SelfSimilarResult> {
  const settings = validate(traceSchema, options), { output, write, seed, linkMbps } = settings;
  checkCompany(settings);
  if (!output && !write) throw new OptionError("", "give output, write or both");
  checkOutputs({ output, write }, [settings.sizes]);
  const model = await modelOf(settings), byteSeconds = secondsPerByte(linkMbps);
  using text = output === undefined ? undefined : openOutput(output);
  using writer = write === undefined ? undefined : new CaptureWriter(write);
  settings.onStart?.({ seed });
  const link = new SharedLink(model, await gapFactorOf(model, settings));
  const stamps = new StampFormatter(linkMbps), frames = new FrameMaker(linkMbps);
  const estimator = new HurstEstimator(BIN_BYTE_TIMES * byteSeconds);
  for await (const _ of steps(() => link.next())) {
    countChunk(estimator, link, byteSeconds);
    text?.write(stamps.format(link));
    if (writer) { for (const batch of frames.batches(link)) writer.write(batch); }
  }
  writer?.commit();
  text?.commit();
  const warning = loadWarning(link, settings), { packets, bytes, load } = link;
  if (warning) settings.onWarning?.(warning);
  const { binSeconds } = estimator, hurst = estimator.estimate();
  return { packets, bytes, seconds: link.time * byteSeconds, load, hurst, binSeconds, seed };
}

/** As C's `%g` has it. */
function sixDigits(value: number): string {
  const [digits, exponent] = value.toExponential(5).split("e");
  if (Number(exponent) >= -4 && Number(exponent) < 6) return String(Number(value.toPrecision(6)));
  return `${Number(digits)}e${exponent[0]}${exponent.slice(1).padStart(2, "0")}`;
}

/** The original's closing lines, and one for the Hurst exponent. */
export function summaryText(result: SelfSimilarResult): string {
  const millis = result.binSeconds * 1000;
  const hurst = result.hurst === undefined
    ? "none (too short, or too even)"
    : `${result.hurst.toFixed(3)} (aggregated variance, from ${sixDigits(millis)} ms up)`;
  return `
 Total packets: ${result.packets}
 Total bytes:   ${sixDigits(result.bytes)}
 Total seconds: ${sixDigits(result.seconds)}
 Link load:     ${sixDigits(result.load)}
 Hurst:         ${hurst}
`;
}
