// The tester's ports. They stay open from one trial to the next, since a card may take seconds to
// enter promiscuous mode.

import { plainReceiving } from "../../ffi/ethtool.ts";
import { LiveCapture } from "../../ffi/live_capture.ts";
import { CAPTURE_BUFFER_SIZE } from "../core/pipeline/live.ts";
import { awaitCarriers } from "../core/ports/health.ts";
import { type LoopOptions, PortLoop } from "../core/ports/port_loop.ts";

const CAPTURE_DELAY_MS = 4;

/** The ports by which packets leave, and at which they should arrive. */
export interface Route {
  from: string;
  to: string;
}

export class Tester implements Disposable {
  #resources: DisposableStack;

  private constructor(
    readonly loop: PortLoop,
    readonly options: LoopOptions,
    held: DisposableStack,
  ) {
    this.#resources = held;
  }

  /** Opens the ports for these routes, and waits for their links. */
  static async open(routes: readonly Route[], options: LoopOptions): Promise<Tester> {
    const { signal, onWarning } = options;
    const receiving = new Set(routes.map(({ to }) => to));
    using opened = new DisposableStack();
    for (const name of receiving) opened.use(plainReceiving(name, onWarning));
    const loop = opened.use(new PortLoop(options));
    for (const { from } of routes) await loop.sendOn(from);
    const settings = { bufferSize: CAPTURE_BUFFER_SIZE, delayMs: CAPTURE_DELAY_MS, onWarning };
    for (const name of receiving) {
      loop.listenOn(name, new LiveCapture(name, { ...settings, direction: "in" }));
    }
    await awaitCarriers(loop.ports, signal);
    return new Tester(loop, options, opened.move());
  }

  [Symbol.dispose](): void {
    this.#resources.dispose();
  }
}
