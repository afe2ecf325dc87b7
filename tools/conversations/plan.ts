// From a scenario's conversations and matrix to groups of connections between its hosts.

import { quote } from "../../codecs/base/errors.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import { millisOf, type Time } from "../core/values/quantities.ts";
import type { Host } from "../hosts/host.ts";
import type { Hosts } from "../hosts/hosts.ts";
import { formatIp, type Identity, IP_VERSIONS, parseHostAddress } from "../hosts/options.ts";
import type { Script } from "./connection.ts";
import { DatagramScript } from "./datagram_end.ts";
import { exchangeOf, type ExchangeOptions } from "./exchange.ts";
import type { GroupPlan } from "./group.ts";
import { type Conversation, expectationsOf, type Matrix, outcomesFor } from "./options.ts";
import { covers, leadsThatWay, parsePermit, type Way } from "./policy.ts";
import { Route } from "./route.ts";
import { parseService, type Service } from "./services.ts";
import { TcpScript } from "./tcp_end.ts";
import { hasVersion, ipVersionOf, servicesOf, waysOf } from "./ways.ts";

const DEFAULT_TIMEOUT_MS = 2000;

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

function scriptFor(service: Service, options: ExchangeOptions): Script & { size: number } {
  const { protocol, port } = service, exchange = exchangeOf(service, options);
  const size = exchange.request.bytes.length + exchange.reply.bytes.length;
  const script = protocol === IP_TCP
    ? new TcpScript(port, exchange)
    : new DatagramScript(protocol, port, exchange);
  return Object.assign(script, { size });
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
      IP_VERSIONS.every((ipVersion) => hasVersion(this.#identities.get(port)!, ipVersion));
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
