// The tester's ports. They stay open from one trial to the next, since a card may take seconds to
// enter promiscuous mode.

import { plainReceiving } from "../../ffi/ethtool.ts";
import { LiveCapture } from "../../ffi/live_capture.ts";
import { CAPTURE_BUFFER_SIZE } from "../core/pipeline/live.ts";
import { awaitCarriers } from "../core/ports/health.ts";
import { type LoopOptions, PortLoop } from "../core/ports/port_loop.ts";
import { Hosts } from "../hosts/hosts.ts";
import type { Identity } from "../hosts/options.ts";

/** A shorter delay gives quicker answers, and less room for packets that trickle in during a stall. */
const CAPTURE_DELAY_MS = 4, SHORT_DELAY_MS = 1;
/** Many ports share the memory of this many. */
const FULL_BUFFERS = 4;

export interface TesterOptions extends LoopOptions {
  /** Ports that act as hosts. Each is opened for sending and capturing. */
  hosts?: readonly { name: string; port: string; identity: Identity }[];
  /** Without streams, somebody waits for each answer. Routes imply them. */
  hasStreams?: boolean;
}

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
    readonly hosts?: Hosts,
  ) {
    this.#resources = held;
  }

  /** Opens the ports for these routes, and waits for their links. */
  static async open(given: readonly Route[], options: TesterOptions): Promise<Tester> {
    const { signal, onWarning, hosts: setups = [], hasStreams = given.length > 0 } = options;
    const routes = [...given, ...setups.map(({ port }) => ({ from: port, to: port }))];
    const receiving = new Set(routes.map(({ to }) => to));
    using opened = new DisposableStack();
    for (const name of receiving) opened.use(plainReceiving(name, onWarning));
    const loop = opened.use(new PortLoop(options));
    for (const { from } of routes) await loop.sendOn(from);
    const bufferSize = Math.floor(CAPTURE_BUFFER_SIZE * Math.min(1, FULL_BUFFERS / receiving.size));
    const delayMs = hasStreams ? CAPTURE_DELAY_MS : SHORT_DELAY_MS;
    for (const name of receiving) {
      const capture = new LiveCapture(name, { bufferSize, delayMs, onWarning, direction: "in" });
      capture.ignoreOutgoing();
      loop.listenOn(name, capture);
    }
    const hosts = setups.length > 0 ? new Hosts(loop) : undefined;
    for (const { name, port, identity } of setups) hosts!.add(name, loop.port(port), identity);
    await awaitCarriers(loop.ports, signal);
    return new Tester(loop, options, opened.move(), hosts);
  }

  [Symbol.dispose](): void {
    this.#resources.dispose();
  }
}
