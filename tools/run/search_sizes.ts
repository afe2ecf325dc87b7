// A throughput search at each frame size, with the procedure of RFC 2544 §23 around each trial.

import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { seedForRank } from "../core/process/cluster.ts";
import { sleep } from "../core/process/event_loop.ts";
import { millisOf } from "../core/values/quantities.ts";
import { learningFrames } from "../verify/learning.ts";
import type { Throughput, ThroughputResult } from "../verify/results.ts";
import { judgeStreams } from "../verify/run_result.ts";
import { FCS_SIZE, searchThroughput, type Step } from "../verify/search.ts";
import { Tester } from "../verify/tester.ts";
import { runTrial, type TrialOptions, type TrialStream } from "../verify/trial.ts";
import { judgeTogether } from "../verify/verdict.ts";
import type { Stream } from "./scenario.ts";
import { trialStream } from "./streams.ts";
import type { KnownSetup, Task, TaskHooks } from "./task.ts";

/** The RFC waits 2 s after the learning frames and for late frames, and 5 s between trials. */
const RFC_WAIT_MS = 2000, REST_PER_WAIT = 2.5;

class Search {
  #options: TrialOptions;
  #isFirst = true;

  constructor(readonly tester: Tester, readonly task: Task, hooks: TaskHooks) {
    const { scenario: { wait }, inLab, startAt } = task;
    const { signal, onWarning: warn, onProgress } = hooks;
    const usualWaitMs = inLab ? undefined : RFC_WAIT_MS;
    const waitMs = wait === undefined ? usualWaitMs : millisOf(wait);
    this.#options = { waitMs, startAt, signal, warn, onProgress };
  }

  #planned(frameSize: number, pps: number | undefined): TrialStream {
    const { scenario: { seed, streams: [given] }, inLab, place, search } = this.task;
    const stream: Stream = {
      ...given,
      template: { ...given.template, size: frameSize },
      pps,
      mbps: undefined,
      topspeed: !pps,
      duration: search!.trialMs / 1000,
    };
    const { warn } = this.#options;
    return trialStream(stream, { seed: seedForRank(seed, place.rank), inLab, warn });
  }

  /** Lets a real device recover from the last trial, and teaches it the addresses. */
  async #prepare(stream: TrialStream): Promise<void> {
    const { waitMs = 0, signal } = this.#options;
    if (!this.#isFirst) await sleep(waitMs * REST_PER_WAIT, signal);
    const back = this.tester.path(stream.direction === "forward" ? "reverse" : "forward");
    if (back.port.sender.linkType !== LINK_ETHERNET) return;
    await back.sendAside(await learningFrames(await stream.batches(LINK_ETHERNET)));
    await sleep(waitMs, signal);
  }

  async attempt(frameSize: number, pps: number | undefined): Promise<Step | undefined> {
    const stream = this.#planned(frameSize, pps);
    if (!this.task.inLab) await this.#prepare(stream);
    const trial = await runTrial(this.tester, [stream], this.#options);
    this.#isFirst = false;
    this.#options.startAt = undefined; // Only the first trial has a time.
    if (this.#options.signal?.aborted) return undefined;
    const [{ result, doubts }] = await judgeStreams(trial, false);
    return { ...result, doubt: doubts.find(({ problem }) => problem === result.problem) };
  }
}

export async function searchSizes(
  task: Task,
  setup: KnownSetup,
  hooks: TaskHooks,
): Promise<ThroughputResult> {
  const { name, streams: [{ pps, mbps, direction = "forward" }] } = task.scenario;
  const { signal, onWarning: warn } = hooks;
  const startedAt = new Date(task.startAt ?? Date.now()).toISOString();
  const directions = task.inLab ? [direction] : ["forward", "reverse"] as const;
  using tester = await Tester.open(directions, { ...task, ...setup, signal, warn });
  const search = new Search(tester, task, hooks);
  const sizes: Throughput[] = [];
  for (const size of task.search!.sizes) {
    const frameSize = size - FCS_SIZE;
    const ceiling = pps ?? (mbps && mbps * 1e6 / 8 / frameSize);
    const found = await searchThroughput(size, (rate) => search.attempt(frameSize, rate), ceiling);
    if (!found) break;
    sizes.push(found);
  }
  const interrupted = signal?.aborted ?? false;
  const parts = sizes.map(({ pps, problem }) => ({ passed: pps > 0, problem }));
  if (interrupted) {
    parts.push({ passed: false, problem: "the search was interrupted before its end" });
  }
  return {
    version: 1,
    kind: "throughput",
    name,
    startedAt,
    ...setup,
    ...judgeTogether(parts),
    interrupted,
    trialSeconds: task.search!.trialMs / 1000,
    sizes,
  };
}
