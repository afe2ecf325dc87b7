// From a scenario's conversations and matrix to groups of connections between its hosts.

import { OptionError, quote } from "../../codecs/base/errors.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import { whole } from "../core/values/figures.ts";
import { millisOf, type Time } from "../core/values/quantities.ts";
import type { Host } from "../hosts/host.ts";
import type { Hosts } from "../hosts/hosts.ts";
import { formatIp, type Identity, parseHostAddress, versionOf } from "../hosts/options.ts";
import type { Script } from "./connection.ts";
import { DatagramScript } from "./datagram_end.ts";
import { exchangeOf, type ExchangeOptions } from "./exchange.ts";
import type { GroupPlan } from "./group.ts";
import {
  type Conversation,
  expectationsOf,
  type Matrix,
  MAX_CELLS,
  outcomesFor,
} from "./options.ts";
import { covers, leadsThatWay, parsePermit, type Way } from "./policy.ts";
import { Route } from "./route.ts";
import { parseService, parseServiceRange, type Service } from "./services.ts";
import { TcpScript } from "./tcp_end.ts";

const DEFAULT_TIMEOUT_MS = 2000;
const IP_VERSIONS = [4, 6] as const;

export interface PlannedConversation {
  conversation: Conversation;
  /** The path to its options, for errors. */
  prefix: string;
  plan: GroupPlan;
  /** The bytes that one connection carries. */
  size: number;
}

export interface PlannedCell extends Way {
  service: Service;
  expected?: "completes" | "blocked";
  plan: GroupPlan;
}

const timeoutOf = (time: Time | undefined): number => time ? millisOf(time) : DEFAULT_TIMEOUT_MS;

function has({ addresses }: Identity, ipVersion: number): boolean {
  return addresses.some((address) => versionOf(address) === ipVersion);
}

/** The version of IP of a conversation between ports with these addresses. */
export function ipVersionOf(
  { from, to, target, family }: Conversation,
  prefix: string,
  identities: ReadonlyMap<string, Identity>,
): 4 | 6 {
  const aimed = target ? versionOf(parseHostAddress(`${prefix}target`, target)) : undefined;
  const asked = family && (family === "ipv4" ? 4 : 6);
  if (aimed && asked && aimed !== asked) {
    throw new OptionError(`${prefix}family`, "is not that of the target");
  }
  // A target may be translated to the other version.
  const names = target ? [from] : [from, to!], wanted = aimed ?? asked;
  const found = (wanted ? [wanted] : IP_VERSIONS).find((ipVersion) =>
    names.every((name) => has(identities.get(name)!, ipVersion))
  );
  if (found) return found;
  const ports = names.map((name) => quote(name)).join(" and ");
  const need = wanted ? `an IPv${wanted} address` : "addresses of one version of IP";
  throw new OptionError(prefix.slice(0, -1), `needs ${need} on ${ports}`);
}

function scriptFor(service: Service, options: ExchangeOptions): Script & { size: number } {
  const { protocol, port } = service, exchange = exchangeOf(service, options);
  const size = exchange.request.bytes.length + exchange.reply.bytes.length;
  const script = protocol === IP_TCP
    ? new TcpScript(port, exchange)
    : new DatagramScript(protocol, port, exchange);
  return Object.assign(script, { size });
}

export function servicesOf({ services }: Matrix): Service[] {
  const found = new Map<number, Service>();
  for (const [n, text] of services.entries()) {
    const { protocol, first, last } = parseServiceRange(`matrix.services[${n}]`, text);
    for (let port = first; port <= last; port++) {
      found.set(protocol << 16 | port, { protocol, port });
    }
  }
  return [...found.values()];
}

/** Each pair of ports, in each version of IP that both have. */
export function waysOf(identities: ReadonlyMap<string, Identity>): Way[] {
  return [...identities].flatMap(([from, client]) =>
    [...identities].filter(([to]) => to !== from).flatMap(([to, server]) =>
      IP_VERSIONS.filter((ipVersion) => has(client, ipVersion) && has(server, ipVersion))
        .map((ipVersion): Way => ({ from, to, family: `ipv${ipVersion}` }))
    )
  );
}

export function checkMatrix(matrix: Matrix, identities: ReadonlyMap<string, Identity>): void {
  const cells = servicesOf(matrix).length * waysOf(identities).length;
  if (cells === 0) {
    throw new OptionError("matrix", "needs two ports with addresses of one version of IP");
  }
  if (cells > MAX_CELLS) {
    throw new OptionError("matrix", `has ${whole(cells)} cells; the limit is ${whole(MAX_CELLS)}`);
  }
  const ports = [...identities.keys()];
  matrix.allow?.forEach((text, n) => parsePermit(`matrix.allow[${n}]`, text, ports));
}

/** What a search changes in a conversation's plan. */
export interface Widening {
  /** More addresses for a host. */
  addressesOf?(host: Host, ipVersion: number): Uint8Array[];
  /** A real server must reply. */
  needsReply?: boolean;
}

/** Its plans name the next hops that the hosts are then to resolve. */
export class Planner {
  readonly notes: string[] = [];
  #identities: Map<string, Identity>;

  constructor(readonly hosts: Hosts, readonly warn?: (message: string) => void) {
    this.#identities = new Map(hosts.list.map(({ name, identity }) => [name, identity]));
  }

  /** With a `widening`, it is for a search, which makes any number of connections. */
  async conversation(
    conversation: Conversation,
    n: number,
    widening?: Widening,
  ): Promise<PlannedConversation> {
    const { target, count = 1, timeout } = conversation, prefix = `conversations[${n}].`;
    const ipVersion = ipVersionOf(conversation, prefix, this.#identities);
    const from = this.hosts.named(conversation.from);
    const to = conversation.to === undefined ? undefined : this.hosts.named(conversation.to);
    const addressesOf = (host: Host): Uint8Array[] =>
      widening?.addressesOf?.(host, ipVersion) ?? host.addressesOf(ipVersion);
    const servers = target ? [parseHostAddress(`${prefix}target`, target)] : addressesOf(to!);
    const { scripts, size } = await this.#scriptsOf(conversation, formatIp(servers[0]), widening);
    const total = count * scripts.length;
    const route = new Route(from, to, addressesOf(from), servers, widening ? Infinity : total);
    const plan = {
      route,
      scripts,
      count: total,
      timeoutMs: timeoutOf(timeout),
      hasTarget: target !== undefined,
      expected: outcomesFor(expectationsOf(conversation).outcome),
    };
    this.#noteUntestedFamily(conversation);
    return { conversation, prefix, plan, size };
  }

  #noteUntestedFamily({ name, from, to, target, family }: Conversation): void {
    const isDual = (port: string): boolean =>
      IP_VERSIONS.every((ipVersion) => has(this.#identities.get(port)!, ipVersion));
    if (family || target || !isDual(from) || !isDual(to!)) return;
    this.notes.push(`${name}: it used IPv4. For IPv6, give it family = "ipv6".`);
  }

  async #scriptsOf(
    { service, capture, filter, request, reply, to }: Conversation,
    server: string,
    widening?: Widening,
  ): Promise<{ scripts: Script[]; size: number }> {
    if (service) {
      const options = { request, reply, server, hasServer: to !== undefined, ...widening };
      const script = scriptFor(parseService("service", service), options);
      return { scripts: [script], size: script.size };
    }
    const { readScripts } = await import("./captured_scripts.ts");
    const scripts = await readScripts([capture!].flat(), filter, this.warn);
    const steps = scripts.flatMap(({ client, server }) => [client.steps, server.steps]).flat();
    const bytes = steps.reduce((sum, { payload }) => sum + payload.length, 0);
    return { scripts, size: bytes / scripts.length };
  }

  /** The cells of one way are together, in the order of the services. */
  matrix(matrix: Matrix): PlannedCell[] {
    const ports = [...this.#identities.keys()], timeoutMs = timeoutOf(matrix.timeout);
    const permits = matrix.allow?.map((text) => parsePermit("matrix.allow", text, ports));
    const unused = new Set(permits), options = { server: "pktkit.test", hasServer: true };
    const services = servicesOf(matrix).map((service) => ({
      service,
      scripts: [scriptFor(service, options)],
    }));
    const cells = waysOf(this.#identities).flatMap((way) => {
      const from = this.hosts.named(way.from), to = this.hosts.named(way.to);
      const ipVersion = way.family === "ipv4" ? 4 : 6;
      const route = new Route(from, to, from.addressesOf(ipVersion), to.addressesOf(ipVersion), 1);
      const own = permits?.filter((permit) => leadsThatWay(permit, way));
      return services.map(({ service, scripts }): PlannedCell => {
        const allowing = own?.filter((permit) => covers(permit, service));
        for (const permit of allowing ?? []) unused.delete(permit);
        const expected = allowing && (allowing.length > 0 ? "completes" : "blocked");
        const plan = { route, scripts, count: 1, timeoutMs, expected: EXPECTED[expected ?? "any"] };
        return { ...way, service, expected, plan };
      });
    });
    for (const { text } of unused) {
      this.notes.push(`matrix: ${quote(text)} in allow covers no cell, and so was not tested.`);
    }
    return cells;
  }
}

const EXPECTED = {
  completes: outcomesFor("completes"),
  blocked: outcomesFor("blocked"),
  any: [...outcomesFor("completes"), ...outcomesFor("blocked")],
};
