// Plays recorded conversations in turn, pass after pass, and counts their outcomes.

import { sleep, Turns } from "../../core/process/event_loop.ts";
import { millisOf } from "../../core/values/quantities.ts";
import { type Line, openTcp, openUdp, Stop } from "./line.ts";
import { Player } from "./player.ts";
import type { Recording } from "./recordings.ts";
import { isBareClose, SERVER } from "./turns.ts";
import {
  MAX_WAIT_MS,
  type PlayedConversation,
  type ServerReplayOptions,
  type ServerReplayResult,
} from "./types.ts";

const DEFAULT_TIMEOUT = "2s", MAX_FAILURES = 1000;

export interface Server {
  /** The first is the one in use. */
  addresses: string[];
  port: number;
}

export class Run {
  readonly result: ServerReplayResult;
  #timeoutMs: number;
  #started = 0;
  #endsAt: number;
  #lines = new Set<Line>();
  #turns = new Turns();

  constructor(readonly options: ServerReplayOptions, readonly server: Server) {
    const { connect, timeout = DEFAULT_TIMEOUT, duration = Infinity } = options;
    this.#timeoutMs = Math.min(millisOf(timeout), MAX_WAIT_MS);
    this.#endsAt = performance.now() + duration * 1000;
    const outcomes = {
      ...{ matches: 0, sent: 0, differs: 0, closed: 0 },
      ...{ refused: 0, silent: 0, unreachable: 0, incomplete: 0 },
    };
    const verdict = { passed: false, interrupted: false, played: 0, outcomes, failures: [] };
    this.result = { version: 1, kind: "connect", connect, ...verdict };
  }

  get #goesOn(): boolean {
    const { signal, limit = Infinity } = this.options;
    return !signal?.aborted && this.#started < limit && performance.now() < this.#endsAt;
  }

  async playAll(recordings: readonly Recording[]): Promise<void> {
    const { loop = 1, connections = 1, signal } = this.options;
    const hangUp = (): void => this.#lines.forEach((line) => line[Symbol.dispose]());
    using cleanUp = new DisposableStack();
    signal?.addEventListener("abort", hangUp);
    cleanUp.defer(() => signal?.removeEventListener("abort", hangUp));
    cleanUp.defer(hangUp);
    // After a fault, the other connections start nothing more.
    cleanUp.defer(() => void (this.#endsAt = 0));
    const jobs = this.#jobs(recordings, loop || Infinity);
    const work = async (): Promise<void> => {
      for await (const { recording, pass } of jobs) {
        const played = await this.#play(recording, pass);
        if (!signal?.aborted) this.#count(played);
      }
    };
    await Promise.all(Array.from({ length: connections }, work));
  }

  async *#jobs(
    recordings: readonly Recording[],
    passes: number,
  ): AsyncGenerator<{ recording: Recording; pass: number }> {
    const { loopdelayMs, signal } = this.options;
    for (let pass = 1; pass <= passes && this.#goesOn; pass++) {
      if (pass > 1 && loopdelayMs) {
        await sleep(Math.min(loopdelayMs, this.#endsAt - performance.now()), signal);
      }
      for (const recording of recordings) {
        if (this.#turns.due(performance.now())) await this.#turns.take();
        if (!this.#goesOn) return;
        this.#started++;
        yield { recording, pass };
      }
    }
  }

  #count(played: PlayedConversation): void {
    const { result } = this, hasPassed = played.outcome === "matches" || played.outcome === "sent";
    result.played++;
    result.outcomes[played.outcome]++;
    if (!hasPassed && result.failures.length < MAX_FAILURES) result.failures.push(played);
    this.options.onConversation?.(played);
  }

  async #open({ ends }: Recording): Promise<Line> {
    const { server, options: { signal } } = this, { addresses, port } = server;
    if (ends.protocol === "udp") return await openUdp({ hostname: addresses[0], port });
    let firstFault: unknown;
    for (const hostname of addresses) {
      try {
        const line = await openTcp({ hostname, port }, this.#timeoutMs, signal);
        server.addresses = [hostname];
        return line;
      } catch (fault) {
        firstFault ??= fault;
        if (signal?.aborted) break;
      }
    }
    throw firstFault;
  }

  async #play(recording: Recording, pass: number): Promise<PlayedConversation> {
    const { ends, turns, gap } = recording;
    const count = turns.length - (isBareClose(turns.at(-1)) ? 1 : 0);
    let player: Player | undefined, stop = gap ? new Stop("incomplete", gap) : undefined;
    let stoppedAt = gap ? count + 1 : undefined;
    try {
      if (turns.length > 0) {
        using line = await this.#open(recording);
        this.#lines.add(line);
        player = new Player(recording, line, this.#timeoutMs);
        await player.play().finally(() => this.#lines.delete(line));
      }
    } catch (error) {
      if (!(error instanceof Stop)) throw error;
      stop = error;
      stoppedAt = player?.turn ?? 0;
    }
    const differences = player?.differences ?? [];
    const success = turns.some(({ side }) => side === SERVER) ? "matches" : "sent";
    const outcome = differences.length > 0 ? "differs" : stop?.outcome ?? success;
    return { ...ends, pass, outcome, turns: count, differences, stoppedAt, problem: stop?.message };
  }
}
