// Running a scenario, on real ports or in the lab.

import { FormatError, OptionError, quote } from "../../codecs/base/errors.ts";
import { MAX_CAPACITY } from "../conversations/options.ts";
import type { ConnectionsResult } from "../conversations/results.ts";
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
import { checkScenario, inputsOf, nameOf, type Scenario, type ScenarioInput } from "./scenario.ts";
import { readScenario } from "./scenario_file.ts";
import type { Task, TaskResult } from "./task.ts";
import { isInLab } from "./topology.ts";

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

/** How to search for the highest rate of new connections. */
export interface ConnectionRateOptions extends Omit<RunOptions, "write" | "tx" | "rx" | "wait"> {
  /** The length of each trial. The default is 2 seconds. */
  trial?: Time;
}

/** How to search for the most connections at once. */
export interface CapacityOptions extends Omit<ConnectionRateOptions, "trial"> {
  /** Opens no more than this many. */
  most?: number;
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

const connectionsSchema = runSchema.omit({ write: true, tx: true, rx: true, wait: true });
const rateSchema = connectionsSchema.extend({ trial: timeSchema.default(2) });
const capacitySchema = connectionsSchema.extend({
  most: z.int().min(1).max(MAX_CAPACITY).optional(),
});

/** The ports with this rank's interfaces, or without any for the lab. */
function placed(ports: Scenario["ports"], inLab: boolean, rank?: number): Scenario["ports"] {
  return ports && Object.fromEntries(
    Object.entries(ports).map(([name, port]) => {
      const own = inLab ? undefined : port.interface && withRank(port.interface, rank);
      return [name, { ...port, interface: own }];
    }),
  );
}

async function perform(
  given: string | ScenarioInput,
  options: RunOptions,
  { search, connections }: Pick<Task, "search" | "connections"> = {},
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
    ports: placed(own.ports, Boolean(dut), rank),
    wait: wait ?? own.wait,
  });
  if (search) checkSearchable(scenario);
  if (connections) checkHasConversation(scenario, connections.search);
  const task: Task = {
    ...sender,
    scenario: {
      ...scenario,
      name: nameOf(scenario),
      seed: pickSeed(seed ?? own.seed),
    },
    inLab: isInLab(scenario),
    fromFile: typeof given === "string",
    place,
    startAt: startAt?.getTime(),
    write: write && pathForRank(write, rank),
    search,
    connections,
    folder,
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

function checkHasConversation(scenario: Scenario, search: ConnectionsResult["search"]): void {
  const [first] = scenario.conversations ?? [];
  if (!first) throw new OptionError("", `a search for the ${search} needs a conversation`);
  if (search === "capacity" && first.capture) {
    throw new OptionError("conversations[0]", "a search for the capacity needs a service");
  }
  checkNoEvents(scenario);
}

function checkNoEvents({ events = [] }: Scenario): void {
  if (events.length > 0) throw new OptionError("events", "do not go with a search");
}

export function checkSearchable(scenario: Scenario): void {
  const [stream, another] = scenario.streams;
  if (another || !stream?.template) {
    throw new OptionError("", "a throughput search needs exactly one stream, from a template");
  }
  checkNoEvents(scenario);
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
 * Runs a scenario and says what arrived. Without real ports, it runs in the lab.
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
  scenario: string | ScenarioInput,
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
  const search = { sizes, trialMs: millisOf(trial) };
  return await perform(scenario, rest, { search }) as ThroughputResult;
}

/**
 * Searches for the highest rate at which new connections all complete, as RFC 9693 does. It uses the
 * scenario's first conversation, whose `rate` is the ceiling of the search.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const ports = { a: { address: "10.0.0.1/24" }, b: { address: "10.0.0.2/24" } };
 * const conversations = [{ name: "web", from: "a", to: "b", service: "tcp/80", rate: 200 }];
 * const { trials } = await connectionRate({ version: 1, ports, conversations }, { trial: 0.1 });
 * assert.equal(trials[0].completed, trials[0].started);
 * ```
 */
export async function connectionRate(
  scenario: string | ScenarioInput,
  options: ConnectionRateOptions = {},
): Promise<ConnectionsResult> {
  const { trial, ...rest } = validate(rateSchema, options);
  const connections = { search: "rate", trialMs: millisOf(trial) } as const;
  return await perform(scenario, rest, { connections }) as ConnectionsResult;
}

/**
 * Searches for the most connections that can be open at once and all still carry a reply, as
 * RFC 9693 does. It uses the scenario's first conversation.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const ports = { a: { address: "10.0.0.1/24" }, b: { address: "10.0.0.2/24" } };
 * const conversations = [{ name: "web", from: "a", to: "b", service: "tcp/80" }];
 * const { connections } = await capacity({ version: 1, ports, conversations }, { most: 100 });
 * assert.equal(connections, 100);
 * ```
 */
export async function capacity(
  scenario: string | ScenarioInput,
  options: CapacityOptions = {},
): Promise<ConnectionsResult> {
  const { most, ...rest } = validate(capacitySchema, options);
  const connections = { search: "capacity", most } as const;
  return await perform(scenario, rest, { connections }) as ConnectionsResult;
}
