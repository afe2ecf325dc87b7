// `deep`: each message is built afresh with the new addresses, and the edit must give the same bytes.

import assert from "node:assert/strict";
import { SECONDARY } from "../codecs/packets/batch.ts";
import * as lib from "../mod.ts";
import { MAC_A, MAC_B } from "./support/edit_cases.ts";
import { assertSamePackets, edited, frame } from "./support/editing.ts";
import { hex, snapped } from "./support/packets.ts";

const { arp, build, dhcp, dhcpv6, dns, ethernet, icmp, icmpv6, ipv4, ipv6, tcp, udp } = lib;
const OLD = { net: "10.1.2.", net6: "2001:db8:1::", low: "11", mac: MAC_A };
const NEW = { net: "198.51.100.", net6: "2001:db8:aa::", low: "22", mac: MAC_B };
const DEEP = {
  deep: true,
  pnat: "10.1.2.0/24:198.51.100.0/24,[2001:db8:1::11:0/112]:[2001:db8:aa::22:0/112]," +
    "[2001:db8:1::/48]:[2001:db8:aa::/48]",
  enetSubsmac: `${MAC_A},${MAC_B}`,
};

const macBytes = (mac) => mac.replaceAll(":", "");
const answer = ({ net, net6 }) =>
  dns({
    response: true,
    questions: [{ name: "odd.example" }],
    answers: [
      { name: "odd.example", type: "A", data: `${net}7` },
      { name: "odd.example", type: "TXT", data: "\n\x01\x02" },
      {
        name: "b",
        type: "HTTPS",
        data: {
          priority: 1,
          target: "c",
          params: { ipv4Hint: [`${net}8`], ipv6Hint: [`${net6}8`] },
        },
      },
    ],
    additionals: [{ name: "b", type: "AAAA", data: `${net6}7` }],
  });

// deno-fmt-ignore
const MESSAGES = {
  "an ARP request": ({ net, mac }) => frame(arp({ senderMac: mac, senderIp: `${net}1`, targetIp: `${net}2` })),
  "an ARP reply": ({ net, mac }) => frame(arp({ operation: 2, targetMac: mac, targetIp: `${net}2` })),
  "an ICMP redirect": ({ net }) =>
    frame(ipv4(), icmp({ type: 5, id: net === OLD.net ? 0x0a01 : 0xc633, sequence: net === OLD.net ? 0x0201 : 0x6401 }), ipv4(), udp()),
  "a solicitation": ({ net6, low, mac }) => build(
    ethernet({ src: mac, dst: `33:33:ff:${low}:00:02` }),
    ipv6({ src: `${net6}1`, dst: `ff02::1:ff${low}:2` }),
    icmpv6({ type: 135, target: `${net6}${low}:2`, options: { sourceMac: mac } }),
  ),
  "an advertisement": ({ net6, mac }) => frame(ipv6(), icmpv6({ type: 136, target: `${net6}2`, options: { targetMac: mac } })),
  "a router's advertisement": ({ net6, mac }) => frame(ipv6(), icmpv6({ type: 134, options: {
    sourceMac: mac,
    prefixes: [{ prefix: net6 }],
    routes: [{ prefix: net6, length: 52 }, { prefix: "::", length: 0 }],
    dnsServers: [{ addresses: [`${net6}53`, `${net6}54`] }],
  } })),
  "a redirect": ({ net6 }) =>
    frame(ipv6(), icmpv6({ type: 137, target: `${net6}1`, destination: `${net6}2` }), ipv6({ dst: `${net6}2` }), udp()),
  "a DHCP request": ({ net, mac }) => frame(ipv4(), udp(), dhcp({ clientMac: mac, relayIp: `${net}1`, options: {
    messageType: "request", requestedIp: `${net}9`, clientId: hex(`01${macBytes(mac)}`), relayAgent: { linkSelection: `${net}0` },
  } })),
  "a DHCP reply": ({ net, mac }) => frame(ipv4(), udp(), dhcp({ clientMac: mac, yourIp: `${net}9`, serverIp: `${net}2`, options: {
    messageType: "ack", subnetMask: "255.255.255.0", serverId: `${net}2`, routers: [`${net}1`], dnsServers: [`${net}3`, "9.9.9.9"],
    classlessRoutes: [{ destination: `${net}128/25`, router: `${net}1` }],
  } })),
  "relayed DHCPv6": ({ net6, mac }) => frame(ipv6(), udp(), dhcpv6({ type: "relayReply", linkAddress: `${net6}1`, options: {
    relayMessage: { type: "reply", options: {
      clientId: hex(`00010001 01020304 ${macBytes(mac)}`),
      serverId: hex(`00030001 ${macBytes(mac)}`),
      dnsServers: [`${net6}53`],
      ntpServers: [{ address: `${net6}123` }],
      iaNa: [{ options: { addresses: [{ address: `${net6}9` }] } }],
      iaPd: [{ options: { prefixes: [{ prefix: net6, length: 56 }] } }],
    } },
  } })),
  "DNS": (v) => frame(ipv4({ src: `${v.net}3` }), udp(), answer(v)),
  "DNS over TCP": (v) => frame(ipv6(), tcp(), answer(v)),
  "DNS after a segment with its length": (v) => frame(ipv4(), tcp({ srcPort: 53 }), build(udp(), answer(v)).bytes.subarray(8)),
};

for (const [name, message] of Object.entries(MESSAGES)) {
  Deno.test(`deep follows into ${name}`, async () => {
    const { packets, warnings } = await edited(DEEP, [message(OLD)]);
    assertSamePackets(packets, [message(NEW)]);
    assert.deepEqual(warnings, []);
    const wrapped = (v) => frame(ipv6(), udp(), lib.vxlan(), message(v).bytes);
    const inside = await edited({ ...DEEP, inner: true }, [wrapped(OLD)]);
    assertSamePackets(inside.packets, [wrapped(NEW)]);
  });
}

Deno.test("under a seed, an exchange still fits together, and zeros stay", async () => {
  const options = { deep: true, seed: 7, enetMacSeed: 7 };
  const inputs = [
    build(ethernet({ src: MAC_A }), ipv4({ src: "10.1.2.9", dst: "10.1.2.7" })),
    frame(ipv6({ dst: "2001:db8:1::11:2" })),
    ...["a DHCP reply", "DNS", "a solicitation", "an ARP request"].map((name) =>
      MESSAGES[name](OLD)
    ),
  ];
  const [v4, v6, lease, named, asked, arped] = (await edited(options, inputs)).packets;
  const { yourIp, clientIp, clientMac } = lease.dhcp;
  assert.deepEqual([yourIp, clientIp, clientMac], [v4.ipv4.src, "0.0.0.0", v4.ethernet.src]);
  assert.equal(named.dns.answers[0].data, v4.ipv4.dst);
  assert.equal(asked.icmpv6.target, v6.ipv6.dst);
  const low = v6.bytes.subarray(51, 54).toHex();
  assert.equal(asked.bytes.subarray(38, 54).toHex(), `ff0200000000000000000001ff${low}`);
  assert.equal(asked.bytes.subarray(0, 6).toHex(), `3333ff${low}`);
  assert.equal(arped.arp.targetMac, "00:00:00:00:00:00");
});

Deno.test("each address goes by the map of its own host", async () => {
  const options = { deep: true, endpoints: "192.0.2.1:192.0.2.2", enetSmac: `,${MAC_B}` };
  const inputs = ["DNS", "a DHCP reply", "an ARP request"].map((name) => MESSAGES[name](OLD));
  const [named, lease, asked] = (await edited(options, inputs, SECONDARY)).packets;
  assert.equal(named.dns.answers[0].data, "192.0.2.2");
  assert.deepEqual([lease.dhcp.yourIp, lease.dhcp.options.serverId], ["192.0.2.1", "192.0.2.2"]);
  const { senderMac, senderIp, targetIp } = asked.arp;
  assert.deepEqual([senderMac, senderIp, targetIp], [MAC_B, "192.0.2.2", "192.0.2.1"]);
});

Deno.test("deep counts partial messages, and does not guess in the middle of a stream", async () => {
  const whole = MESSAGES["DNS over TCP"](OLD);
  const inputs = [
    snapped(whole, whole.bytes.length - 1),
    snapped(MESSAGES["a DHCP reply"](OLD), 50),
  ];
  const { packets, warnings } = await edited(DEEP, inputs);
  assertSamePackets(packets, inputs);
  assert.match(warnings.join(), /old addresses.*: 2$/);
});
