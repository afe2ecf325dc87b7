// The addresses and ports that connections from one host to another take.

import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import type { Host } from "../hosts/host.ts";
import { formatIp } from "../hosts/options.ts";
import { Path } from "./path.ts";
import { LAST_PORT } from "./services.ts";

/** Linux's, which no ruleset takes for a service. */
const EPHEMERAL = { first: 32768, count: 28232 };
const UNPRIVILEGED = { first: 1024, count: LAST_PORT - 1023 };
const MOST_PAIRS = 4096;

export class Route {
  readonly paths: Path[] = [];
  /** The first address that is aimed at. */
  readonly target: string;
  /** What an ICMP error has said of the way, and not of a rule. */
  complaint: "no route" | "time exceeded" | undefined;
  /** Why no connection could have got through, whatever the rules. */
  deadEnd: string | undefined;
  readonly #ports: typeof EPHEMERAL;
  /** Not seeded: the same ports as in an earlier run could ride on a device's old state. */
  #firstPort: number;
  #taken = 0;

  /**
   * A few connections use the first two addresses and the ephemeral ports. For `most` beyond that,
   * they take turns among all pairs of addresses. Their next hops are then to be resolved.
   */
  constructor(
    readonly from: Host,
    readonly to: Host | undefined,
    clients: readonly Uint8Array[],
    servers: readonly Uint8Array[],
    most: number,
  ) {
    this.target = formatIp(servers[0]);
    const isFew = most <= EPHEMERAL.count;
    this.#ports = isFew ? EPHEMERAL : UNPRIVILEGED;
    this.#firstPort = Math.floor(Math.random() * this.#ports.count);
    const pairs = isFew ? 1 : Math.min(MOST_PAIRS, clients.length * servers.length);
    for (let pair = 0; pair < pairs; pair++) {
      // A NAT with one address of its own gains only by more servers.
      const server = servers[pair % servers.length];
      const client = clients[Math.floor(pair / servers.length)];
      this.paths.push(new Path(from, from.nextHop(server).mac, client, server));
    }
  }

  /** How many connections to one service can be open at once. */
  get room(): number {
    return this.paths.length * this.#ports.count;
  }

  /** Moves on to the next `path` and `port`. */
  advance(): void {
    this.#taken++;
  }

  get path(): Path {
    return this.paths[this.#taken % this.paths.length];
  }

  get port(): number {
    const { first, count } = this.#ports;
    return first + (this.#firstPort + Math.floor(this.#taken / this.paths.length)) % count;
  }

  /**
   * Whether a connection on these ports cannot be the mirror of one that runs the other way, which
   * a device would take for its reply. TCP tells the two apart by its flags.
   */
  isOneWay(protocol: number, serverPort: number): boolean {
    if (protocol === IP_TCP || serverPort < this.#ports.first || !this.to) return true;
    return (this.port + serverPort & 1) === Number(this.from.index < this.to.index);
  }
}
