import assert from "node:assert/strict";
import { PRIMARY, SECONDARY } from "../codecs/packets/batch.ts";
import { arp, type EditOptions, ipv4, ipv6, type Packet, tcp, udp, vlan } from "../mod.ts";
import {
  assertSamePackets,
  edited,
  filler,
  frame,
  header,
  mpls,
  withTrailer,
} from "./support/editing.ts";
import { captureBytes, hex, snapped } from "./support/packets.ts";
import { run, scratch } from "./support/process.ts";

async function routed(script: string, packet: Packet, more: EditOptions = {}, side = PRIMARY) {
  using dir = scratch();
  return await edited({ ...more, fragroute: dir.write("script", script) }, [packet], side);
}

const DATA = filler(40), ACK = { flags: "A", seq: 1000, ack: 7 };
const SEGMENT = frame(ipv4(), tcp(ACK), DATA), SEGMENT6 = frame(ipv6(), tcp(ACK), DATA);
const fragmentOf = (from: number, to: number, ...outer: Parameters<typeof frame>) =>
  frame(
    ...outer,
    ipv4({ protocol: 6, fragmentOffset: from, moreFragments: to < 60 }),
    SEGMENT.bytes.slice(34 + from, 34 + to),
  );
const ROUTE = "20010db8000000000000000000000009";

// deno-fmt-ignore
const ROWS: [script: string, input: Packet, output: Packet[]][] = [
  ["ip_frag 16", SEGMENT, [fragmentOf(0, 24), fragmentOf(24, 40), fragmentOf(40, 56), fragmentOf(56, 60)]],
  ["ip_frag 32\norder reverse", frame(vlan(), mpls, ipv4({ dontFragment: true }), tcp(ACK), DATA), [fragmentOf(32, 60, vlan(), mpls), fragmentOf(0, 32, vlan(), mpls)]],
  ["ip_frag 32\nip_frag 24\ndrop first 100", SEGMENT, [fragmentOf(24, 32), fragmentOf(32, 56), fragmentOf(56, 60)]],
  ["ip_frag 64", SEGMENT, [SEGMENT]],
  ["ip_frag 8\nip_ttl 1", frame(arp()), [frame(arp())]],
  ["ip_frag 8", snapped(SEGMENT, 60), [snapped(SEGMENT, 60)]],
  ["\ufeff# twice\r\n\r\n\tDUP last 100 # always\r\ndrop random 0\r\n", SEGMENT, [SEGMENT, SEGMENT]],
  ["ip_ttl 3\nip_tos 0x10\nip6_qos 1 1", SEGMENT, [frame(ipv4({ ttl: 3, tos: 16 }), tcp(ACK), DATA)]],
  ["ip_ttl 3\nip_tos 1\nip6_qos 2e abcde", SEGMENT6, [frame(ipv6({ hopLimit: 3, trafficClass: 0x2e, flowLabel: 0xabcde }), tcp(ACK), DATA)]],
  ["tcp_seg 24", SEGMENT6, [frame(ipv6(), tcp(ACK), DATA.slice(0, 24)), frame(ipv6(), tcp({ ...ACK, seq: 1024 }), DATA.slice(24))]],
  ["tcp_opt mss 1400\ntcp_opt wscale 7", SEGMENT, [frame(ipv4(), tcp({ ...ACK, options: hex("01030307 02040578") }), DATA)]],
  ["ip_opt raw 94 04 0000", SEGMENT, [frame(ipv4({ options: hex("94040000") }), tcp(ACK), DATA)]],
  ["ip_opt lsrr 8 192.0.2.9", SEGMENT, [frame(ipv4({ options: hex("01830708 c0000209") }), tcp(ACK), DATA)]],
  ["ip6_opt route 0 2001:db8::9", SEGMENT6, [frame(ipv6(), header(`0602 0000 00000000 ${ROUTE}`, { ipProtocol: 43 }), tcp(ACK), DATA)]],
  ["ip6_opt raw 3c 01 04", SEGMENT6, [frame(ipv6(), header("0600 0104 00000000", { ipProtocol: 60 }), tcp(ACK), DATA)]],
  ["tcp_chaff null", frame(ipv4(), udp(), DATA), [frame(ipv4(), udp(), DATA)]],
];
for (const [script, input, output] of ROWS) {
  Deno.test(`fragroute ${JSON.stringify(script)}`, async () => {
    assertSamePackets((await routed(script, input)).packets, output);
  });
}

Deno.test("fragdir chooses the side", async () => {
  const count = async (side: number) =>
    (await routed("dup first 100", SEGMENT, { fragdir: "s2c" }, side)).packets.length;
  assert.deepEqual([await count(PRIMARY), await count(SECONDARY)], [1, 2]);
});

Deno.test("of two overlapping pieces, the named one holds the true data", async () => {
  for (const favour of ["old", "new"]) {
    const { packets } = await routed(`tcp_seg 8 ${favour}`, SEGMENT);
    const assemble = (inOrder: Packet[]) => {
      const stream = new Uint8Array(40);
      for (const packet of inOrder) stream.set(packet.payload!, packet.tcp!.seq - 1000);
      return stream;
    };
    const [lastWins, firstWins] = [assemble(packets), assemble(packets.toReversed())];
    assert.deepEqual(favour === "new" ? lastWins : firstWins, DATA);
    assert.notDeepEqual(favour === "new" ? firstWins : lastWins, DATA);
  }
});

const CHAFF: [script: string, text: RegExp][] = [
  ["tcp_chaff cksum", /incorrect.*seq 1000:1040/],
  ["tcp_chaff null", /Flags \[none\].*\(correct\)/],
  ["tcp_chaff paws", /\(correct\).*TS val 0 ecr 0/],
  ["tcp_chaff rexmit", /\(correct\), seq 1000:1040/],
  ["tcp_chaff seq", /\(correct\), seq 666:706, ack 666/],
  ["tcp_chaff syn", /Flags \[S\].*\(correct\).*length 0/],
  ["tcp_chaff 2", /ttl 2,[^]*\(correct\)/],
  ["ip_chaff dup", /ttl 64.*length 80\)/],
  ["ip_chaff opt", /options \(.*bad length/],
  ["ip_chaff 2", /ttl 2,.*length 80\)/],
];
for (const [script, text] of CHAFF) {
  Deno.test(`${script} adds one packet, which tcpdump reads as such`, async () => {
    const { packets } = await routed(script, SEGMENT);
    const chaff = packets.filter((packet) => packet.bytes.toHex() !== SEGMENT.bytes.toHex());
    assert.deepEqual([packets.length, chaff.length], [2, 1]);
    assert.match((await run(["tcpdump", "-nvSr-"], { stdin: captureBytes(chaff) })).out, text);
  });
}

Deno.test("tshark reassembles shuffled fragments of both IP versions", async () => {
  const datagrams = [ipv4({ options: hex("07070400000000") }), ipv6()].map((ip) =>
    routed("ip_frag 16\norder random", frame(ip, udp(), filler(100)))
  );
  const packets = (await Promise.all(datagrams)).flatMap((result) => result.packets);
  const fields =
    "-o udp.check_checksum:TRUE -Y udp -T fields -e udp.checksum.status -e udp.payload";
  const { out } = await run(`tshark -n -r - ${fields}`.split(" "), {
    stdin: captureBytes(packets),
  });
  assert.equal(packets.length, 14);
  assert.equal(out, `1\t${filler(100).toHex()}\n`.repeat(2));
});

Deno.test("echo and print give lines, and delay a warning", async () => {
  const { lines, warnings } = await routed("echo a  b\nprint\ndelay first 5", SEGMENT);
  assert.equal(lines[0], "a b");
  assert.match(lines[1], /192.0.2.1.1024 > 192.0.2.2.80: Flags \[\.\], seq 1000:1040/);
  assert.match(warnings[0], /line 3: delay does nothing/);
});

Deno.test("a bad directive is refused with its line", async () => {
  const bad = ["ip_frag 9", "ip_frag", "frag 8", "order up", "dup last 101", "ip_ttl 1 2"];
  for (const line of [...bad, "ip_opt lsrr 4", "tcp_opt raw xyz", "constructor"]) {
    await assert.rejects(routed(`# first\n${line}`, SEGMENT), /line 2: expected/, line);
  }
  await assert.rejects(
    routed("ip_chaff dup\n".repeat(40), withTrailer(SEGMENT, "00".repeat(9000))),
    /more than \d+ pieces/,
  );
});
