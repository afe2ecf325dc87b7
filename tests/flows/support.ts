// Fragments, conversations and disorder for the tests of flows.

import {
  build,
  ethernet,
  ipv4,
  ipv6,
  ipv6Fragment,
  ipv6HopByHop,
  tcp,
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

/** Makes the packets of a TCP connection. Offsets count from each side's first byte. */
export function connection(
  { port = 40000, service = 80, isns = [1000, 5000], v6 = false, outer = [] } = {},
) {
  const hosts = v6 ? ["2001:db8::9", "2001:db8::2"] : ["10.0.0.9", "10.0.0.2"],
    ports = [port, service];
  function segment(side, offset, data = "", flags = "A", acked = 0) {
    const ip = (v6 ? ipv6 : ipv4)({ src: hosts[side], dst: hosts[1 - side] });
    const [seq, ack] = [
      isns[side] + 1 + offset >>> 0,
      flags.includes("A") ? isns[1 - side] + 1 + acked >>> 0 : 0,
    ];
    const header = tcp({ srcPort: ports[side], dstPort: ports[1 - side], seq, ack, flags });
    return build(...outer, ethernet(), ip, header, data);
  }
  const handshake = [segment(0, -1, "", "S"), segment(1, -1, "", "SA"), segment(0, 0)];
  /** The two FINs, after so many bytes from each side. */
  const close = (
    sent,
    answered = 0,
  ) => [segment(0, sent, "", "FA", answered), segment(1, answered, "", "FA", sent + 1)];
  return { segment, handshake, close };
}

export const bytesOf = (readable) => new Response(readable).bytes();
export const textOf = (readable) => new Response(readable).text();
