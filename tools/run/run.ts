// Running a scenario, on named ports or in the lab.

import { FormatError, OptionError, quote } from "../../codecs/base/errors.ts";
import { pathForRank, placeInJob, withRank } from "../core/process/cluster.ts";
import { seedSchema } from "../gen/inputs.ts";
import { checkOutputs, isStandardOutput } from "../core/files/output_paths.ts";
import { millisOf, type Time, timeSchema } from "../core/values/quantities.ts";
import { abortSignal, callback, type Schema, validate, z } from "../core/values/schema.ts";
import { pickSeed } from "../core/values/seed.ts";
import { onlyOneOf, SENDER_KEYS, senderShape } from "../core/ports/options.ts";
import type { SenderOptions } from "../core/ports/senders.ts";
import type { RunResult, ThroughputResult } from "../verify/results.ts";
import { RFC_2544_SIZES } from "../verify/search.ts";
import type { RunProgress } from "../verify/trial.ts";
import { checkScenario, inputsOf, type Scenario } from "./scenario.ts";
import { readScenario } from "./scenario_file.ts";
import type { Task, TaskResult } from "./task.ts";

/** How to run a scenario. `tx`, `rx`, `dut`, `seed` and `wait` replace its own. */
export interface RunOptions
  extends SenderOptions, Pick<Scenario, "tx" | "rx" | "dut" | "seed" | "wait"> {
  /** A capture file for all that arrives. */
  write?: string;
  /** When to send the first packet. */
  startAt?: Date;
  /** Stops the run. The result is still returned. */
  signal?: AbortSignal;
  /** Gets each warning, such as why packets could not be sent. */
  onWarning?: (message: string) => void;
  /** Gets the counts so far, several times a second. */
  onProgress?: (progress: RunProgress) => void;
}

/** How to search for the throughput. */
export interface ThroughputOptions extends Omit<RunOptions, "write"> {
  /** Frame sizes with the frame check sequence. The default is the seven of RFC 2544. */
  sizes?: readonly number[];
  /** The length of each trial. The default is 2 seconds; RFC 2544 asks for 60. */
  trial?: Time;
}

const text = z.string().min(1);
const runSchema = z.strictObject({
  ...senderShape,
  tx: text,
  rx: text,
  dut: text,
  seed: seedSchema,
  wait: timeSchema,
  write: text.refine(
    (path) => !isStandardOutput(path),
    "needs a file: the verdict takes standard output",
  ),
  startAt: z.date(),
  signal: abortSignal,
  onWarning: callback<string>(),
  onProgress: callback<RunProgress>(),
}).partial() satisfies Schema<RunOptions>;

const throughputSchema = runSchema.omit({ write: true }).extend({
  sizes: z.array(z.int().min(64).max(0xffff)).min(1).default([...RFC_2544_SIZES]),
  trial: timeSchema.default(2),
});

async function perform(
  given: string | Scenario,
  options: RunOptions,
  search?: Task["search"],
): Promise<TaskResult> {
  const { scenario: own, folder } = typeof given === "string"
    ? await readScenario(given)
    : { scenario: checkScenario(given) };
  const { tx, rx, dut, seed, wait, write, startAt, signal, onWarning, onProgress, ...sender } =
    options;
  onlyOneOf(sender, SENDER_KEYS);
  const place = placeInJob(), { rank } = place;
  const moved = Boolean(tx ?? rx ?? dut);
  const [ownTx, ownRx, ownDut] = (moved ? [tx, rx, dut] : [own.tx, own.rx, own.dut]).map((text) =>
    text && withRank(text, rank)
  );
  const scenario = checkScenario({
    ...own,
    tx: ownTx,
    rx: ownRx,
    dut: ownDut,
    wait: wait ?? own.wait,
  });
  if (search) checkSearchable(scenario);
  const task: Task = {
    ...sender,
    scenario: {
      ...scenario,
      name: scenario.name ?? scenario.streams[0].name,
      seed: pickSeed(seed ?? own.seed),
    },
    inLab: !scenario.tx,
    fromFile: typeof given === "string",
    place,
    startAt: startAt?.getTime(),
    write: write && pathForRank(write, rank),
    search,
  };
  checkOutputs({ write: task.write }, [typeof given === "string" && given, ...inputsOf(scenario)]);
  const hooks = { signal, onWarning, onProgress };
  if (!task.inLab) return await (await import("./perform.ts")).performTask(task, hooks);
  const { performInLab } = await import("./in_lab.ts");
  try {
    return await performInLab(task, hooks, dut ? undefined : folder);
  } catch (cause) {
    const isOwn = cause instanceof OptionError && cause.option === "dut" && !dut && task.fromFile;
    throw isOwn ? new FormatError(`${quote(given as string)}: ${cause.message}`, { cause }) : cause;
  }
}

export function checkSearchable({ streams: [stream, another] }: Scenario): void {
  if (another || !stream.template) {
    throw new OptionError("", "a throughput search needs exactly one stream, from a template");
  }
  const fixed =
    (["count", "duration", "rampTo", "expect"] as const).find((key) => stream[key] !== undefined) ??
      (stream.template.size === undefined ? undefined : "template.size");
  if (fixed) {
    throw new OptionError(
      `streams[0].${fixed}`,
      "does not go with a throughput search, which sets its own",
    );
  }
}

/**
 * Sends a scenario's streams and says what arrived. Without ports, it runs in the lab.
 *
 * @param scenario The scenario, or the path of its TOML, YAML or JSON file.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const result = await run({ version: 1, streams: [{ name: "probe", template: {}, count: 100 }] });
 * assert.equal(result.received, 100);
 * ```
 */
export async function run(
  scenario: string | Scenario,
  options: RunOptions = {},
): Promise<RunResult> {
  return await perform(scenario, validate(runSchema, options)) as RunResult;
}

/**
 * Searches for the highest rate without loss at each frame size, as RFC 2544 does. The scenario has
 * one stream, from a template; a rate on it is the ceiling of the search.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const streams = [{ name: "probe", template: {}, pps: 1000 }];
 * const { sizes } = await throughput({ version: 1, streams }, { sizes: [64], trial: "100ms" });
 * assert.equal(sizes[0].trials[0].lost, 0);
 * ```
 */
export async function throughput(
  scenario: string | Scenario,
  options: ThroughputOptions = {},
): Promise<ThroughputResult> {
  const { sizes, trial, ...rest } = validate(throughputSchema, options);
  return await perform(scenario, rest, { sizes, trialMs: millisOf(trial) }) as ThroughputResult;
}
