// Host names, looked up in the background and remembered, in bounded memory.

import { Limiter } from "../limiter.ts";
import type { AddressKey } from "./tables.ts";

/** The cache holds two generations of this size. One fits all the addresses of any packet. */
const GENERATION_SIZE = 1 << 17;
/** Look-ups share their threads with the waits for packets, which must always find one. */
const MAX_RUNNING = 8;
const MAX_WAITING = 4096;

/** Gives the name of a 4- or 16-byte address, or `undefined` where it has none. */
export type LookUp = (address: Uint8Array) => Promise<string | undefined>;

export class HostCache {
  #lookUp: LookUp;
  #generationSize: number;
  #recent = new Map<AddressKey, string | null>();
  #older = new Map<AddressKey, string | null>();
  #answers = new Map<AddressKey, Promise<void>>();
  #limiter = new Limiter(MAX_RUNNING);

  constructor(lookUp: LookUp, generationSize = GENERATION_SIZE) {
    this.#lookUp = lookUp;
    this.#generationSize = generationSize;
  }

  /** The name; `null` for an address known to have none, and `undefined` for one not yet known. */
  get(key: AddressKey): string | null | undefined {
    let name = this.#recent.get(key);
    if (name === undefined && (name = this.#older.get(key)) !== undefined) this.#set(key, name);
    return name;
  }

  /** Whether so many look-ups wait that no more should be asked for. */
  get busy(): boolean {
    return this.#answers.size >= MAX_WAITING;
  }

  /** Starts a look-up unless it is under way. It resolves when `get` has the answer. */
  request(key: AddressKey, bytes: Uint8Array, at: number, size: number): Promise<void> {
    let answer = this.#answers.get(key);
    if (answer) return answer;
    const address = bytes.slice(at, at + size);
    answer = this.#limiter.run(async () => {
      this.#set(key, await this.#lookUp(address).catch(() => undefined) ?? null);
      this.#answers.delete(key);
    });
    this.#answers.set(key, answer);
    return answer;
  }

  #set(key: AddressKey, name: string | null): void {
    if (this.#recent.size >= this.#generationSize) {
      this.#older = this.#recent;
      this.#recent = new Map();
    }
    this.#recent.set(key, name);
  }
}
