// The requests that wait for answers. Those whose answers would look alike take turns.

import { Fifo } from "../../core/values/fifo.ts";
import { holds } from "../../hosts/options.ts";
import type { Answer, Question } from "./matching.ts";

export interface Request {
  readonly frame: Uint8Array;
  readonly question: Question;
  isOut: boolean;
  isOver: boolean;
  /** Its turn has come. */
  start(): void;
}

/** The requests of one key. Copies of one frame can have each other's answers, and go together. */
interface Line<R> {
  started: Fifo<R>;
  waiting?: Fifo<R>;
}

const isCopy = ({ frame }: Request, other: Request): boolean =>
  frame.length === other.frame.length && holds(frame, 0, other.frame);

export class PendingRequests<R extends Request> {
  #lines = new Map<string, Line<R>>();

  get isEmpty(): boolean {
    return this.#lines.size === 0;
  }

  add(request: R): void {
    const line = this.#lines.getOrInsertComputed(
      request.question.key,
      () => ({ started: new Fifo() }),
    );
    const { first } = line.started;
    if (!first || (!line.waiting?.size && isCopy(first, request))) this.#start(line, request);
    else (line.waiting ??= new Fifo()).push(request);
  }

  /** The oldest request that it answers. */
  find({ keys, fits }: Answer): R | undefined {
    for (const key of keys) {
      const request = this.#lines.get(key)?.started.first;
      if (request?.isOut && (!fits || fits(request.question))) return request;
    }
  }

  /** For one that has started. */
  remove(request: R): void {
    const { key, shortKey } = request.question, line = this.#lines.get(key)!;
    const { started, waiting } = line;
    request.isOver = true;
    while (started.first?.isOver) started.shift();
    if (started.size > 0) return;
    if (shortKey) this.#lines.delete(shortKey);
    const next = waiting?.first;
    if (!next) return void this.#lines.delete(key);
    while (waiting.first && isCopy(next, waiting.first)) this.#start(line, waiting.shift()!);
  }

  #start(line: Line<R>, request: R): void {
    const { shortKey } = request.question;
    if (shortKey) this.#lines.set(shortKey, line);
    line.started.push(request);
    request.start();
  }
}
