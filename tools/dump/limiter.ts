/** Runs jobs in the order given, at most so many at a time. */
export class Limiter {
  #free: number;
  #waiting: (() => void)[] = [];

  constructor(maxRunning: number) {
    this.#free = maxRunning;
  }

  async run<T>(job: () => Promise<T>): Promise<T> {
    if (--this.#free < 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
    try {
      return await job();
    } finally {
      this.#free++;
      this.#waiting.shift()?.();
    }
  }
}
