// Runs a scenario's conversations and its matrix, and gives the evidence on each.

import { Histogram } from "../core/values/histogram.ts";
import type { Hosts } from "../hosts/hosts.ts";
import { filterOf } from "../verify/expectations.ts";
import { Gaps } from "../verify/gaps.ts";
import type { TalkFindings } from "../verify/run_result.ts";
import type { Tester } from "../verify/tester.ts";
import { runTrial, type TrialResult } from "../verify/trial.ts";
import { markDeadEnds } from "./dead_ends.ts";
import { Group, type GroupPlan } from "./group.ts";
import type { Launcher } from "./launcher.ts";
import { type Conversation, expectationsOf, type Matrix } from "./options.ts";
import { type PlannedCell, type PlannedConversation, Planner } from "./plan.ts";
import { describePolicy } from "./policy.ts";
import type { ConversationResult } from "./results.ts";
import { Round } from "./round.ts";
import type { Switchboard } from "./switchboard.ts";
import { conversationResult, matrixResult, notesOn, type Talk } from "./verdicts.ts";

const MATRIX_RATE = 5000;

export function gaugedGroup(planned: PlannedConversation, changes?: Partial<GroupPlan>): Group {
  const { conversation, plan, prefix } = planned, { matching } = expectationsOf(conversation);
  const filter = matching && filterOf(matching, plan.route.to!.port.capture!.link, prefix);
  const gauges = { setup: new Histogram(), gaps: new Gaps(), matching: filter || undefined };
  return new Group({ ...plan, ...changes }, gauges);
}

/** The talks in rounds, none of which has two that look alike at a server. */
function apart<T extends Talk<unknown>>(talks: readonly T[], byService: boolean): T[][] {
  const alike = Map.groupBy(talks, ({ group: { plan } }) => {
    const [{ protocol, port }] = plan.scripts;
    return `${plan.route.to!.index} ${byService ? `${protocol} ${port}` : ""}`;
  });
  const rounds: T[][] = [];
  for (const same of alike.values()) same.forEach((talk, n) => (rounds[n] ??= []).push(talk));
  return rounds;
}

/** A proxy that changes the port may have its connection taken for that of another service. */
function markWrongGuesses(groups: readonly Group[]): void {
  const suspects = groups.filter(({ hasFailedGuess, hasOrphan }) => hasFailedGuess || hasOrphan);
  for (const same of Map.groupBy(suspects, ({ plan }) => plan.route.to).values()) {
    const hasBoth = same.some((one) => one.hasFailedGuess) && same.some((one) => one.hasOrphan);
    if (hasBoth && same.length > 1) same.forEach((group) => group.isAmbiguous = true);
  }
}

export async function planTalks(
  hosts: Hosts,
  conversations: readonly Conversation[],
  matrix: Matrix | undefined,
  warn?: (message: string) => void,
): Promise<Talks> {
  const planner = new Planner(hosts, warn);
  const planned: PlannedConversation[] = [];
  for (const [n, one] of conversations.entries()) planned.push(await planner.conversation(one, n));
  const cells = matrix ? planner.matrix(matrix) : [];
  return new Talks(hosts, planned, cells, matrix, planner.notes);
}

export class Talks {
  readonly conversations: Talk<PlannedConversation>[];
  readonly cells: Talk<PlannedCell>[];
  #launchers: Launcher[] = [];

  constructor(
    readonly hosts: Hosts,
    conversations: readonly PlannedConversation[],
    cells: readonly PlannedCell[],
    readonly matrix: Matrix | undefined,
    readonly notes: readonly string[],
  ) {
    this.conversations = conversations.map((planned) => ({ planned, group: gaugedGroup(planned) }));
    this.cells = cells.map((planned) => ({ planned, group: new Group(planned.plan) }));
  }

  get #all(): Talk<unknown>[] {
    return [...this.conversations, ...this.cells];
  }

  get started(): number {
    return this.#launchers.reduce((sum, { started }) => sum + started, 0);
  }

  /** For how long connections were being started. */
  get seconds(): number {
    return Math.max(0, ...this.#launchers.map(({ seconds }) => seconds));
  }

  /** The same for each conversation whose outage is judged. */
  get outageSeconds(): number[] {
    return this.conversations
      .filter(({ planned }) => expectationsOf(planned.conversation).outageBelow)
      .map(({ launcher }) => launcher?.seconds ?? 0);
  }

  /** A companion that runs these talks, by default all. */
  round(chosen = new Set(this.#all)): Round {
    return new Round(this.hosts, (board) => this.#launch(board, chosen));
  }

  #launch(board: Switchboard, chosen: ReadonlySet<Talk<unknown>>): void {
    for (const talk of this.conversations.filter((one) => chosen.has(one))) {
      const { conversation: { rate }, size } = talk.planned;
      talk.launcher = board.launch([talk.group], { rate, size });
      this.#launchers.push(talk.launcher);
    }
    const cells = this.cells.filter((one) => chosen.has(one));
    const rate = this.matrix?.rate ?? MATRIX_RATE;
    this.#launchers.push(board.launch(cells.map(({ group }) => group), { rate }));
  }

  /** Takes the trial in which they all ran, and runs again, apart, those that a device mixed up. */
  async settle(tester: Tester, trial: TrialResult): Promise<void> {
    for (const talk of this.#all) talk.trial = trial;
    for (const byService of [true, false]) {
      markWrongGuesses(this.#all.map(({ group }) => group));
      const mixedUp = this.#all.filter(({ group }) => group.isAmbiguous);
      for (const talks of apart(mixedUp, byService)) {
        if (tester.options.signal?.aborted) return;
        const chosen = new Set(talks);
        this.#renew(chosen);
        const again = await runTrial(tester, [], { companions: [this.round(chosen)] });
        for (const talk of talks) talk.trial = { ...again, obstacle: trial.obstacle };
      }
    }
  }

  async findings(cutShort: boolean): Promise<TalkFindings> {
    await markDeadEnds(this.#all.map(({ group }) => group));
    const conversations: ConversationResult[] = [];
    for (const talk of this.conversations) {
      conversations.push(await conversationResult(talk, cutShort));
    }
    const matrix = this.matrix && matrixResult(this.cells, cutShort);
    const isSurvey = matrix && !this.matrix!.allow && matrix.every(({ problem }) => !problem);
    return {
      conversations,
      matrix,
      allow: isSurvey ? describePolicy(matrix) : undefined,
      notes: [...this.notes, ...conversations.flatMap(notesOn), ...this.#deadEndNotes()],
    };
  }

  /** A dead end explains a failure, and does not excuse it. */
  #deadEndNotes(): Set<string> {
    const allowed = this.#all.filter(({ group }) => !group.mayBeBlocked);
    const deadEnds = allowed.flatMap(({ group }) => group.plan.route.deadEnd ?? []);
    return new Set(deadEnds.map((deadEnd) => `Also, ${deadEnd}.`));
  }

  #renew(chosen: ReadonlySet<Talk<unknown>>): void {
    for (const talk of this.conversations) {
      if (chosen.has(talk)) talk.group = gaugedGroup(talk.planned);
    }
    for (const talk of this.cells) if (chosen.has(talk)) talk.group = new Group(talk.planned.plan);
  }
}
