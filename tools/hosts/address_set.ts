// A bounded set of IP addresses. When it is full, the one used longest ago makes room.

import { FlowKey, KIND, SOURCE } from "../../codecs/flows/key.ts";
import { FlowTable, NO_SLOT } from "../../codecs/flows/table.ts";

export class AddressSet {
  #table: FlowTable;
  #key = new FlowKey();

  constructor(capacity: number) {
    this.#table = new FlowTable({ capacity });
  }

  #find(view: DataView, at: number, ipVersion: number): number {
    const { words } = this.#key;
    words[KIND] = ipVersion << 8;
    for (let n = 0; n < 4; n++) {
      words[SOURCE + n] = n === 0 || ipVersion === 6 ? view.getInt32(at + 4 * n) : 0;
    }
    return this.#table.find(this.#key);
  }

  has(view: DataView, at: number, ipVersion: number): boolean {
    return this.#find(view, at, ipVersion) !== NO_SLOT;
  }

  add(view: DataView, at: number, ipVersion: number): void {
    const slot = this.#find(view, at, ipVersion);
    if (slot === NO_SLOT) this.#table.add(this.#key);
    else this.#table.touch(slot);
  }
}
