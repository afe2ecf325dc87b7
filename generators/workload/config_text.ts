// The client's configuration: a key and its values on each line.

import { FormatError, quote } from "../../codecs/base/errors.ts";
import { atLine, cellsOf, decimal, refuse, tableLines } from "../table_text.ts";
import type { Fanout } from "./plan.ts";

/** Where a workload server listens. */
export interface ServerAddress {
  /** A host name, or an IPv4 or IPv6 address. */
  host: string;
  /** The TCP port. */
  port: number;
}

/** What a configuration file says, in the form of the options of `runWorkload`. */
export interface WorkloadConfig {
  /** The `server` lines. */
  servers: ServerAddress[];
  /** The path of `req_size_dist`. */
  sizes: string;
  /** The `fanout` lines. */
  fanouts: Fanout[];
  /** The `load`, in Mbit/s. */
  loadMbps: number;
  /** The `num_reqs`, which a run for a duration can do without. */
  requests?: number;
}

export const MAX_SERVERS = 10_000, MAX_WEIGHT = 1e9;

const KEYS = ["server", "req_size_dist", "fanout", "load", "num_reqs"];
const BITS_PER_UNIT: Record<string, number> = { "": 1, k: 1e3, m: 1e6, g: 1e9, t: 1e12 };

function whole(text: string, min: number, max: number, what: string): number {
  const value = /\.\d{3}$/.test(text) ? NaN : decimal(text); // Is 1.000 one or a thousand?
  if (Number.isInteger(value) && value >= min && value <= max) return value;
  return refuse(`${what} ${quote(text)} is not a whole number from ${min} to ${max}`);
}

function parseServer(value: string): ServerAddress {
  const cells = cellsOf(value);
  const joined = /^(\[.+\]|[^:]+):(\d+)$/.exec(value)?.slice(1);
  const [host, port] = cells.length === 2 ? cells : joined ?? [];
  if (!/^(\[[\w:.%-]+\]|[\p{L}\w:.%-]+)$/u.test(host ?? "")) {
    refuse(`expected server HOST PORT, got ${quote(value)}`);
  }
  return { host: host.replace(/^\[|\]$/g, ""), port: whole(port, 1, 0xffff, "the port") };
}

function parseFanout(value: string): Fanout {
  const cells = cellsOf(value);
  if (cells.length !== 2) refuse(`expected fanout SERVERS WEIGHT, got ${quote(value)}`);
  return {
    fanout: whole(cells[0], 1, MAX_SERVERS, "the fan-out"),
    weight: whole(cells[1], 0, MAX_WEIGHT, "the weight"),
  };
}

function parseLoad(value: string): number {
  const [, number = "", prefix = "", unit = ""] =
    /^([\d.]+(?:e[+-]?\d+)?)[\s,]*([kmgt]?)(bps|b\/s|bits?(?:\/s)?)?$/i.exec(value) ?? [];
  if (!Number.isFinite(decimal(number))) {
    refuse(`expected a load such as 800Mbps, 1.5Gbps or 0, got ${quote(value)}`);
  }
  if (/^B(ps|\/s)$/.test(unit)) refuse(`${quote(value)} could be bytes; give bits, as in Mbps`);
  return prefix || unit
    ? decimal(number) * BITS_PER_UNIT[prefix.toLowerCase()] / 1e6
    : decimal(number);
}

function split(line: string): [key: string, value: string] {
  const [start, key] = /^([^\s,;=:]*)[\s,;]*(?:(?:=|:(?!:))\s*)?/.exec(line)!;
  return [key.toLowerCase().replaceAll("-", "_"), line.slice(start.length)];
}

/** A line that ends in a number may be a setting with a misspelt key, and must not be dropped. */
const isTitle = (line: string): boolean =>
  !KEYS.includes(split(line)[0]) && !/\d(\s?[kmg]?bps)?$/i.test(line);

export function parseConfig(text: string, name: string): WorkloadConfig {
  const config: WorkloadConfig = { servers: [], sizes: "", fanouts: [], loadMbps: 0 };
  const lineOfKey = new Map<string, number>(), fanoutLines: number[] = [];
  for (const { number, text: line } of tableLines(text, isTitle)) {
    atLine(name, number, () => {
      const [key, value] = split(line);
      if (!KEYS.includes(key)) refuse(`unknown key ${quote(key)}; there are ${KEYS.join(", ")}`);
      if (value === "") refuse(`${key} has no value`);
      if (key === "server") config.servers.push(parseServer(value));
      else if (key === "fanout") fanoutLines[config.fanouts.push(parseFanout(value)) - 1] = number;
      else if (lineOfKey.has(key)) refuse(`${key} is already on line ${lineOfKey.get(key)}`);
      else if (key === "load") config.loadMbps = parseLoad(value);
      else if (key === "req_size_dist") config.sizes = value;
      else config.requests = whole(value, 1, Number.MAX_SAFE_INTEGER, key);
      lineOfKey.set(key, number);
      if (Math.max(config.servers.length, config.fanouts.length) > MAX_SERVERS) {
        refuse(`the limit is ${MAX_SERVERS} ${key} lines`);
      }
    });
  }
  const missing = KEYS.find((key) => key !== "num_reqs" && !lineOfKey.has(key));
  if (missing) throw new FormatError(`${name} has no ${missing} line`);
  for (const [i, { fanout }] of config.fanouts.entries()) {
    atLine(name, fanoutLines[i], () => {
      const { length } = config.servers;
      if (fanout > length) refuse(`a fan-out of ${fanout} needs as many servers, not ${length}`);
    });
  }
  return config;
}
