// A matrix's `allow` list: reading one, and writing the one that describes what is open.

import { OptionError, quote } from "../../codecs/base/errors.ts";
import type { MatrixCell } from "./results.ts";
import {
  formatServiceRange,
  parseService,
  parseServiceRange,
  type Service,
  type ServiceRange,
} from "./services.ts";

const ANY = "*";
const ENTRY = /^([^>:]+?)\s*(?:-?>|→)([^>:]+)(?::(?!\s*ipv[46]\s*$)([^:]+))?(?::\s*(ipv[46]))?$/i;

/** `FROM>TO`, then perhaps `:SERVICE,SERVICE…`, then perhaps `:ipv4` or `:ipv6`. */
export interface Permit {
  text: string;
  from: string;
  to: string;
  services?: ServiceRange[];
  family?: string;
}

export type Way = Pick<MatrixCell, "from" | "to" | "family">;

export function parsePermit(option: string, text: string, ports: readonly string[]): Permit {
  const [, fromText, toText, list = ANY, family] = ENTRY.exec(text.trim()) ?? [];
  if (!fromText) {
    throw new OptionError(option, `${quote(text)} is not like "lan>*" or "wan>dmz:tcp/80"`);
  }
  const [from, to] = [fromText, toText].map((given) => {
    const name = given.trim();
    if (name === ANY || ports.includes(name)) return name;
    throw new OptionError(option, `no port is named ${quote(name)}; there are ${ports.join(", ")}`);
  });
  const services = list.trim() === ANY
    ? undefined
    : list.split(",").map((service) => parseServiceRange(option, service));
  return { text, from, to, services, family: family?.toLowerCase() };
}

export function leadsThatWay({ from, to, family }: Permit, way: Way): boolean {
  return [ANY, way.from].includes(from) && [ANY, way.to].includes(to) &&
    (family ?? way.family) === way.family;
}

export function covers({ services }: Permit, { protocol, port }: Service): boolean {
  return services?.some((range) =>
    range.protocol === protocol && range.first <= port && port <= range.last
  ) ?? true;
}

/** Joins neighbouring ports into ranges. */
export function serviceList(services: readonly string[]): string[] {
  const ranges: ServiceRange[] = [];
  for (const { protocol, port } of services.map((service) => parseService("", service))) {
    const last = ranges.at(-1);
    if (last?.protocol === protocol && last.last === port - 1) last.last = port;
    else ranges.push({ protocol, first: port, last: port });
  }
  return ranges.map(formatServiceRange);
}

/** What follows `FROM>TO` for the open cells of one pair of ports. */
function endingsOf(cells: readonly MatrixCell[]): string[] {
  const families = Map.groupBy(cells, ({ family }) => family);
  const lists = [...families].map(([family, own]) => {
    const open = own.filter(({ outcome }) => outcome === "completes");
    if (open.length === 0) return { family, list: undefined };
    const names = serviceList(open.map(({ service }) => service));
    return { family, list: open.length === own.length ? "" : `:${names.join(",")}` };
  });
  const agree = lists.every(({ list }) => list === lists[0].list);
  return (agree ? lists.slice(0, 1) : lists).flatMap(({ family, list }) =>
    list === undefined ? [] : [agree ? list : `${list}:${family}`]
  );
}

/** The `allow` list under which these cells would pass. */
export function describePolicy(cells: readonly MatrixCell[]): string[] {
  return [...Map.groupBy(cells, ({ from }) => from)].flatMap(([from, own]) => {
    const pairs = [...Map.groupBy(own, ({ to }) => to)].map(([to, pair]) => ({
      to,
      endings: endingsOf(pair),
    }));
    const isUniform = pairs.length > 1 &&
      new Set(pairs.map(({ endings }) => JSON.stringify(endings))).size === 1;
    const shown = isUniform ? [{ ...pairs[0], to: ANY }] : pairs;
    return shown.flatMap(({ to, endings }) => endings.map((ending) => `${from}>${to}${ending}`));
  });
}
