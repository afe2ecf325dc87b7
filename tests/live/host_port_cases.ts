// Run by host_port_test.ts, in a lab with a Linux router between `lan` and `wan`.

import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import * as kit from "../../mod.ts";
import { answerOf, questionOf } from "../../tools/scripting/host_port/matching.ts";
import { openFrame } from "../../tools/scripting/host_port/framing.ts";
import { Draft } from "../../codecs/edit/draft.ts";
import { portsOf } from "./routers.ts";

const { arp, build, dns, ethernet, icmp, icmpv6, ipv4, ipv6, openPort, tcp, udp } = kit;
const PORTS = portsOf(["lan", "wan"], { ipv6: true });
const open = (name: string) => openPort(name, PORTS[name]);
const ROUTER = ipv4({ dst: "10.1.0.254" }), ROUTER_6 = ipv6({ dst: "fd01::fe" });
const FAR = ipv4({ dst: "10.2.0.1" }), FAR_6 = ipv6({ dst: "fd02::1" });
const PATIENT = { timeout: 20 }, BRIEF = { timeout: "200ms" };
const times = <T>(length: number, make: (n: number) => T) =>
  Array.from({ length }, (_, n) => make(n));
const ip = (...args: string[]) => new Deno.Command("ip", { args }).output();

// deno-fmt-ignore
const ANSWERS: [kit.Packet, RegExp][] = [
  [build(ethernet(), arp({ targetIp: "10.1.0.254" })), /Reply 10.1.0.254 is-at/],
  [build(arp({ targetIp: "10.1.0.254" })), /Reply 10.1.0.254 is-at/],
  [build(ipv6(), icmpv6({ type: 135, target: "fd01::fe" })), /advertisement, tgt is fd01::fe/],
  [build(ROUTER, icmp({ id: 5, sequence: 6 })), /10.1.0.254 > 10.1.0.1: ICMP echo reply, id 5, seq 6/],
  [build(ROUTER, icmp(), new Uint8Array(1472)), /echo reply.*length 1480/],
  [build(ROUTER, icmp({ type: 13, sequence: 2 }), new Uint8Array(12)), /time stamp reply/],
  [build(ethernet(), ROUTER_6, icmpv6({ sequence: 7 })), /fd01::fe > fd01::1: ICMP6, echo reply.*seq 7/],
  [build(ipv6({ dst: "ff02::1" }), icmpv6()), /echo reply/],
  [build(FAR, icmp()), /10.2.0.1 > 10.1.0.1: ICMP echo reply/],
  [build(FAR_6, icmpv6()), /fd02::1 > fd01::1: ICMP6, echo reply/],
  [build(ipv4({ src: "10.1.0.77", dst: "10.1.0.254" }), icmp()), /> 10.1.0.77: ICMP echo reply/],
  [build(ROUTER, tcp({ dstPort: 80, seq: 9 })), /Flags \[S\.\].* ack 10,/],
  [build(ROUTER_6, tcp({ dstPort: 80 })), /Flags \[S\.\]/],
  [build(ROUTER, tcp({ dstPort: 81, seq: 0xffffffff })), /Flags \[R\.\].* ack 0,/],
  [build(ROUTER, tcp({ dstPort: 82, flags: "A", ack: 55 })), /Flags \[R\], seq 55/],
  [build(ROUTER, udp({ dstPort: 7 })), /udp port 7 unreachable/],
  [build(ROUTER, udp({ dstPort: 5353 }), dns({ id: 3 })), /udp port 5353 unreachable/],
  [build(ROUTER_6, udp({ dstPort: 7 })), /unreachable port/],
  [build(ipv4({ dst: "10.1.0.254", protocol: 253 }), "x"), /protocol 253 unreachable/],
  [build(FAR, tcp({ dstPort: 3 })), /admin prohibited/],
  [build(ipv4({ dst: "10.2.0.1", ttl: 1 }), icmp()), /10.1.0.254 > .*time exceeded/],
  [build(ipv6({ dst: "fd02::1", hopLimit: 1 }), udp()), /fd01::fe > .*time exceeded/],
];

Deno.test("each kind of request gets its own answer, alone and among the others", async () => {
  using lan = await open("lan"), _ = await open("wan");
  const together = await lan.requestAll(ANSWERS.map(([packet]) => packet), PATIENT);
  for (const [n, [packet, expected]] of ANSWERS.entries()) {
    assert.match(`${together[n]}`, expected);
    assert.match(`${await lan.request(packet, PATIENT)}`, expected);
  }
});

Deno.test("answers that come out of order, in fragments or never are not mixed up", async () => {
  using lan = await open("lan"), wan = await open("wan");
  const query = (id: number) => build(ROUTER, udp({ dstPort: 53 }), dns({ id }));
  const replies = await lan.requestAll([query(1), query(2)], PATIENT);
  assert.deepEqual(replies.map((reply) => [reply!.dns!.id, reply!.dns!.response]), [[1, true], [
    2,
    true,
  ]]);

  const probe = (ttl: number) => build(ipv4({ dst: "10.2.0.1", ttl }), udp({ dstPort: 6 }));
  const hops = lan.requestAll([probe(1), probe(2)], { timeout: 1 });
  const { udp: seen, ipv4: sender } = (await wan.next((p) => p.udp?.dstPort === 6, PATIENT))!;
  const back = udp({ srcPort: 6, dstPort: seen!.srcPort });
  await wan.send(build(ipv4({ dst: sender!.src }), udp({ srcPort: 7, dstPort: seen!.srcPort })));
  await wan.send(build(ipv4({ dst: sender!.src }), back, new Uint8Array(4000)));
  assert.deepEqual((await hops).map((answer) => answer?.payload?.length), [undefined, 4000]);
  assert.equal((await lan.next((p) => p.udp, PATIENT))?.udp?.srcPort, 7);

  assert.equal(await lan.request(build(FAR, udp({ dstPort: 4 })), BRIEF), undefined);
  const lossy = build(ROUTER, udp({ dstPort: 8 }));
  assert.ok(await lan.request(lossy, { timeout: 0.5, retries: 2 }));
  assert.equal(await lan.request(lossy, { ...BRIEF, retries: 1 }), undefined);
});

Deno.test("an error that quotes eight bytes finds its DNS query, and a wrong ACK finds no SYN", () => {
  const asked = (packet: kit.Packet) => questionOf({ frame: build(ethernet(), packet).bytes });
  const heard = (...parts: Parameters<typeof build>) =>
    answerOf(openFrame(new Draft(), build(ethernet(), ...parts).bytes))!;
  const [one, two] = [1, 2].map((id) => build(ROUTER, udp({ dstPort: 53 }), dns({ id })));
  const { keys } = heard(ipv4(), icmp({ type: 11 }), one.bytes.subarray(0, 28));
  assert.deepEqual([one, two].map((query) => keys.includes(asked(query).shortKey!)), [true, false]);
  const syn = asked(build(ipv4(), tcp({ seq: 100 })));
  const fits = (ack: number) => heard(ipv4(), tcp({ flags: "SA", ack })).fits!(syn);
  assert.deepEqual([100, 101, 102].map(fits), [false, true, false]);
});

Deno.test("all ports and a network are scanned whole, and a rate holds", async () => {
  using lan = await openPort("lan", { address: ["10.1.0.1/24", "10.9.0.1/16"] });
  const syn = build(ROUTER, tcp({ srcPort: 2000 })), view = new kit.TcpView();
  const syns = times(65_535, (n) => {
    const bytes = syn.bytes.slice();
    view.moveTo(bytes, 20, bytes.length);
    view.dstPort = n + 1;
    return new kit.Packet(bytes, { linkType: syn.linkType });
  });
  const ports = await lan.requestAll(syns, PATIENT);
  assert.ok(ports.every((answer, n) => answer?.tcp?.srcPort === n + 1));
  assert.deepEqual(ports.filter((p) => p!.tcp!.flags === "SA").map((p) => p!.tcp!.srcPort), [80]);
  const questions = times(
    4096,
    (n) => build(arp({ targetIp: `10.9.${192 + (n >> 8)}.${n & 255}` })),
  );
  const found = (await lan.requestAll(questions, { timeout: 0.5 })).flatMap((p) => p?.arp ?? []);
  assert.deepEqual(found.map((p) => [p.senderIp, p.targetIp]), [["10.9.200.7", "10.9.0.1"]]);

  const began = performance.now();
  const pongs = await lan.requestAll(times(41, () => build(ROUTER, icmp())), {
    ...PATIENT,
    rate: 100,
  });
  assert.ok(pongs.every(Boolean) && performance.now() - began >= 400);
});

Deno.test("what came before `next` is kept, up to a bound, and a busy script loses no answer", async () => {
  using lan = await open("lan"), wan = await open("wan");
  const numbered = (srcPort: number) => build(FAR, udp({ srcPort }));
  const filler = numbered(1);
  for (let n = 1; n <= 10_005; n++) await lan.send(n < 10 || n === 9000 ? numbered(n) : filler);
  await lan.request(build(FAR, icmp()), PATIENT);
  await sleep(20);
  const { missed, captureDrops } = wan.stats;
  assert.ok(missed >= 6 && missed < 20 && captureDrops === 0, `${missed}, ${captureDrops}`);
  assert.equal((await wan.next((p) => p.udp?.srcPort === 9000))?.ipv4?.src, "10.1.0.1");
  assert.equal(await wan.next((p) => p.udp?.srcPort === 9000, BRIEF), undefined);
  assert.equal((await wan.next((p) => p.udp))?.udp?.srcPort, 7);
  await assert.rejects(wan.next(() => assert.fail("the test's own")), /the test's own/);

  await lan.request(build(ROUTER, icmp()), PATIENT);
  const pong = lan.request(build(ROUTER, icmp()), { timeout: "100ms" });
  await lan.send(numbered(1));
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);
  assert.ok(await pong);
});

Deno.test("a silent next hop is an error, but not among the hosts of a sweep", async () => {
  const warnings: string[] = [];
  const onWarning = (message: string) => warnings.push(message);
  using lan = await openPort("lan", { address: "10.1.0.1/24", gateway: "10.1.0.9", onWarning });
  const ping = (dst: string) => build(ipv4({ dst }), icmp());
  const [sweep] = await Promise.all([
    lan.requestAll(["10.1.0.3", "10.1.0.254", "10.1.0.4"].map(ping), PATIENT),
    assert.rejects(
      lan.request(ping("10.2.0.1")),
      /the gateway 10.1.0.9 does not answer ARP on "lan"/,
    ),
    assert.rejects(lan.requestAll(["10.1.0.254", "10.2.0.1"].map(ping)), /the gateway 10.1.0.9/),
    assert.rejects(lan.send(ping("10.1.0.5")), /DeviceError: 10.1.0.5 does not answer ARP/),
  ]);
  assert.deepEqual(sweep.map(Boolean), [false, true, false]);
  assert.match(warnings.join(), /^nothing was sent to 2 silent neighbours; 10.1.0.3 /);
});

Deno.test("bad arguments, a link that is down and a closed port are named", async () => {
  await assert.rejects(openPort("lan", { address: "10.1.0.300" }), /OptionError: address/);
  await assert.rejects(openPort("none0"), /DeviceError: .*none0/);
  using lan = await openPort("lan", { address: "10.1.0.1/24" });
  const ping = build(ROUTER, icmp());
  await assert.rejects(lan.request(ping, { timeout: "soon" }), /timeout: expected seconds/);
  await assert.rejects(lan.request(ping, { rate: 1 }), /rate/);
  await assert.rejects(lan.requestAll(ping), /packets: expected an array/);
  await assert.rejects(lan.send(ping.bytes), /packet: expected what build/);
  await assert.rejects(lan.send(build(udp())), /must start with an Ethernet, IP or ARP header/);
  await assert.rejects(lan.send(build(ethernet(), new Uint8Array(65_536))), /MTU of "lan"/);
  await assert.rejects(lan.request(build(FAR_6, udp())), /is IPv6, and "lan" was given no such/);
  await assert.rejects(lan.request(build(ethernet({ type: 0x88b5 }))), /use send\(\) and next/);
  assert.ok(await lan.request(ping, PATIENT));
  await ip("link", "set", "lan", "down");
  await assert.rejects(lan.request(ping), /cannot send on "lan": .*down/);
  const waiting = lan.next(() => false), cut = lan.request(ping);
  lan[Symbol.dispose]();
  assert.equal(await waiting, undefined);
  await assert.rejects(cut, /the port "lan" has been closed/);
  await assert.rejects(lan.send(ping), /has been closed/);
});
