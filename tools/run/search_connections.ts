// A search on connections: its trials, with the device's reset between them.

import { viewOf } from "../../codecs/base/bytes.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import { raisePriority } from "../../ffi/priority.ts";
import { Group } from "../conversations/group.ts";
import type { Launcher } from "../conversations/launcher.ts";
import { MAX_CAPACITY } from "../conversations/options.ts";
import { type PlannedConversation, Planner } from "../conversations/plan.ts";
import type { ConnectionsResult, ConnectionTrial } from "../conversations/results.ts";
import { type Phase, Round } from "../conversations/round.ts";
import { type Found, searchCapacity, searchRate, type Step } from "../conversations/search.ts";
import { gaugedGroup } from "../conversations/talks.ts";
import { doubtsOn } from "../conversations/verdicts.ts";
import { whole } from "../core/values/figures.ts";
import { millisOf } from "../core/values/quantities.ts";
import type { Host } from "../hosts/host.ts";
import { addressAfter, formatIp } from "../hosts/options.ts";
import { commandDevice } from "../lab/device.ts";
import type { Setup } from "../verify/results.ts";
import type { Tester } from "../verify/tester.ts";
import { runTrial } from "../verify/trial.ts";
import { openTester, resolveNeighbours } from "./open_tester.ts";
import type { Task, TaskHooks } from "./task.ts";

/** With no second try, a connection that is not answered at once never is. */
const RATE_TIMEOUT_MS = 1000;
/** Connections that complete this much more slowly than they start are filling a queue. */
const LEAST_SHARE = 0.9, LEAST_BACKLOG_SECONDS = 0.15;
const MOSTLY_ASLEEP_RATE = 5000;
/** In the lab a port has this many addresses, so that a million connections fit. */
const LAB_ADDRESSES = 5;

/** A host's addresses, and free ones that follow the first in its network. */
function withSpareAddresses(host: Host, ipVersion: number, taken: Set<string>): Uint8Array[] {
  const addresses = host.addressesOf(ipVersion);
  for (let distance = 1; addresses.length < LAB_ADDRESSES; distance++) {
    const spare = addressAfter(addresses[0], distance), view = viewOf(spare);
    // The last address of a network is its broadcast address.
    if (!host.isOnLink(viewOf(addressAfter(spare, 1)), 0, ipVersion)) break;
    if (taken.has(formatIp(spare))) continue;
    taken.add(formatIp(spare));
    host.used.add(view, 0, ipVersion);
    addresses.push(spare);
  }
  return addresses;
}

class Search {
  readonly trials: ConnectionTrial[] = [];
  readonly notes: string[] = [];
  #startAt: number | undefined;
  #isFirst = true;

  constructor(readonly tester: Tester, readonly task: Task, readonly hooks: TaskHooks) {
    this.#startAt = task.startAt;
  }

  /** The lab's ports take more addresses, if the device treats those as it does their own. */
  async plan(): Promise<PlannedConversation> {
    const { scenario: { conversations }, inLab, connections } = this.task, { hosts } = this.tester;
    const needsReply = connections!.search === "capacity", planner = new Planner(hosts!);
    const plain = await planner.conversation(conversations![0], 0, { needsReply });
    if (!inLab || !needsReply || await resolveNeighbours(this.tester)) return plain;
    const identities = hosts!.list.map(({ identity }) => identity);
    const known = identities.flatMap(({ addresses, gateways }) => [...addresses, ...gateways]);
    const taken = new Set(known.map(formatIp));
    const addressesOf = (host: Host, ipVersion: number): Uint8Array[] =>
      withSpareAddresses(host, ipVersion, taken);
    const wide = await planner.conversation(conversations![0], 0, { needsReply, addressesOf });
    if (!await resolveNeighbours(this.tester)) {
      const probe = new Group({ ...wide.plan, count: wide.plan.route.paths.length });
      await this.#run(probe, (board) => board.launch([probe], {}));
      if (probe.counts.completed === probe.started) return wide;
    }
    for (const { neighbours } of hosts!.list) {
      for (const [address, { isKnown }] of neighbours) if (!isKnown) neighbours.delete(address);
    }
    return plain;
  }

  async #reset(): Promise<string | undefined> {
    const { scenario: { reset }, inLab, folder } = this.task, { signal } = this.hooks;
    const isFirst = this.#isFirst;
    this.#isFirst = false;
    if (!reset || isFirst) return undefined;
    // The command may need our ports to answer.
    let failure: string | undefined, isOver = false;
    commandDevice(reset, { inLab, folder, signal }).then((problem) => {
      failure = problem;
      isOver = true;
    });
    await this.tester.loop.listen(() => !isOver);
    return failure;
  }

  /** Gives the doubt that bears on the group's counts, if there is one. */
  async #run(group: Group, ...phases: Phase[]): Promise<Step["doubt"]> {
    const obstacle = await this.#reset() ?? await resolveNeighbours(this.tester);
    if (obstacle) return { problem: obstacle };
    const { onProgress } = this.hooks;
    const trial = await runTrial(this.tester, [], {
      companions: [new Round(this.tester.hosts!, ...phases)],
      startAt: this.#startAt,
      onProgress: (progress) => onProgress?.({ ...progress, connections: group.started }),
    });
    this.#startAt = undefined;
    return doubtsOn({ group, trial }, false).find(({ excused }) => excused > 0);
  }

  #record(step: Step): Step | undefined {
    if (this.hooks.signal?.aborted) return undefined;
    const { asked, started, completed, perSecond } = step;
    if (started > 0) this.trials.push({ asked, started, completed, perSecond });
    return step;
  }

  async atRate(planned: PlannedConversation, asked: number | null): Promise<Step | undefined> {
    const { conversation: { timeout }, plan: { route, scripts }, size } = planned;
    // Only TCP tells a device that a connection on the same ports is a new one.
    const count = scripts.every(({ protocol }) => protocol === IP_TCP) ? Infinity : route.room;
    const timeoutMs = timeout ? millisOf(timeout) : RATE_TIMEOUT_MS;
    const group = gaugedGroup(planned, { count, timeoutMs, triesOnce: true });
    const pace = { rate: asked ?? undefined, size, durationMs: this.task.connections!.trialMs };
    let launcher: Launcher | undefined;
    // On a busy machine a late wake-up lowers the rate, since a burst would trip a limiter.
    using _priority = asked !== null && asked <= MOSTLY_ASLEEP_RATE ? raisePriority() : undefined;
    const doubt = await this.#run(group, (board) => launcher = board.launch([group], pace));
    const { started, counts: { completed } } = group, { setup, gaps } = group.gauges!;
    const starting = launcher?.seconds ?? 0, completing = gaps.arriving / 1e9;
    const fillsQueue = starting < LEAST_SHARE * completing &&
      completing - starting > LEAST_BACKLOG_SECONDS;
    const isWhole = started > 0 && completed === started;
    const seconds = Math.max(starting, isWhole ? completing : 0);
    const perSecond = seconds > 0 && started > 1 ? (started - 1) / seconds : asked ?? 0;
    const isClean = isWhole && !fillsQueue;
    const step = { asked, started, completed, perSecond, isClean, doubt };
    return this.#record({ ...step, setup: setup.summary() });
  }

  async withOpen(planned: PlannedConversation, asked: number): Promise<Step | undefined> {
    const { conversation: { rate }, size } = planned;
    const group = gaugedGroup(planned, { count: asked, holds: true });
    const recheck = new Group({ ...planned.plan, isRecheck: true });
    let launcher: Launcher | undefined;
    const doubt = await this.#run(
      // The doubts are about the connections that did not carry a reply.
      recheck,
      (board) => launcher = board.launch([group], { rate, size, stopsAtFailure: true }),
      (board) => {
        recheck.started = group.started;
        board.launchRecheck(recheck, { rate, size });
      },
    );
    const { completed } = recheck.counts, perSecond = launcher?.perSecond ?? 0;
    const step = { asked, started: group.started, completed, perSecond, doubt };
    const setup = group.gauges!.setup.summary();
    return this.#record({ ...step, isClean: completed === asked, setup });
  }

  async find(): Promise<Found> {
    const planned = await this.plan(), { room } = planned.plan.route;
    if (this.task.connections!.search === "rate") {
      return await searchRate((rate) => this.atRate(planned, rate), planned.conversation.rate);
    }
    const most = Math.min(room, this.task.connections!.most ?? MAX_CAPACITY);
    const found = await searchCapacity((count) => this.withOpen(planned, count), most);
    if (found.best?.completed !== most) return found;
    if (most === this.task.connections!.most) return { ...found, limit: "ceiling" };
    if (most === room) {
      this.notes.push(`The addresses have room for ${whole(room)}: give the ports more.`);
    }
    return found;
  }
}

export async function searchConnections(
  task: Task,
  setup: Setup,
  hooks: TaskHooks,
): Promise<ConnectionsResult> {
  const { name, reset, conversations } = task.scenario, { search: kind } = task.connections!;
  const startedAt = new Date(task.startAt ?? Date.now()).toISOString();
  using tester = await openTester(task, [], hooks);
  const search = new Search(tester, task, hooks);
  const { best, limit, problem: doubt } = await search.find();
  const interrupted = hooks.signal?.aborted ?? false;
  const problem = interrupted ? "the search was interrupted before its end" : doubt;
  if (!reset && search.trials.length > 1) {
    search.notes.push("Without `reset`, earlier trials may still have taken room in the device.");
  }
  return {
    version: 1,
    kind: "connections",
    search: kind,
    name,
    startedAt,
    ...setup,
    passed: best !== undefined && problem === undefined,
    problem,
    interrupted,
    conversation: conversations![0].name,
    ...kind === "rate"
      ? { perSecond: best?.perSecond ?? 0 }
      : { connections: best?.completed ?? 0 },
    limit,
    setup: best?.setup,
    trials: search.trials,
    notes: search.notes,
  };
}
