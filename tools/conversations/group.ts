// The connections of one conversation, or of one cell of a matrix, and what became of them.

import type { Batch } from "../../codecs/packets/batch.ts";
import type { Filter } from "../core/pipeline/filter.ts";
import type { Histogram } from "../core/values/histogram.ts";
import type { Host } from "../hosts/host.ts";
import type { Gaps } from "../verify/gaps.ts";
import { Occurrences } from "../verify/occurrences.ts";
import {
  type Connection,
  GARBLED,
  HELD,
  REFUSED,
  type Script,
  type Terms,
  WHOLE,
} from "./connection.ts";
import type { Outcome, OutcomeCounts } from "./results.ts";
import type { Route } from "./route.ts";

export interface GroupPlan {
  route: Route;
  /** Its connections take turns among them. */
  scripts: readonly Script[];
  /** How many connections. */
  count: number;
  timeoutMs: number;
  /** It is aimed at an address that the device may translate, port and all. */
  hasTarget?: boolean;
  holds?: boolean;
  triesOnce?: boolean;
  /** Its connections were open already, and need only carry a reply. */
  isRecheck?: boolean;
  /** A connection with one of these outcomes is not worth keeping to show. */
  expected: readonly Outcome[];
}

/** What a conversation measures beside its outcomes. A matrix has too many cells for these. */
export interface Gauges {
  setup: Histogram;
  gaps: Gaps;
  matching?: Filter;
}

export class Group implements Terms {
  readonly hasServer: boolean;
  readonly holds: boolean;
  readonly timeoutMs: number;
  readonly triesOnce: boolean;
  started = 0;
  /** Its packets that came out of a port that they were not meant for, by the port's name. */
  leaks: Map<string, number> | undefined;
  /** What the server's side received, and of that what `matching` refused. */
  arrivals = 0;
  mismatched: Occurrences | undefined;
  /** The device hid whether a connection that reached the server was one of these, or another's. */
  isAmbiguous = false;
  /** A proxy accepted one, and a server's end was guessed to be its own, but it did not complete. */
  hasFailedGuess = false;
  /** A proxy accepted one, and no server's end was found for it. */
  hasOrphan = false;
  /** The port at which a SYN for its service came out, and was nobody's. */
  strayAt: string | undefined;
  /** The device took a request, and then neither passed it on nor refused it. */
  wasKeptWaiting = false;
  /** The first connection that ended otherwise than expected. */
  #sample: Connection | undefined;
  #counts: OutcomeCounts = { completed: 0, dropped: 0, rejected: 0, broken: 0 };
  /** Clients that got their reply, though no server's end was found to be theirs. */
  #unproven = 0;
  /** Clients that would be blocked, but for a server's end that was guessed to be theirs. */
  #droppedButGuessed = 0;
  #rejectedButGuessed = 0;
  #doubtful: Connection | undefined;

  constructor(readonly plan: GroupPlan, readonly gauges?: Gauges) {
    this.hasServer = plan.route.to !== undefined;
    this.holds = plan.holds ?? false;
    this.timeoutMs = plan.timeoutMs;
    this.triesOnce = plan.triesOnce ?? false;
  }

  get hasFailure(): boolean {
    const { dropped, rejected, broken } = this.#counts;
    return dropped + rejected + broken + this.#droppedButGuessed + this.#rejectedButGuessed > 0;
  }

  /** Whether a block would pass. */
  get mayBeBlocked(): boolean {
    return this.plan.expected.some((outcome) => outcome === "dropped" || outcome === "rejected");
  }

  leakedAt({ name }: Host): void {
    this.leaks ??= new Map();
    this.leaks.set(name, (this.leaks.get(name) ?? 0) + 1);
  }

  serverGot(batch: Batch, i: number): void {
    const matching = this.gauges?.matching;
    this.arrivals++;
    if (!matching) return;
    matching.prepare(batch);
    if (matching.matches(batch, i)) return;
    this.mismatched ??= new Occurrences();
    this.mismatched.add(this.arrivals, batch, i);
  }

  /** Counts a connection whose client has finished a while ago, so that no late packet is missed. */
  settle(connection: Connection): void {
    const { state, hasData, isAnswered, wasHeard } = connection.client!;
    const { server, isGuess } = connection;
    if (this.plan.isRecheck) {
      return this.#count(hasData && state !== GARBLED ? "completes" : "broken", connection);
    }
    const isComplete = state === WHOLE || state === HELD;
    this.hasFailedGuess ||= isAnswered && isGuess && !isComplete;
    this.hasOrphan ||= isAnswered && this.hasServer && !server;
    if (isComplete) {
      this.gauges?.setup.record(connection.setupNanos);
      if (server || !this.hasServer) return this.#count("completes", connection);
      this.#unproven++;
      this.#doubtful ??= connection;
      return;
    }
    const gotThrough = this.hasServer ? server !== undefined && !isGuess : isAnswered;
    if (gotThrough || connection.cameInTunnel || hasData || state === GARBLED) {
      return this.#count("broken", connection);
    }
    this.wasKeptWaiting ||= !server && wasHeard && state !== REFUSED;
    if (!server) return this.#count(state === REFUSED ? "rejected" : "dropped", connection);
    if (state === REFUSED) this.#rejectedButGuessed++;
    else this.#droppedButGuessed++;
    this.#doubtful ??= connection;
  }

  #count(outcome: Outcome, connection: Connection): void {
    this.#counts[outcome === "completes" ? "completed" : outcome]++;
    if (!this.plan.expected.includes(outcome)) this.#sample ??= connection;
  }

  /** Each wrong guess left one unproven client and one that only seems broken, so they cancel. */
  get counts(): OutcomeCounts {
    const { completed, dropped, rejected, broken } = this.#counts;
    const wereDropped = Math.min(this.#unproven, this.#droppedButGuessed);
    const wereRejected = Math.min(this.#unproven - wereDropped, this.#rejectedButGuessed);
    const doubtful = this.#unproven + this.#droppedButGuessed + this.#rejectedButGuessed;
    return {
      completed: completed + wereDropped + wereRejected,
      dropped: dropped + wereDropped,
      rejected: rejected + wereRejected,
      broken: broken + doubtful - 2 * (wereDropped + wereRejected),
    };
  }

  /** A connection that shows what went wrong. */
  get offender(): Connection | undefined {
    return this.#sample ?? this.#doubtful;
  }
}
