// Between which ports, in which version of IP and to which services a scenario's connections go.

import { OptionError, quote } from "../../codecs/base/errors.ts";
import { whole } from "../core/values/figures.ts";
import { type Identity, IP_VERSIONS, parseHostAddress, versionOf } from "../hosts/options.ts";
import { type Conversation, type Matrix, MAX_CELLS } from "./options.ts";
import { parsePermit, type Way } from "./policy.ts";
import { parseServiceRange, type Service } from "./services.ts";

export function hasVersion({ addresses }: Identity, ipVersion: number): boolean {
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
    names.every((name) => hasVersion(identities.get(name)!, ipVersion))
  );
  if (found) return found;
  const ports = names.map((name) => quote(name)).join(" and ");
  const need = wanted ? `an IPv${wanted} address` : "addresses of one version of IP";
  throw new OptionError(prefix.slice(0, -1), `needs ${need} on ${ports}`);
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
      IP_VERSIONS.filter((ipVersion) =>
        hasVersion(client, ipVersion) && hasVersion(server, ipVersion)
      )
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
