// All connections of a trial: it starts them, keeps their timers, and counts them when they end.

import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import type { Hosts } from "../hosts/hosts.ts";
import {
  Connection,
  type End,
  HELD,
  OPEN,
  type Parkable,
  type Seat,
  SILENT,
  type Surroundings,
  WHOLE,
} from "./connection.ts";
import { EndTable, isParked } from "./end_table.ts";
import type { Group } from "./group.ts";
import { Guesses } from "./guesses.ts";
import { Launcher, type LaunchPlan } from "./launcher.ts";
import { Outbox } from "./path.ts";
import { randomSequence } from "./tcp_end.ts";

const SWEEP_EVERY_MS = 10, TIDY_EVERY_MS = 500;
/** A finished end stays this long, for a late packet that changes its outcome. */
const LINGER_MS = 100;
/** An end that has been silent for this long no longer holds new ones back. */
const BUSY_MS = 50;
/** Time for which this process was held up does not count against a device. */
const LONGEST_STEP_MS = 50;
/** Nothing starts or times out while arrivals this old wait, unless that is so for a second. */
const BACKLOG_NANOS = 20e6, LONGEST_BACKLOG_MS = 1000;
const PORT_TRIES = 64;

export const groupOf = ({ terms }: Connection): Group => terms as Group;

export class Switchboard implements Surroundings {
  readonly outbox: Outbox;
  readonly table = new EndTable();
  readonly guesses = new Guesses();
  /** The connections whose clients are not yet counted. */
  bySerial = new Map<number, Connection>();
  /** It also serves for TCP's timestamps, which must not go back from one run to the next. */
  now: number = Date.now() & 0x3fffffff;
  /** While set, a packet for a parked end wakes it as one of this group. */
  recheck: Group | undefined;
  #launchers: Launcher[] = [];
  #live: End[] = [];
  #awaited = 0;
  #busy = 0;
  #forgotten = 0;
  #exactNow = this.now;
  #lastAct = performance.now();
  #sweptAt = this.now;
  #tidiedAt = this.now;
  #caughtUpAt = this.now;

  constructor(readonly hosts: Hosts) {
    this.outbox = new Outbox(hosts.loop.replies);
  }

  /** Nanoseconds on the clock of the captures. */
  get wallTime(): number {
    return this.hosts.loop.clock.at(performance.now());
  }

  get isDone(): boolean {
    return this.#awaited === 0 && this.#launchers.every(({ isDone }) => isDone);
  }

  /** Starts the connections of these groups, one group after another. */
  launch(
    groups: readonly Group[],
    pace: Omit<LaunchPlan, "start"> & { stopsAtFailure?: boolean },
  ): Launcher {
    let next = 0;
    return this.#add({
      ...pace,
      start: () => {
        if (next < groups.length && groups[next].started === groups[next].plan.count) next++;
        if (next === groups.length || (pace.stopsAtFailure && groups[next].hasFailure)) {
          return false;
        }
        return this.#connect(groups[next]);
      },
    });
  }

  /** Has every parked connection carry one more reply, which `group` counts. */
  launchRecheck(group: Group, pace: Omit<LaunchPlan, "start">): Launcher {
    this.#sweep(0);
    this.recheck = group;
    let place = 0;
    const elicits = (): boolean => {
      const entry = this.table.at(place);
      return isParked(entry) && entry.isClient !== group.hasServer;
    };
    return this.#add({
      ...pace,
      start: () => {
        while (place < this.table.length && !elicits()) place++;
        if (place >= this.table.length) return false;
        const end = this.wake(place);
        this.#await(end);
        end.elicit();
        return true;
      },
    });
  }

  #add(plan: LaunchPlan): Launcher {
    const launcher = new Launcher(plan);
    this.#launchers.push(launcher);
    return launcher;
  }

  wake(place: number): Parkable {
    const group = this.recheck!, connection = new Connection(group, group.plan.scripts[0], 0);
    const end = this.table.revive(place, { surroundings: this, connection });
    this.#live.push(end);
    if (!end.isClient) return end;
    connection.client = end;
    this.#await(end);
    return end;
  }

  #connect(group: Group): true | undefined {
    const { route, scripts } = group.plan, script = scripts[group.started % scripts.length];
    const { protocol, port: remotePort } = script;
    for (let tries = 0; tries < PORT_TRIES; tries++) {
      route.advance();
      const { path, port: localPort } = route;
      if (!route.isOneWay(protocol, remotePort)) continue;
      if (!this.table.isFree(path, protocol, localPort, remotePort)) continue;
      const connection = new Connection(group, script, this.#newSerial());
      const seat = { surroundings: this, connection, path, localPort, remotePort, isClient: true };
      const client = this.seat(seat);
      connection.client = client;
      connection.startedAt = this.wallTime;
      this.bySerial.set(connection.serial, connection);
      this.guesses.add(group, connection);
      this.#await(client);
      group.started++;
      group.gauges?.gaps.sent(connection.startedAt);
      client.start();
      return true;
    }
  }

  #newSerial(): number {
    const serial = randomSequence();
    return serial === 0 || this.bySerial.has(serial) ? this.#newSerial() : serial;
  }

  seat(seat: Seat): End {
    const end = seat.connection.script.makeEnd(seat);
    this.table.add(end);
    this.#live.push(end);
    return end;
  }

  #await(end: End): void {
    if (end.isAwaited) return;
    end.isAwaited = true;
    this.#awaited++;
    this.#busy++;
  }

  finished(end: End): void {
    if (end.isAwaited && this.now - end.progressAt < BUSY_MS) this.#busy--;
    const gaps = groupOf(end.connection).gauges?.gaps;
    if (end.isClient && end.state === WHOLE) gaps?.arrived(this.wallTime);
  }

  /** The loop's actor. */
  act(): number {
    const realNow = performance.now();
    this.#exactNow += Math.min(realNow - this.#lastAct, LONGEST_STEP_MS);
    this.#lastAct = realNow;
    this.now = this.#exactNow | 0;
    if (!this.#hasBacklog()) this.#caughtUpAt = this.now;
    else if (this.now - this.#caughtUpAt < LONGEST_BACKLOG_MS) return 0;
    if (this.now - this.#sweptAt >= SWEEP_EVERY_MS) this.#sweep(LINGER_MS);
    let waitMs = SWEEP_EVERY_MS;
    for (const launcher of this.#launchers) {
      waitMs = Math.min(waitMs, launcher.launch(realNow, launcher.window - this.#busy));
    }
    return waitMs;
  }

  #hasBacklog(): boolean {
    const recently = this.wallTime - BACKLOG_NANOS;
    return this.hosts.list.some(({ port }) => port.heardUntil < recently);
  }

  #sweep(lingerMs: number): void {
    const { now } = this, live = this.#live;
    let kept = 0, busy = 0;
    for (let n = 0; n < live.length; n++) {
      const end = live[n], silence = now - end.progressAt;
      if (end.state === OPEN) {
        if (silence >= end.connection.terms.timeoutMs) end.finish(SILENT);
        else if (now >= end.nextTryAt) end.retry();
        if (end.isAwaited && silence < BUSY_MS) busy++;
      } else if ((silence >= lingerMs || isOfCapacity(end)) && !isStillAsked(end)) {
        this.#retire(end);
        continue;
      }
      live[kept++] = end;
    }
    live.length = kept;
    this.#busy = busy;
    this.#sweptAt = now;
    if (now - this.#tidiedAt < TIDY_EVERY_MS) return;
    this.#tidiedAt = now;
    this.guesses.tidy();
  }

  #retire(end: End): void {
    const { connection } = end;
    if (end.isAwaited) this.#awaited--;
    if (end.isClient) {
      this.#forget(connection);
      groupOf(connection).settle(connection);
    }
    if (end.state === HELD) return this.table.park(end as Parkable);
    if (this.table.at(end.place) === end) end.leave();
    this.table.remove(end);
  }

  /**
   * V8 links each of a Map's outgrown tables to the next, so one that has aged keeps all later
   * connections until a full collection. A fresh Map breaks that chain.
   */
  #forget({ serial }: Connection): void {
    this.bySerial.delete(serial);
    if (++this.#forgotten < this.bySerial.size) return;
    this.#forgotten = 0;
    this.bySerial = new Map(this.bySerial);
  }

  /** After an interruption: counts the connections that have finished, and starts no more. */
  stop(): void {
    for (const launcher of this.#launchers) launcher.isDone = true;
    this.#sweep(0);
  }
}

/** No late packet changes what a capacity search counts, and ends that linger swell the heap. */
function isOfCapacity({ connection, state }: End): boolean {
  return state === HELD || groupOf(connection).plan.isRecheck === true;
}

/**
 * A server that has said its last may have to say it again. A client that holds its connection open
 * stays until the server has its acknowledgment, since only then can that server be asked again.
 */
function isStillAsked({ isClient, connection: { client, server, script }, state }: End): boolean {
  if (isClient) return state === HELD && server?.state === OPEN;
  return client?.state === OPEN && (script.protocol !== IP_TCP || state === WHOLE);
}
