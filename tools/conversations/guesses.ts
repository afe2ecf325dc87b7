// Whose connection has come to a server, when a proxy, or NAT with new sequence numbers, hides that.

import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import type { Host } from "../hosts/host.ts";
import type { Arrival } from "./arrival.ts";
import { type Connection, OPEN, type Script } from "./connection.ts";
import type { Group } from "./group.ts";

/** The connections of one script of a group, the oldest first. */
class Line {
  #connections: Connection[] = [];
  #next = 0;

  constructor(readonly group: Group, readonly script: Script) {}

  /** The oldest that has yet to be seen at a server. */
  get first(): Connection | undefined {
    const connections = this.#connections;
    while (this.#next < connections.length && !isWaiting(connections[this.#next])) this.#next++;
    if (2 * this.#next > connections.length) {
      this.#connections = connections.slice(this.#next);
      this.#next = 0;
    }
    return this.#connections[this.#next];
  }

  add(connection: Connection): void {
    this.#connections.push(connection);
  }
}

function isWaiting({ server, client }: Connection): boolean {
  return server === undefined && client!.state === OPEN;
}

function serviceKey(host: Host, protocol: number, port: number): number {
  return (host.index << 8 | protocol) << 16 | port;
}

function append<Key>(map: Map<Key, Line[]>, key: Key, line: Line): void {
  const lines = map.get(key);
  if (lines) lines.push(line);
  else map.set(key, [line]);
}

function keepWaiting<Key>(map: Map<Key, Line[]>): void {
  for (const [key, lines] of map) {
    const waiting = lines.filter(({ first }) => first);
    if (waiting.length > 0) map.set(key, waiting);
    else map.delete(key);
  }
}

/** Connections of one script are alike, so the oldest will do. Across groups a guess is marked. */
export class Guesses {
  #byScript = new Map<Script, Line[]>();
  #byService = new Map<number, Line[]>();
  /** All that have been tried. */
  #services = new Set<number>();
  /** The lines of groups with a target, which a port forward may lead to any port. */
  #forwarded: Line[] = [];

  add(group: Group, connection: Connection): void {
    const { script } = connection, { route: { to }, hasTarget } = group.plan;
    if (!to) return;
    let line = this.#byScript.get(script)?.find((known) => known.group === group);
    if (!line) {
      line = new Line(group, script);
      append(this.#byScript, script, line);
      append(this.#byService, serviceKey(to, script.protocol, script.port), line);
      this.#services.add(serviceKey(to, script.protocol, script.port));
      if (hasTarget) this.#forwarded.push(line);
    }
    line.add(connection);
  }

  /** Forgets the connections that no longer wait. */
  tidy(): void {
    keepWaiting(this.#byScript);
    keepWaiting(this.#byService);
    this.#forwarded = this.#forwarded.filter(({ first }) => first);
  }

  /** A proxy that has accepted a client may go to another port, or to a wrong host. */
  #proxied(packet: Arrival, host: Host): Line[] {
    const isService = this.#services.has(serviceKey(host, IP_TCP, packet.dstPort));
    const accepted = [...this.#byService.values()].flat().filter(({ first, script }) =>
      script.protocol === IP_TCP && first?.client?.isAnswered
    );
    const astray = accepted.filter(({ script }) => script.port === packet.dstPort);
    if (astray.length > 0) return astray;
    const redirected = accepted.filter(({ group }) => group.plan.route.to === host);
    // It may also be a late connection of that service's own.
    if (isService) redirected.forEach(({ group }) => group.isAmbiguous = true);
    return redirected;
  }

  /** `isFrom` says whether the packet still has a connection's own source address. */
  guess(
    packet: Arrival,
    host: Host,
    isFrom: (connection: Connection) => boolean,
  ): Connection | undefined {
    const direct = this.#byService.get(serviceKey(host, packet.protocol, packet.dstPort));
    const isSyn = packet.protocol === IP_TCP && packet.size === 0;
    if (!direct && !isSyn && this.#forwarded.length === 0) return undefined;
    const fits = ({ first, script, group }: Line): boolean =>
      first !== undefined && group.plan.route.to === host && script.protocol === packet.protocol &&
      script.mayOpenWith(packet);
    let possible = [...new Set([...direct ?? [], ...this.#forwarded])].filter(fits);
    if (possible.length === 0 && isSyn) possible = this.#proxied(packet, host);
    const untranslated = possible.filter(({ first }) => isFrom(first!));
    const lines = untranslated.length > 0 ? untranslated : possible;
    if (lines.some(({ group }) => group !== lines[0].group)) {
      for (const { group } of lines) group.isAmbiguous = true;
    }
    return lines[0]?.first;
  }
}
