// A run or a search on named ports. A task is plain data, so that it can be handed into the lab.

import { OptionError } from "../../codecs/errors.ts";
import { seedForRank } from "../cluster.ts";
import { millisOf } from "../quantities.ts";
import type { SenderOptions } from "../send/senders.ts";
import type { RunResult, Throughput, ThroughputResult } from "../verify/results.ts";
import { FCS_SIZE, searchThroughput } from "../verify/search.ts";
import { type RunProgress, runTrial, type TrialOptions } from "../verify/trial.ts";
import { runResultOf } from "../verify/run_result.ts";
import type { Scenario, Stream } from "./scenario.ts";
import { isDrawn, trialStream } from "./streams.ts";

export interface Task extends SenderOptions {
  scenario: Scenario & { name: string; seed: number };
  /** The ports are the lab's. */
  inLab: boolean;
  /** Errors then name a stream by its path, where they would name a flag. */
  fromFile: boolean;
  rank?: number;
  startAt?: number;
  write?: string;
  search?: { sizes: readonly number[]; trialMs: number };
}

export interface TaskHooks {
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
  onProgress?: (progress: RunProgress) => void;
}

export type TaskResult = RunResult | ThroughputResult;

function trialOptions(
  { scenario, ...task }: Task,
  { signal, onWarning, onProgress }: TaskHooks,
): TrialOptions {
  const { tx = "lab0", rx = "lab1", wait } = scenario;
  return {
    ...task,
    tx,
    rx,
    waitMs: wait === undefined ? undefined : millisOf(wait),
    signal,
    warn: onWarning,
    onProgress,
  };
}

async function runStreams(task: Task, hooks: TaskHooks): Promise<RunResult> {
  const { scenario: { name, seed, streams, dut }, inLab, rank } = task,
    ownSeed = seedForRank(seed, rank);
  const planned = streams.map((stream, n) => {
    const planned = trialStream(stream, {
      seed: (ownSeed + n) % Number.MAX_SAFE_INTEGER,
      inLab,
      warn: hooks.onWarning,
    });
    const batches = async (linkType: number) => {
      try {
        return await planned.batches(linkType);
      } catch (error) {
        const named = error instanceof OptionError && (task.fromFile || streams.length > 1);
        throw named ? new OptionError(`streams[${n}]`, error.message) : error;
      }
    };
    return { ...planned, batches };
  });
  const trial = await runTrial(planned, trialOptions(task, hooks));
  const interrupted = hooks.signal?.aborted ?? false;
  const endless = streams.some(({ loop, count, duration }) => loop === 0 && !count && !duration);
  const result = runResultOf(trial, {
    name,
    streams,
    interrupted,
    endless,
    labBridge: dut !== undefined,
  });
  return { ...result, seed: streams.some(isDrawn) ? seed : undefined, rank };
}

async function searchSizes(task: Task, hooks: TaskHooks): Promise<ThroughputResult> {
  const { scenario: { name, seed, streams: [stream] }, inLab, rank } = task,
    { trialMs } = task.search!;
  const options = trialOptions(task, hooks), sizes: Throughput[] = [];
  const startedAt = new Date(task.startAt ?? Date.now()).toISOString();
  for (const size of task.search!.sizes) {
    const frame = size - FCS_SIZE,
      ceiling = stream.pps ?? (stream.mbps && stream.mbps * 1e6 / 8 / frame);
    const found = await searchThroughput(size, async (pps) => {
      const template = { ...stream.template, size: frame };
      const attempt: Stream = {
        ...stream,
        template,
        pps,
        mbps: undefined,
        topspeed: !pps,
        duration: trialMs / 1000,
      };
      const context = { seed: seedForRank(seed, rank), inLab, warn: hooks.onWarning };
      const { streams: [{ measurement }] } = await runTrial(
        [trialStream(attempt, context)],
        options,
      );
      options.startAt = undefined; // Only the first trial has a time.
      return hooks.signal?.aborted ? undefined : measurement;
    }, ceiling);
    if (!found) break;
    sizes.push(found);
  }
  const interrupted = hooks.signal?.aborted ?? false,
    passed = !interrupted && sizes.every(({ pps }) => pps > 0);
  return {
    version: 1,
    kind: "throughput",
    name,
    startedAt,
    rank,
    passed,
    interrupted,
    trialSeconds: trialMs / 1000,
    sizes,
  };
}

export function performTask(task: Task, hooks: TaskHooks): Promise<TaskResult> {
  return task.search ? searchSizes(task, hooks) : runStreams(task, hooks);
}
