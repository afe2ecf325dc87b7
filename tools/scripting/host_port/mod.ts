// A port that acts as a host, on which a script asks and gets answers.

import { formatMac } from "../../../codecs/base/addresses.ts";
import { OptionError } from "../../../codecs/base/errors.ts";
import type { Packet } from "../../../codecs/packets/packet.ts";
import { millisOf, type Time, timeSchema } from "../../core/values/quantities.ts";
import { callback, validate, z } from "../../core/values/schema.ts";
import { type HostOptions, hostShape, identityOf } from "../../hosts/options.ts";
import { type Answers, ClosedPortError } from "./call.ts";
import type { Session } from "./session.ts";

/** How to open a port. */
export interface HostPortOptions extends HostOptions {
  /** Gets warnings, such as that a link went down. */
  onWarning?: (message: string) => void;
}

/** How long to wait for an answer. */
export interface RequestOptions {
  /** For each try: seconds, or text such as `"200ms"`. The default is 2 seconds. */
  timeout?: Time;
  /** How many more times an unanswered request is sent. The default is 0. */
  retries?: number;
}

/** How to send many requests. */
export interface RequestAllOptions extends RequestOptions {
  /** The most frames a second, with retries and look-ups of MACs. The default is top speed. */
  rate?: number;
}

/** What a port has sent and lost so far. */
export interface HostPortStats {
  /** Frames that have left, with the port's own ARP, neighbour discovery and echo replies. */
  sent: number;
  /** Frames that the interface would not take. */
  failed: number;
  /** Packets that were kept for `next`, and had to make room for newer ones. */
  missed: number;
  /** Packets that the kernel dropped, since the script kept the thread busy for too long. */
  captureDrops: number;
}

/** An open port. It answers ARP, neighbour discovery and ping until it is disposed of. */
export interface HostPort extends Disposable {
  /** Its MAC address. */
  readonly mac: string;
  /** Its counts so far. */
  readonly stats: HostPortStats;
  /** Fills in what still has the builder's default, sends the packet, and gives its answer. */
  request(packet: Packet, options?: RequestOptions): Promise<Packet | undefined>;
  /** The same for many at once. Each answer has its request's index. */
  requestAll(
    packets: Iterable<Packet>,
    options?: RequestAllOptions,
  ): Promise<(Packet | undefined)[]>;
  /** Fills in a packet as `request` does, and resolves when it has left. */
  send(packet: Packet): Promise<void>;
  /**
   * Takes the oldest packet that passes the test and answered no request. It gives `undefined` after
   * the timeout, if there is one, or when the port is closed.
   */
  next(
    test?: (packet: Packet) => unknown,
    options?: Pick<RequestOptions, "timeout">,
  ): Promise<Packet | undefined>;
}

const DEFAULT_TIMEOUT = "2s", MAX_RETRIES = 1000;

let opened = 0;

const portSchema = z.strictObject({ ...hostShape, onWarning: callback<string>().optional() });
const nextSchema = z.strictObject({ timeout: timeSchema.optional() });
const requestSchema = nextSchema.extend({ retries: z.int().min(0).max(MAX_RETRIES).optional() });
const requestAllSchema = requestSchema.extend({ rate: z.number().positive().optional() });

/** Closing a port fails its calls, but one that nobody awaits must not bring the process down. */
function guarded<T>(work: () => Promise<T>): Promise<T> {
  const { promise, resolve, reject } = Promise.withResolvers<T>();
  Promise.try(work).then(resolve, (error) => {
    if (error instanceof ClosedPortError) promise.catch(() => {});
    reject(error);
  });
  return promise;
}

function portOf(session: Session): HostPort {
  function ask(packets: Iterable<Packet>, options: RequestAllOptions): Promise<Answers> {
    const { timeout = DEFAULT_TIMEOUT, retries, rate } = options;
    if (typeof packets?.[Symbol.iterator] !== "function") {
      throw new OptionError("packets", "expected an array or a generator of packets");
    }
    return session.call(packets, { timeoutMs: millisOf(timeout), retries, rate });
  }
  return {
    mac: formatMac(session.host.identity.mac),
    get stats(): HostPortStats {
      const { sent, failed } = session.host.port.sender!.stats;
      return { sent, failed, missed: session.inbox.missed, captureDrops: session.captureDrops };
    },
    request: (packet, options = {}) =>
      guarded(async () => (await ask([packet], validate(requestSchema, options)))[0]),
    requestAll: (packets, options = {}) =>
      guarded(() => ask(packets, validate(requestAllSchema, options))),
    send: (packet) => guarded(async () => void await session.call([packet], {})),
    async next(test = () => true, options = {}): Promise<Packet | undefined> {
      if (typeof test !== "function") throw new OptionError("test", "expected a function");
      const { timeout } = validate(nextSchema, options);
      return await session.next(test, timeout === undefined ? undefined : millisOf(timeout));
    },
    [Symbol.dispose]: () => session.close(),
  };
}

/**
 * Opens an Ethernet interface as a host with addresses of its own.
 *
 * @example
 * ```ts ignore
 * using near = await openPort("lab0", { address: "10.0.0.1/24" });
 * using far = await openPort("lab1", { address: "10.0.0.2/24" });
 * const answer = await near.request(build(ipv4({ dst: "10.0.0.2" }), icmp()), { timeout: 1 });
 * console.log(answer?.ethernet?.src === far.mac);
 * ```
 */
export async function openPort(name: string, options: HostPortOptions = {}): Promise<HostPort> {
  if (typeof name !== "string" || name === "") {
    throw new OptionError("name", "expected the name of an interface");
  }
  const { onWarning, ...addresses } = validate(portSchema, options);
  // Ports without an address get different MACs.
  const identity = identityOf(addresses, "", opened++ % 255 + 1);
  const hosts = [{ name, port: name, identity }];
  const { Tester } = await import("../../verify/tester.ts");
  const { Session } = await import("./session.ts");
  return portOf(new Session(await Tester.open([], { hosts, onWarning })));
}
