// The rules of --include and --exclude.

import type { Batch } from "../../../codecs/packets/batch.ts";
import { NetworkSet } from "../../../codecs/edit/networks.ts";
import { OptionError, quote } from "../../../codecs/base/errors.ts";
import { Layout } from "../../../codecs/packets/layout.ts";
import { IPV4_DST, IPV4_SRC } from "../../../codecs/protocols/network/ipv4.ts";
import { IPV6_DST, IPV6_SRC } from "../../../codecs/protocols/network/ipv6.ts";

/** Whether packet `i` passes. It suits `batch.keep`. */
export type PacketTest = (batch: Batch, i: number) => boolean;

export interface RuleOptions {
  include?: string;
  exclude?: string;
}

/**
 * The test for a rule, or `undefined` without one. A rule is `S:`, `D:`, `B:` or `E:` with networks
 * (packets other than IP always pass), `F:` with a filter, or packet numbers, with or without `P:`.
 */
export async function ruleTest({ include, exclude }: RuleOptions): Promise<PacketTest | undefined> {
  if (include !== undefined && exclude !== undefined) {
    throw new OptionError("include", "does not go with exclude");
  }
  const rule = include ?? exclude, wanted = include !== undefined;
  if (rule === undefined) return undefined;
  const option = wanted ? "include" : "exclude";
  const [, letter = "P", text] = /^\s*(?:([a-z])\s*:)?(.*)$/is.exec(rule)!;
  const kind = letter.toUpperCase();
  if ("SDBE".includes(kind)) return addressTest(kind, new NetworkSet(option, text), wanted);
  if (kind === "P") {
    const listed = parseNumberList(option, text);
    return (batch, i) => listed(batch.number[i]) === wanted;
  }
  if (kind !== "F") {
    throw new OptionError(option, `expected S:, D:, B:, E:, P: or F:, got ${quote(rule)}`);
  }
  const filter = new (await import("../pipeline/filter.ts")).Filter(text);
  return (batch, i) => (filter.prepare(batch), filter.matches(batch, i) === wanted);
}

function addressTest(kind: string, networks: NetworkSet, wanted: boolean): PacketTest {
  const layout = new Layout();
  return (batch, i) => {
    const { ipVersion, network } = layout.of(batch, i), { view } = batch, isIpv4 = ipVersion === 4;
    if (ipVersion === 0) return true;
    const source = kind !== "D" &&
      networks.has(view, network + (isIpv4 ? IPV4_SRC : IPV6_SRC), ipVersion);
    const destination = kind !== "S" &&
      networks.has(view, network + (isIpv4 ? IPV4_DST : IPV6_DST), ipVersion);
    return (kind === "B" ? source && destination : source || destination) === wanted;
  };
}

/** Reads `1-5,9,72-`, where `72-0` also means "to the end". */
export function parseNumberList(option: string, text: string): (number: number) => boolean {
  const ranges = text.split(",").map((part) => {
    const [, from, dash, to] = /^(\d+)\s*(?:(-)\s*(\d*))?$/.exec(part.trim()) ?? [];
    const low = Number(from), high = dash ? Number(to) || Infinity : low;
    if (low <= high) return { low, high };
    throw new OptionError(
      option,
      `expected packet numbers as in 1-5,9,72-, got ${quote(part)}${
        /[a-z]/i.test(part) ? "; a filter starts with F:" : ""
      }`,
    );
  }).sort((a, b) => a.low - b.low);
  // With each range reaching as far as any before it, only the last that starts in time matters.
  for (let n = 1; n < ranges.length; n++) {
    ranges[n].high = Math.max(ranges[n].high, ranges[n - 1].high);
  }
  return (number) => {
    let started = 0;
    for (let end = ranges.length; started < end;) {
      const middle = started + end >> 1;
      if (ranges[middle].low <= number) started = middle + 1;
      else end = middle;
    }
    return started > 0 && number <= ranges[started - 1].high;
  };
}
