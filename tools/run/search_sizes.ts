// A throughput search at each frame size, with the procedure of RFC 2544 §23 around each trial.

import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { seedForRank } from "../core/process/cluster.ts";
import { millisOf } from "../core/values/quantities.ts";
import { learningFrames } from "../verify/learning.ts";
import type { Setup, Throughput, ThroughputResult } from "../verify/results.ts";
import { judgeStreams } from "../verify/run_result.ts";
import { FCS_SIZE, searchThroughput, type Step } from "../verify/search.ts";
import type { Tester } from "../verify/tester.ts";
import { runTrial, type TrialOptions, type TrialStream } from "../verify/trial.ts";
import { judgeTogether } from "../verify/verdict.ts";
import { openTester, resolveNeighbours } from "./open_tester.ts";
import type { Stream } from "./scenario.ts";
import { routeOf, trialStream } from "./streams.ts";
import type { Task, TaskHooks } from "./task.ts";

/** The RFC waits 2 s after the learning frames and for late frames, and 5 s between trials. */
const RFC_WAIT_MS = 2000, REST_PER_WAIT = 2.5;

class Search {
  #options: TrialOptions;
  #isFirst = true;

  constructor(
    readonly tester: Tester,
    readonly task: Task,
    readonly setup: Setup,
    { onProgress }: TaskHooks,
  ) {
    const { scenario: { wait }, inLab, startAt } = task;
    const usualWaitMs = inLab ? undefined : RFC_WAIT_MS;
    const waitMs = wait === undefined ? usualWaitMs : millisOf(wait);
    this.#options = { waitMs, startAt, onProgress };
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
    const { hosts, options: { onWarning: warn } } = this.tester;
    const ownSeed = seedForRank(seed, place.rank);
    return trialStream(stream, { ...this.setup, seed: ownSeed, inLab, warn, hosts });
  }

  /** Lets a real device recover from the last trial, and teaches it the addresses. */
  async #prepare(stream: TrialStream): Promise<void> {
    const { waitMs = 0 } = this.#options;
    const { loop, options: { signal } } = this.tester;
    const pause = (ms: number): Promise<void> => {
      const until = performance.now() + ms;
      return loop.listen(() => performance.now() < until && !signal?.aborted);
    };
    if (!this.#isFirst) await pause(waitMs * REST_PER_WAIT);
    const back = loop.port(stream.to);
    // A host makes itself known by ARP.
    if (stream.hosts || back.sender!.sender.linkType !== LINK_ETHERNET) return;
    const frames = await learningFrames(await stream.packets(LINK_ETHERNET));
    for (const { bytes } of frames) loop.replies.add(back.index, bytes);
    await pause(waitMs);
  }

  async attempt(frameSize: number, pps: number | undefined): Promise<Step | undefined> {
    const stream = this.#planned(frameSize, pps);
    const obstacle = await resolveNeighbours(this.tester);
    if (!this.task.inLab && !obstacle) await this.#prepare(stream);
    const trial = await runTrial(this.tester, [stream], { ...this.#options, obstacle });
    this.#isFirst = false;
    this.#options.startAt = undefined; // Only the first trial has a time.
    if (this.tester.options.signal?.aborted) return undefined;
    const [{ result, doubts }] = await judgeStreams(trial, false);
    return { ...result, doubt: doubts.find(({ problem }) => problem === result.problem) };
  }
}

export async function searchSizes(
  task: Task,
  setup: Setup,
  hooks: TaskHooks,
): Promise<ThroughputResult> {
  const { name, ports, streams: [stream] } = task.scenario, { pps, mbps } = stream;
  const { signal } = hooks;
  const startedAt = new Date(task.startAt ?? Date.now()).toISOString();
  const { from, to } = routeOf(stream, setup);
  const routes = task.inLab ? [{ from, to }] : [{ from, to }, { from: to, to: from }];
  using tester = await openTester(task, ports ? [] : routes, hooks, true);
  const search = new Search(tester, task, setup, hooks);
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
