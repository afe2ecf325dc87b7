// A morning in a small office, built packet by packet.

import {
  arp,
  build,
  ethernet,
  icmp,
  ipv4,
  ipv6,
  type Packet,
  type Part,
  tcp,
  udp,
} from "../../mod.ts";

interface Host {
  mac: string;
  ip: string;
}

const ROUTER = "02:00:00:00:00:fe";
const remote = (ip: string): Host => ({ mac: ROUTER, ip });
const [WEB, WEB6, RESOLVER, PRINTER] = [
  "198.51.100.80",
  "2001:db8:2::80",
  "198.51.100.53",
  "198.51.100.23",
].map(remote);

function between(from: Host, to: Host, ...parts: Part[]): Packet {
  const ip = from.ip.includes(":") ? ipv6 : ipv4;
  return build(
    ethernet({ src: from.mac, dst: to.mac }),
    ip({ src: from.ip, dst: to.ip }),
    ...parts,
  );
}

/** A whole connection, in which the client and the server speak in turn. */
function* connection(
  client: Host,
  server: Host,
  ports: [number, number],
  speeches: string[],
): Generator<Packet> {
  const hosts = [client, server], next = [ports[0] * 7919, ports[0] * 104_729 % 2 ** 32];
  const segment = (side: number, flags: string, data = ""): Packet => {
    const header = { srcPort: ports[side], dstPort: ports[1 - side], seq: next[side], flags };
    next[side] += data.length + (/[SF]/.test(flags) ? 1 : 0);
    return between(
      hosts[side],
      hosts[1 - side],
      tcp({ ...header, ack: flags === "S" ? 0 : next[1 - side] }),
      data,
    );
  };
  yield* [segment(0, "S"), segment(1, "SA"), segment(0, "A")];
  for (const [turn, speech] of speeches.entries()) {
    for (const piece of speech.match(/[^]{1,1400}/g)!) yield segment(turn % 2, "PA", piece);
    yield segment(1 - turn % 2, "A");
  }
  yield* [segment(0, "FA"), segment(1, "FA"), segment(0, "A")];
}

function* lookUp(client: Host, id: number): Generator<Packet> {
  const question = "03777777076578616d706c6503636f6d0000010001",
    idHex = id.toString(16).padStart(4, "0");
  const answer = "c00c000100010000012c0004c6336450";
  yield between(
    client,
    RESOLVER,
    udp({ srcPort: 50000 + id, dstPort: 53 }),
    Uint8Array.fromHex(`${idHex}01000001000000000000${question}`),
  );
  yield between(
    RESOLVER,
    client,
    udp({ srcPort: 53, dstPort: 50000 + id }),
    Uint8Array.fromHex(`${idHex}81800001000100000000${question}${answer}`),
  );
}

function* desk(n: number): Generator<Packet> {
  const mac = `02:00:00:00:01:${n.toString(16).padStart(2, "0")}`,
    client = { mac, ip: `10.0.0.${n}` };
  const request = `GET /page/${n} HTTP/1.1\r\nHost: www.example.com\r\n\r\n`,
    page = "<p>Hello</p>\n".repeat(100 * (1 + n % 9));
  const response = `HTTP/1.1 200 OK\r\nContent-Length: ${page.length}\r\n\r\n${page}`;
  yield build(
    ethernet({ src: mac, dst: "ff:ff:ff:ff:ff:ff" }),
    arp({ senderMac: mac, senderIp: client.ip, targetIp: "10.0.0.254" }),
  );
  yield build(
    ethernet({ src: ROUTER, dst: mac }),
    arp({
      operation: 2,
      senderMac: ROUTER,
      senderIp: "10.0.0.254",
      targetMac: mac,
      targetIp: client.ip,
    }),
  );
  yield* lookUp(client, n);
  yield between(client, WEB, icmp({ id: n, sequence: 1 }), "are you there?");
  yield between(WEB, client, icmp({ type: 0, id: n, sequence: 1 }), "are you there?");
  if (n % 4 === 0) {
    yield* connection({ mac, ip: `2001:db8:1::${n}` }, WEB6, [40000 + n, 80], [request, response]);
  } else yield* connection(client, WEB, [40000 + n, 80], [request, response]);
  if (n % 10 === 0) {
    yield* connection(client, PRINTER, [41000 + n, 23], ["admin\r\n", "Password: "]);
  }
}

/** ARP, DNS, ping and web traffic of 100 desks, and a few telnet logins. */
export function officeTraffic(): Packet[] {
  const packets = Array.from({ length: 100 }, (_, n) => [...desk(n + 1)]).flat();
  for (const [i, packet] of packets.entries()) {
    packet.seconds = 1_700_000_000 + Math.floor(i / 1000);
    packet.nanos = i % 1000 * 1e6;
  }
  return packets;
}
