// Seeded packets and edits, for the property test and the comparisons with the originals.

import { formatIpv4, formatIpv6, formatMac } from "../../codecs/base/addresses.ts";
import { arp, build, ethernet, icmp, icmpv6, ipv4, ipv6, tcp, udp, vlan } from "../../mod.ts";
import type { EditOptions, Part } from "../../mod.ts";
import { header, mpls, pppoe } from "./editing.ts";
import { hex } from "./packets.ts";

type Random = (bound: number) => number;

const pick = <T>(random: Random, ...choices: T[]) => choices[random(choices.length)];
const bytes = (random: Random, size: number) => new Uint8Array(size).map(() => random(256));

/** With `plain`, only the packets that tcprewrite 4.4 edits rightly: IPv4 and ARP. */
export function randomPacket(random: Random, plain = false) {
  const isIpv6 = !plain && random(3) === 0;
  const address = () =>
    isIpv6
      ? formatIpv6(Uint8Array.of(0x20, ...bytes(random, 15)))
      : formatIpv4(Uint8Array.of(pick(random, 10, 172, 192), 0, 0, random(12)));
  const mac = () => formatMac(Uint8Array.of(2, ...bytes(random, 5)));
  const link = ethernet({ src: mac(), dst: mac() });
  if (plain && random(10) === 0) {
    return build(link, arp({ operation: 1 + random(2), senderIp: address(), targetIp: address() }));
  }
  const ip = (): Part[] => {
    const ends = { src: address(), dst: address() };
    if (isIpv6) return [ipv6(ends)];
    return [
      ipv4({ ...ends, ttl: 1 + random(255), options: hex(pick(random, "", "", "94040000")) }),
    ];
  };
  const port = () => pick(random, 53, 80, 443, 1024 + random(4000));
  const ports = () => ({ srcPort: port(), dstPort: port() });
  const flags = pick(random, "S", "SA", "A", "PA");
  const numbers = { seq: random(2 ** 32), ack: flags === "S" ? 0 : random(2 ** 32) };
  const [control, error] = isIpv6 ? [icmpv6, 1] : [icmp, 3];
  const [protocol, ...transport] = pick<[number, ...Part[]]>(
    random,
    [6, tcp({ ...ports(), ...numbers, flags })],
    [17, udp(ports())],
    [58, control()],
    ...plain ? [] : [[58, control({ type: error }), ...ip(), udp(ports())] as [number, ...Part[]]],
  );
  const options = header(`${protocol.toString(16).padStart(2, "0")}00 010400000000`, {
    ipProtocol: 60,
  });
  const shims = plain ? [] : pick(random, [], [vlan()], [vlan(), mpls], isIpv6 ? [] : [pppoe]);
  // tcpprep takes the top bit of the sixth byte to or from port 53 for DNS's response flag.
  const payload = bytes(random, 40 + random(200)).with(5, 1);
  const extensions = isIpv6 && random(2) ? [options] : [];
  return build(
    link,
    ...shims,
    ...ip(),
    ...extensions,
    ...transport,
    payload,
  );
}

/** Some of the edits that keep a datagram's length. */
export function randomEdits(random: Random): EditOptions {
  const network = () => `${formatIpv4(bytes(random, 4))}/${random(33)}`;
  const network6 = () => `[${formatIpv6(bytes(random, 16))}/${random(129)}]`;
  const map = () => `10.0.0.0/8:${network()},0.0.0.0/0:${network()},[::/0]:${network6()}`;
  const edits: EditOptions[] = [
    pick<EditOptions>(random, { pnat: [map(), map()] }, { srcipmap: map(), dstipmap: map() }),
    { seed: random(2 ** 32) },
    { portmap: `1-2000:${random(65536)},80:${random(65536)}` },
    { tcpSequence: 1 + random(1e9) },
    { ttl: `${pick(random, "", "+", "-")}${random(256)}` },
    { tos: random(256), tclass: random(256), flowlabel: random(2 ** 20) },
    { enetMacSeed: random(1e9) },
    pick<EditOptions>(random, { enetVlan: "del" }, { enetVlan: "add", enetVlanTag: random(4096) }),
  ];
  return Object.assign({}, ...edits.filter(() => random(2)));
}
