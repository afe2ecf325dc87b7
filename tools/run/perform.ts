// Performs a task on ports that exist.

import { OptionError } from "../../codecs/base/errors.ts";
import type { Talks } from "../conversations/talks.ts";
import { seedForRank } from "../core/process/cluster.ts";
import { millisOf } from "../core/values/quantities.ts";
import type { Hosts } from "../hosts/hosts.ts";
import { expectationsOf } from "../verify/expectations.ts";
import type { RunResult, Setup } from "../verify/results.ts";
import { runResultOf } from "../verify/run_result.ts";
import { runTrial, type TrialResult, type TrialStream } from "../verify/trial.ts";
import { Events } from "./events.ts";
import { openTester, resolveNeighbours } from "./open_tester.ts";
import { searchSizes } from "./search_sizes.ts";
import { gainByThread, isDrawn, routeOf, trialStream } from "./streams.ts";
import type { Task, TaskHooks, TaskResult } from "./task.ts";

function plannedStreams(
  task: Task,
  setup: Setup,
  hooks: TaskHooks,
  hosts?: Hosts,
): TrialStream[] {
  const { scenario: { seed, streams }, inLab, place } = task;
  const ownSeed = seedForRank(seed, place.rank);
  return streams.map((stream, n) => {
    const streamSeed = (ownSeed + n) % Number.MAX_SAFE_INTEGER;
    const context = { ...setup, seed: streamSeed, inLab, warn: hooks.onWarning, hosts };
    const planned = trialStream(stream, context);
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

async function plannedTalks(
  task: Task,
  hooks: TaskHooks,
  hosts?: Hosts,
): Promise<Talks | undefined> {
  const { wait: timeout, conversations: given = [], matrix: cells } = task.scenario;
  if (!hosts || (given.length === 0 && !cells)) return undefined;
  const conversations = given.map((one) => ({ ...one, timeout: one.timeout ?? timeout }));
  const matrix = cells && { ...cells, timeout: cells.timeout ?? timeout };
  const { planTalks } = await import("../conversations/talks.ts");
  return await planTalks(hosts, conversations, matrix, hooks.onWarning);
}

/** For how long traffic went on: where outages are judged, the shortest of that traffic. */
function trafficSeconds({ streams }: TrialResult, talks: Talks | undefined): number {
  const judged = streams.filter(({ stream }) => expectationsOf(stream.expect).outageBelow);
  const ofOutages = [
    ...judged.map(({ measurement }) => measurement.seconds),
    ...talks?.outageSeconds ?? [],
  ];
  if (ofOutages.length > 0) return Math.min(...ofOutages);
  return Math.max(talks?.seconds ?? 0, ...streams.map(({ measurement }) => measurement.seconds));
}

async function runScenario(task: Task, setup: Setup, hooks: TaskHooks): Promise<RunResult> {
  const { scenario: { name, seed, streams, wait, events = [] }, write, startAt, inLab } = task;
  const { signal, onProgress } = hooks;
  const routes = task.scenario.ports ? [] : streams.map((stream) => routeOf(stream, setup));
  using tester = await openTester(task, routes, hooks, gainByThread(streams));
  const planned = plannedStreams(task, setup, hooks, tester.hosts);
  const talks = await plannedTalks(task, hooks, tester.hosts);
  const obstacle = await resolveNeighbours(tester);
  const timeline = new Events(events, { inLab, folder: task.folder, signal });
  const trial = await runTrial(tester, planned, {
    waitMs: wait === undefined ? undefined : millisOf(wait),
    isNewDevice: inLab,
    write,
    startAt,
    onProgress: (progress) =>
      onProgress?.({ ...progress, ...talks && { connections: talks.started } }),
    obstacle,
    companions: talks ? [timeline, talks.round()] : [timeline],
    changesLinks: events.length > 0,
  });
  if (!signal?.aborted) trial.obstacle ??= await timeline.problem(trafficSeconds(trial, talks));
  await talks?.settle(tester, trial);
  const interrupted = signal?.aborted ?? false;
  const endless = streams.some(({ loop, count, duration }) => loop === 0 && !count && !duration);
  const facts = { name, ...setup, interrupted, endless };
  const result = await runResultOf(trial, facts, await talks?.findings(interrupted));
  return { ...result, seed: streams.some(isDrawn) ? seed : undefined };
}

function setupOf({ scenario: { tx = "lab0", rx = "lab1", dut, ports }, place }: Task): Setup {
  return ports ? { ports, dut, ...place } : { tx, rx, dut, ...place };
}

export async function performTask(task: Task, hooks: TaskHooks): Promise<TaskResult> {
  const setup = setupOf(task);
  if (task.search) return await searchSizes(task, setup, hooks);
  if (!task.connections) return await runScenario(task, setup, hooks);
  const { searchConnections } = await import("./search_connections.ts");
  return await searchConnections(task, setup, hooks);
}
