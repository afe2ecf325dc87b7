// Conversations as a trial's companion: one switchboard, from its first connection to its last.

import type { Hosts } from "../hosts/hosts.ts";
import type { Companion } from "../verify/trial.ts";
import { Reception } from "./reception.ts";
import { Switchboard } from "./switchboard.ts";

/** Launches connections. The next phase begins when they have all been counted. */
export type Phase = (board: Switchboard) => void;

export class Round implements Companion {
  #board: Switchboard | undefined;
  #phases: Phase[];

  constructor(readonly hosts: Hosts, ...phases: Phase[]) {
    this.#phases = phases;
  }

  start(at: number, hasStreams: boolean): void {
    const board = new Switchboard(this.hosts);
    const reception = new Reception(board, hasStreams);
    this.#board = board;
    this.hosts.taker = (batch, i, packet, host) => reception.take(batch, i, packet, host);
    this.hosts.loop.actor = () => {
      const waitMs = at - performance.now();
      if (waitMs > 0) return waitMs;
      if (board.isDone) this.#phases.shift()?.(board);
      return board.act();
    };
  }

  get isBusy(): boolean {
    return this.#phases.length > 0 || !this.#board!.isDone;
  }

  stop(): void {
    this.#board?.stop();
    this.hosts.taker = undefined;
    this.hosts.loop.actor = undefined;
  }
}
