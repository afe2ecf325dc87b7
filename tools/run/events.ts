// Commands that change the device while a run goes on.

import { quote } from "../../codecs/base/errors.ts";
import { duration } from "../core/values/figures.ts";
import { millisOf, type Time } from "../core/values/quantities.ts";
import { commandDevice, type DevicePlace } from "../lab/device.ts";
import type { Companion } from "../verify/trial.ts";

/** Something that is done to the device during a run. */
export interface DeviceEvent {
  /** When, counted from the first packet. */
  at: Time;
  /** A shell command. It runs in the lab's device, or on this host if the ports are real. */
  dut: string;
}

/** A longer delay would make a timer fire at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export class Events implements Companion {
  readonly isBusy = false;
  #timers: ReturnType<typeof setTimeout>[] = [];
  #failures = new Map<DeviceEvent, Promise<string | undefined>>();

  constructor(readonly events: readonly DeviceEvent[], readonly place: DevicePlace) {}

  start(at: number): void {
    this.#timers = this.events.map((event) => {
      const delay = at + millisOf(event.at) - performance.now();
      const fire = (): void => void this.#failures.set(event, commandDevice(event.dut, this.place));
      return setTimeout(fire, Math.min(Math.max(0, delay), LONGEST_TIMER_MS));
    });
  }

  stop(): void {
    this.#timers.forEach(clearTimeout);
  }

  /** Why the run did not test what the events were for. Its traffic took `seconds`. */
  async problem(seconds: number): Promise<string | undefined> {
    const failures = await Promise.all(this.#failures.values());
    const late = this.events.find((event) =>
      !this.#failures.has(event) || millisOf(event.at) > 1000 * seconds
    );
    const tooShort = late && `the traffic ended after ${duration(seconds * 1e6)}, before the ` +
        `event ${quote(late.dut)}: send for longer`;
    return failures.find(Boolean) ?? tooShort;
  }
}
