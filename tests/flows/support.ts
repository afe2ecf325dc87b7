// Fragments, conversations and disorder for the tests of flows.

import {
  build,
  ethernet,
  ipv4,
  ipv6,
  ipv6Fragment,
  ipv6HopByHop,
  udp,
  vlan,
} from "../../codecs/mod.ts";

export const randomBytes = (random, size) => Uint8Array.from({ length: size }, () => random(256));

export function shuffled(random, items) {
  return items.map((item) => [random(1e9), item]).sort((a, b) => a[0] - b[0]).map(([, item]) =>
    item
  );
}

/** Ranges that cover `[0, size)`, starting at multiples of `unit`, some overlapping or repeated. */
export function ranges(random, size, unit = 1) {
  const all = [];
  for (let start = 0; start < size;) {
    const end = Math.min(size, start + unit * (1 + random(200 / unit)));
    all.push([Math.max(0, start - (random(4) ? 0 : unit * random(20))), end]);
    if (random(8) === 0) all.push(all.at(-1));
    start = end;
  }
  return all;
}

/** A UDP datagram, and a function that gives any range of it as a fragment. */
export function datagram(version, id, payload, { tag, outer = [] } = {}) {
  const link = [...outer, ethernet(), ...tag ? [vlan({ id: tag })] : []];
  const whole = version === 4
    ? build(...link, ipv4({ id }), udp(), payload)
    : build(...link, ipv6(), ipv6HopByHop(), udp(), payload);
  const data = whole.bytes.slice(-payload.length - 8);
  function fragment(start, end, bytes = data.subarray(start, end)) {
    const fields = { id, fragmentOffset: start, moreFragments: end < data.length };
    return version === 4
      ? build(...link, ipv4({ ...fields, protocol: 17 }), bytes)
      : build(...link, ipv6(), ipv6HopByHop(), ipv6Fragment({ ...fields, nextHeader: 17 }), bytes);
  }
  return { whole, size: data.length, fragment };
}
