// The editor on packets in memory.

import assert from "node:assert/strict";
import { OptionError } from "../codecs/base/errors.ts";
import { arp, build, type EditOptions, ipv4, ipv6, Packet } from "../mod.ts";
import {
  AFTER,
  BEFORE,
  MAC_A,
  NAT,
  NAT_AND_PORTS,
  PLAIN,
  ROWS,
  SHAPES,
  type Values,
} from "./support/edit_cases.ts";
import { assertSamePackets, edited, filler, frame, header, onLink } from "./support/editing.ts";

for (const [name, shape] of Object.entries(SHAPES)) {
  Deno.test(`addresses and ports are mapped in ${name}`, async () => {
    assertSamePackets((await edited(NAT_AND_PORTS, [shape(BEFORE)])).packets, [shape(AFTER)]);
  });
}

for (const [name, options, input, output, side] of ROWS) {
  Deno.test(`edit: ${name}`, async () => {
    assertSamePackets((await edited(options, [input], side)).packets, [output].flat());
  });
}

Deno.test("with fuzzing, other edits still apply once", async () => {
  const { packets } = await edited({ fuzzSeed: 1, fuzzFactor: 2 ** 30, ttl: "-1" }, [
    frame(ipv4()),
  ]);
  assertSamePackets(packets, [frame(ipv4({ ttl: 63 }))]);
});

const WARNINGS: [options: EditOptions, input: Packet, warning: RegExp][] = [
  [{ enetDmac: MAC_A }, build(ipv4()), /use `dlt: "enet"`/],
  [{ dlt: "enet", enetSmac: MAC_A }, build(ipv4()), /stands in for `enetDmac`/],
  [{ mtu: 100 }, PLAIN, /`mtu` does nothing/],
  [{ segment: true, mtu: 30 }, PLAIN, /only whole TCP packets/],
  [{ hdlcAddress: 1 }, PLAIN, /need `dlt: "hdlc"`/],
  [{ dlt: "pppserial" }, frame(arp()), /left out/],
];
Deno.test("an option that cannot apply gets one warning", async () => {
  for (const [options, input, warning] of WARNINGS) {
    const { warnings } = await edited(options, [input, input]);
    assert.equal(warnings.length, 1, warnings.join());
    assert.match(warnings[0], warning);
  }
});

const REFUSED: Record<string, unknown>[] = [
  ...["10.0.0.0/8", "10.0.0.0/33:1.1.1.1", "1.1.1.1:[::1]", "::1:::2", "", "1.1.1.1:2.2.2.2,"].map((
    pnat,
  ) => ({ pnat })),
  ...["80", "80:", "90-80:1", "1:65536", "1:2:3", "x:1", "1-2-3:4"].map((portmap) => ({ portmap })),
  ...["256", "", "+-1", "1.5"].map((ttl) => ({ ttl })),
  ...[",", "1:2:3", `${MAC_A},${MAC_A},${MAC_A}`].map((enetDmac) => ({ enetDmac })),
  { pnat: [NAT.pnat, NAT.pnat, NAT.pnat] },
  { enetSubsmac: MAC_A },
  { enetVlan: "add" },
  { enetVlanTag: 1 },
  { seed: 1, fuzzSeed: 1 },
  { dlt: "user" },
  { dlt: "hdlc", hdlcAddress: 1 },
  { userDlink: ["1", "1,2"] },
  { userDlink: "100" },
  { tos: 256 },
  { pnatt: "" },
];
Deno.test("bad options are refused", async () => {
  for (const options of REFUSED) {
    await assert.rejects(edited(options, [PLAIN]), OptionError, JSON.stringify(options));
  }
  await assert.rejects(edited({ ttl: 1 }, [onLink(147, ipv4())]), /link type 147/);
});

Deno.test("no cut or damaged packet makes the editor fail, or touch its neighbour", async () => {
  const damaged = Object.values(SHAPES).flatMap((shape) => {
    const { bytes, linkType } = shape(BEFORE), size = Math.min(bytes.length, 120);
    return Array.from({ length: size }, (_, at) => [
      new Packet(bytes.slice(0, at), { linkType, wireLength: bytes.length }),
      ...[0, 0xff].map((value) => new Packet(bytes.with(at, value), { linkType })),
    ]).flat();
  });
  const all = { ...NAT_AND_PORTS, tcpSequence: 1, ttl: 1, fixcsum: true, fixhdrlen: true };
  const variants: EditOptions[] = [
    { ...all, fixlen: "trunc", enetVlan: "del", mtu: 45, segment: true },
    {
      ...all,
      fixlen: "pad",
      enetVlan: "add",
      enetVlanTag: 1,
      dlt: "enet",
      mtu: 30,
      mtuTrunc: true,
    },
    { ...all, fuzzSeed: 1, fuzzFactor: 1, efcs: true },
  ];
  const guard = new Packet(filler(40), { linkType: 147 });
  for (const { dlt, ...options } of variants) {
    await edited({ dlt, ...options }, damaged);
    const { packets } = await edited(options, damaged.flatMap((packet) => [packet, guard]));
    const guards = packets.filter((p) => p.linkType === 147).map((p) => p.bytes.toHex());
    assert.deepEqual([guards.length, ...new Set(guards)], [damaged.length, guard.bytes.toHex()]);
  }
});

/** Messages with `xxxx` for a checksum over the pseudo-header, and the IP versions that have one. */
const WITH_PSEUDO_HEADER: [name: string, protocol: number, message: string, versions: number[]][] =
  [
    ["DCCP", 33, "04000050 0500xxxx 0100000000000001 00000000", [4, 6]],
    ["OSPF", 89, "03020010 01010101 00000000 xxxx0000", [6]],
    ["PIM", 103, "2000xxxx 00010002 0069", [6]],
    ["VRRP", 112, "31016400 0064xxxx", [4, 6]],
    ["mobility", 135, "3b000000 xxxx0000", [6]],
    ["UDP-Lite", 136, "04000050 0000xxxx 6869", [4, 6]],
    ["HIP", 139, `3b040121 xxxx0000 ${"11".repeat(32)}`, [4, 6]],
  ];
for (const [name, ipProtocol, message, versions] of WITH_PSEUDO_HEADER) {
  Deno.test(`a new address keeps the checksum of ${name} right`, async () => {
    const summed = {
      name,
      build(outer) {
        header(message.replace("xxxx", "0000"), { ipProtocol }).build(outer);
        const at = message.replaceAll(" ", "").indexOf("xxxx") / 2,
          sum = outer.checksum(ipProtocol);
        outer.bytes.set([sum >> 8, sum], at);
      },
    };
    const packets = ({ src, src6 }: Values) =>
      versions.map((version) => frame(version === 4 ? ipv4({ src }) : ipv6({ src: src6 }), summed));
    assertSamePackets((await edited(NAT, packets(BEFORE))).packets, packets(AFTER));
  });
}
