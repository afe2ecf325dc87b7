// Performs a task on ports that exist.

import { OptionError } from "../../codecs/base/errors.ts";
import { seedForRank } from "../core/process/cluster.ts";
import { millisOf } from "../core/values/quantities.ts";
import type { RunResult } from "../verify/results.ts";
import { runResultOf } from "../verify/run_result.ts";
import { Tester } from "../verify/tester.ts";
import { runTrial, type TrialStream } from "../verify/trial.ts";
import { searchSizes } from "./search_sizes.ts";
import { gainByThread, isDrawn, trialStream } from "./streams.ts";
import type { KnownSetup, Task, TaskHooks, TaskResult } from "./task.ts";

function plannedStreams(task: Task, setup: KnownSetup, hooks: TaskHooks): TrialStream[] {
  const { scenario: { seed, streams }, inLab, place } = task;
  const ownSeed = seedForRank(seed, place.rank);
  return streams.map((stream, n) => {
    const streamSeed = (ownSeed + n) % Number.MAX_SAFE_INTEGER;
    const planned = trialStream(stream, {
      ...setup,
      seed: streamSeed,
      inLab,
      warn: hooks.onWarning,
    });
    const packets: TrialStream["packets"] = async (linkType) => {
      try {
        return await planned.packets(linkType);
      } catch (error) {
        const named = error instanceof OptionError && (task.fromFile || streams.length > 1);
        throw named ? new OptionError(`streams[${n}]`, error.message) : error;
      }
    };
    return { ...planned, packets, prefix: `streams[${n}].` };
  });
}

async function runStreams(task: Task, setup: KnownSetup, hooks: TaskHooks): Promise<RunResult> {
  const { scenario: { name, seed, streams, wait }, write, startAt } = task;
  const { signal, onWarning, onProgress } = hooks;
  const planned = plannedStreams(task, setup, hooks);
  const wantsThread = gainByThread(streams);
  using tester = await Tester.open(planned, { ...task, wantsThread, signal, onWarning });
  const waitMs = wait === undefined ? undefined : millisOf(wait);
  const options = { waitMs, isNewDevice: task.inLab, write, startAt, onProgress };
  const trial = await runTrial(tester, planned, options);
  const interrupted = signal?.aborted ?? false;
  const endless = streams.some(({ loop, count, duration }) => loop === 0 && !count && !duration);
  const result = await runResultOf(trial, { name, ...setup, interrupted, endless });
  return { ...result, seed: streams.some(isDrawn) ? seed : undefined };
}

export function performTask(task: Task, hooks: TaskHooks): Promise<TaskResult> {
  const { tx = "lab0", rx = "lab1", dut } = task.scenario;
  const setup = { tx, rx, dut, ...task.place };
  return task.search ? searchSizes(task, setup, hooks) : runStreams(task, setup, hooks);
}
