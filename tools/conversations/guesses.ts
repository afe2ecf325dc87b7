// Whose connection has come to a server, when a proxy, or NAT with new sequence numbers, hides that.

import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import { Fifo } from "../core/values/fifo.ts";
import type { Host } from "../hosts/host.ts";
import type { Arrival } from "./arrival.ts";
import { type Connection, OPEN, type Script } from "./connection.ts";
import type { Group } from "./group.ts";

/** The connections of one script of a group, the oldest first. */
class Line {
  #connections = new Fifo<Connection>();

  constructor(readonly group: Group, readonly script: Script) {}

  /** The oldest that has yet to be seen at a server. */
  get first(): Connection | undefined {
    this.#dropSeen();
    return this.#connections.first;
  }

  add(connection: Connection): void {
    // Connections that were kept any longer would swell the heap.
    this.#dropSeen();
    this.#connections.push(connection);
  }

  #dropSeen(): void {
    const connections = this.#connections;
    while (connections.first && !isWaiting(connections.first)) connections.shift();
  }
}

function isWaiting({ server, client }: Connection): boolean {
  return server === undefined && client!.state === OPEN;
}

function serviceKey(host: Host, protocol: number, port: number): number {
  return (host.index << 8 | protocol) << 16 | port;
}

function append<Key>(map: Map<Key, Line[]>, key: Key, line: Line): void {
  map.getOrInsertComputed(key, () => []).push(line);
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
  /** Those whose first datagram has no serial number, by its size. */
  #untagged = new Map<number, Line[]>();
  /** All that have tried TCP, by the server's port. */
  #tcpGroups = new Map<number, Set<Group>>();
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
      if (script.untagged) append(this.#untagged, script.untagged.length, line);
      if (script.protocol === IP_TCP) {
        this.#tcpGroups.getOrInsert(script.port, new Set()).add(group);
      }
      if (hasTarget) this.#forwarded.push(line);
    }
    line.add(connection);
  }

  /** Forgets the connections that no longer wait. */
  tidy(): void {
    keepWaiting(this.#byScript);
    keepWaiting(this.#byService);
    keepWaiting(this.#untagged);
    this.#forwarded = this.#forwarded.filter(({ first }) => first);
  }

  /** A proxy that has accepted a client may go to another port, or to a wrong host. */
  #proxied(packet: Arrival, host: Host): Line[] {
    const accepted = [...this.#byService.values()].flat().filter(({ first, script }) =>
      script.protocol === IP_TCP && first?.client?.isAnswered
    );
    const astray = accepted.filter(({ script }) => script.port === packet.dstPort);
    if (astray.length > 0) return astray;
    const redirected = accepted.filter(({ group }) => group.plan.route.to === host);
    // It may also be a late connection of that service's own, even of one that seems blocked.
    const owners = [...this.#tcpGroups.get(packet.dstPort) ?? []]
      .filter(({ plan }) => plan.route.to === host);
    if (owners.length === 0 || redirected.length === 0) return redirected;
    for (const { group } of redirected) group.isAmbiguous = true;
    for (const group of owners) group.isAmbiguous ||= group.mayBeBlocked;
    return redirected;
  }

  /** A datagram may be led to another port, or to a wrong host, and still has its bytes. */
  #copied(packet: Arrival): Line[] {
    const lines = this.#untagged.get(packet.size) ?? [];
    return lines.filter(({ first, script }) =>
      first && script.protocol === packet.protocol &&
      packet.holds(0, script.untagged!, 0, packet.size)
    );
  }

  /** `isFrom` says whether the packet still has a connection's own source address. */
  guess(
    packet: Arrival,
    host: Host,
    isFrom: (connection: Connection) => boolean,
  ): Connection | undefined {
    const direct = this.#byService.get(serviceKey(host, packet.protocol, packet.dstPort));
    const isSyn = packet.protocol === IP_TCP && packet.size === 0;
    const mayBeOurs = direct || isSyn || this.#forwarded.length > 0 ||
      this.#untagged.has(packet.size);
    if (!mayBeOurs) return undefined;
    const fits = ({ first, script, group }: Line): boolean =>
      first !== undefined && group.plan.route.to === host && script.protocol === packet.protocol &&
      script.mayOpenWith(packet);
    let possible = [...new Set([...direct ?? [], ...this.#forwarded])].filter(fits);
    if (possible.length === 0) {
      possible = isSyn ? this.#proxied(packet, host) : this.#copied(packet);
    }
    if (possible.length === 0 && isSyn) {
      for (const group of this.#tcpGroups.get(packet.dstPort) ?? []) group.strayAt = host.name;
    }
    const untranslated = possible.filter(({ first }) => isFrom(first!));
    const lines = untranslated.length > 0 ? untranslated : possible;
    if (lines.some(({ group }) => group !== lines[0].group)) {
      for (const { group } of lines) group.isAmbiguous = true;
    }
    return lines[0]?.first;
  }
}
