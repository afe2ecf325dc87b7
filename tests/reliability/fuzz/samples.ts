// Good inputs of each format, from pktkit's own builders and its examples.

import { gzipSync, zstdCompressSync } from "node:zlib";
import { concatBytes } from "../../../codecs/base/bytes.ts";
import { Cache } from "../../../codecs/files/cache.ts";
import { build, ethernet, http, ipv4, ipv6, tcp, tls, udp, vlan } from "../../../mod.ts";
import { SAMPLE } from "../../flows/sample.ts";
import { connection, datagram } from "../../flows/support.ts";
import { DHCP, DHCP6 } from "../../printers/samples/dhcp.ts";
import { DNS } from "../../printers/samples/dns.ts";
import { runResult, searchResult } from "../../report/support.ts";
import { captureBytes, timed } from "../../support/packets.ts";
import { ROOT } from "../../support/process.ts";
import { cryptoFrame, sealInitial } from "../../support/quic.ts";

export const example = (name: string) => Deno.readTextFileSync(`${ROOT}examples/${name}`);

const PACKETS = timed([
  build(ethernet(), ipv4(), tcp({ flags: "S" })),
  build(ethernet(), vlan({ id: 5 }), ipv4(), udp(), new Uint8Array(40)),
  build(ethernet(), ipv6(), tcp({ flags: "A" }), new Uint8Array(40)),
]);
export const PCAP = captureBytes(PACKETS);
const PCAPNG = captureBytes(PACKETS, "pcapng");
export const CAPTURES = [
  PCAP,
  captureBytes(PACKETS, "nano"),
  PCAPNG,
  concatBytes([PCAPNG, PCAPNG]),
  new Uint8Array(gzipSync(PCAP)),
  new Uint8Array(zstdCompressSync(PCAPNG)),
];

const hello = build(tls({ clientHello: { serverName: "a.example", alpn: ["h2"] } })).bytes;
export const WEB_PAYLOADS = [
  build(http({ method: "POST", host: "a.example" }), "body").bytes,
  hello,
  build(tls({ serverHello: { alpn: "h2" }, records: [{ length: 9 }, {}] })).bytes,
  sealInitial(cryptoFrame(hello.subarray(5))),
];

const { segment } = connection(), tunnelled = { outer: [ethernet(), ipv4({ protocol: 143 })] };
const fragments = [datagram(4, 1, hello), datagram(6, 2, hello), datagram(4, 3, hello, tunnelled)];
export const FLOW_CAPTURES = [
  SAMPLE,
  [40, 0, 20].map((at) => segment(0, at, hello.subarray(at, 2 * at + 30))),
  fragments.flatMap(({ fragment, size }) => [fragment(16, size), fragment(0, 24)]),
  [build(ethernet(), ipv4(), udp({ dstPort: 443 }), WEB_PAYLOADS[3])],
].map((packets) => captureBytes(timed(packets)));

export const SERVICE_PAYLOADS = [...DNS, ...DHCP, ...DHCP6].map(({ payload }) => payload!);

const cache = Object.assign(new Cache(), { comment: "three packets" });
for (const direction of [0, 1, 2]) cache.push(direction);
export const CACHE = cache.encode();

export const RESULTS = [runResult([1000, 2e6], { lost: 1, rank: 1 }), searchResult(1000, 1)]
  .map((result) => JSON.stringify(result, null, 1))
  .concat(
    ["0.1.0/workload", "firewall-1/run", "firewall-1/rate"].map((name) =>
      Deno.readTextFileSync(`${ROOT}tests/fixtures/${name}.json`)
    ),
  );

export const TIMED_TRACE = "0.5 1000\n0.75 64\n1.0 1500\n2.5 576\n";
export const HEADER_TRACE = "167772161\t3221226064\t50000\t443\t6\t1\n10.0.66.1 1.2.3.4 1 2 17 0\n";
export const FILTER =
  "# Web and names\ntcp port 80 or\n(udp and src net 10.0.0.0/8 and ip[8] > 1)\n";
export const SERVICES = "http 80/tcp www # The web\ndomain 53/udp\n";

export const OPTIONS = `# Saved options
[tcprewrite]
ttl = +5
portmap = "80:8080,1000-2000:53"
pnat 10.0.0.0/8:192.0.2.0/24
enet-dmac: 02:00:00:00:00:09
mtu = 1400
seed = 7
only = 'udp port 53' # Names
fixcsum
`;

export const KEY = `# For the lab
${"0123abcd".repeat(4)}
${"4567 89EF ".repeat(4)}
`;

export const FRAGROUTE = `# Overlaps
tcp_seg 16 new
tcp_chaff paws
tcp_opt mss 1400
ip_frag 24 old
ip_opt lsrr 4 192.0.2.9
ip6_opt raw 3c 00 00
ip_ttl 9
dup random 50
order reverse
`;

export const SECRETS = `# Keys
0x1234@192.0.2.2 aes128-hmac96:0x000102030405060708090a0b0c0d0e0f # The office
7@2001:db8::2 3des:secret, des:other
ikev2 I 0x0001020304050607 0x08090a0b0c0d0e0f sha1:0x00 aes256:0x0102
`;

export const MIB = `PROBE-MIB DEFINITIONS ::= BEGIN
IMPORTS enterprises FROM SNMPv2-SMI; -- A comment
probe OBJECT IDENTIFIER ::= { enterprises 32473 }
probeCount OBJECT-TYPE
  SYNTAX Counter32
  DESCRIPTION "Packets so far"
  ::= { probe counters(1) 2 }
END
`;

export const SCENARIO = `version = 1
[[streams]]
name = "captured"
capture = "good.pcap"
loop = 2
multiplier = 2
edit = { ttl = "-1", mtu = 1000 }
[[streams]]
name = "probes"
classbench = { filters = "office.filters", scale = 2, a = 1, b = 0.1, firstMatch = "1-3" }
pps = 100
[[streams]]
name = "varied"
template = { size = { range = [100, 200] }, vlan = { id = { cycle = [1, 2] } }, ipv6 = {} }
pps = 100
burst = 4
count = 10
`;
