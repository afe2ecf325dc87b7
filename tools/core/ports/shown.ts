import { Batch } from "../../../codecs/packets/batch.ts";

/** Copies packets as they leave, and prints them when there is time. */
export class Shown {
  #waiting = new Batch();
  #printing: Promise<void> = Promise.resolve();

  constructor(readonly print: (batch: Batch) => Promise<void>) {}

  add(batch: Batch, from: number, to: number): void {
    if (this.#waiting.links !== batch.links) this.flush().catch(() => {}); // The next one reports it.
    this.#waiting.links = batch.links;
    for (let i = from; i < to; i++) this.#waiting.addCopy(batch, i);
  }

  /** The same batches, each asked for once the one before has been printed. */
  async *atPrintingSpeed(batches: AsyncIterable<Batch>): AsyncGenerator<Batch> {
    for await (const batch of batches) {
      yield batch;
      await this.flush();
    }
  }

  flush(): Promise<void> {
    const batch = this.#waiting;
    if (batch.count === 0) return this.#printing;
    this.#waiting = new Batch();
    this.#printing = this.#printing.then(() => this.print(batch));
    return this.#printing;
  }
}
