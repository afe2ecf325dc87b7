// The option `inner`, and its warnings.

import { InnerAim } from "../../../codecs/edit/inner_aim.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";
import { spreadAddresses } from "../../../codecs/edit/unique_ip.ts";
import type { Batch } from "../../../codecs/packets/batch.ts";
// A datagram from a tunnel's port to a service's is no tunnel, which takes every protocol to tell.
import "../../../codecs/protocols/families/all.ts";
import type { EditOptions } from "./table.ts";

export class InnerOption {
  readonly aim: InnerAim = new InnerAim();
  #hasWork: boolean;
  #warn: Warn;

  constructor(options: EditOptions, warn: Warn) {
    this.#hasWork = Object.entries(options)
      .some(([key, value]) => key !== "inner" && value !== undefined);
    this.#warn = warn;
  }

  /** For `uniqueIp`. */
  spreader(): (batch: Batch, distance: number) => void {
    this.#hasWork = true;
    return (batch, distance) => spreadAddresses(batch, distance, this.aim);
  }

  report(): void {
    const { sawPacket, sawTunnel } = this.aim;
    if (!this.#hasWork) this.#warn("`inner` does nothing without an edit");
    else if (sawPacket && !sawTunnel) {
      this.#warn("`inner` found no tunnel, so the edits went to each packet's only headers");
    }
  }
}
