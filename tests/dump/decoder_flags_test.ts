// The flags for single protocols.

import assert from "node:assert/strict";
import { createCipheriv } from "node:crypto";
import { build, Packet } from "../../codecs/packets/packet.ts";
import { ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { udp } from "../../codecs/protocols/transport/udp.ts";
import { BGP } from "../printers/samples/routing/bgp.ts";
import { NFS_PACKETS } from "../printers/samples/rpc.ts";
import { captureBytes, hex } from "../support/packets.ts";
import { run, scratch } from "../support/process.ts";
import { DUMP, likeTcpdump, textOf } from "./support.ts";

/** 802.11 QoS data, with a mesh header before its LLC header. */
const MESH_FRAME = new Packet(
  Uint8Array.of(
    ...hex("8800 0000 020000000001 020000000002 020000000003 0000 0000"),
    ...hex("00 1f 01000000 aaaa03 000000 0800"),
    ...build(ipv4(), udp()).bytes,
  ),
  { linkType: 105 },
);

for (
  const [flag, packets] of [["-b", BGP], ["-u", NFS_PACKETS], ["-H", [MESH_FRAME]]] as const
) {
  Deno.test(`${flag} changes the text as it does tcpdump's`, async () => {
    using files = scratch();
    const read = files.write("in", captureBytes(packets));
    const { out } = await likeTcpdump(["-nevr", read, flag]);
    assert.notEqual(out, await textOf({ read, verbosity: 1, linkHeader: true }));
  });
}

const KEY = "00112233445566778899aabbccddeeff";
const SECRET = `0x1234@192.0.2.2 aes128-cbc:0x${KEY}`;

function espCapture(): Uint8Array {
  const inner = build(ipv4({ dst: "10.9.9.9" }), udp(), "hi").bytes, iv = new Uint8Array(16);
  const cipher = createCipheriv("aes-128-cbc", hex(KEY), iv).setAutoPadding(false);
  const sealed = cipher.update(Uint8Array.of(...inner, 0, 4));
  return captureBytes([build(ipv4({ protocol: 50 }), hex("00001234 00000001"), iv, sealed)]);
}

Deno.test("-E takes secrets from a file, and --json reaches the decrypted layers", async () => {
  using files = scratch();
  const read = files.write("in", espCapture());
  const espSecrets = `file ${files.write("secrets", `# The office.\n${SECRET}\n`)}`;
  assert.match((await likeTcpdump(["-nr", read, "-E", espSecrets])).out, /10\.9\.9\.9/);
  const { layers } = JSON.parse(await textOf({ read, espSecrets, json: true }));
  assert.deepEqual(layers.map(({ name }: { name: string }) => name), [
    "ipv4",
    "esp",
    "ipv4",
    "udp",
  ]);
  assert.deepEqual([layers[2].dst, layers[2].offset], ["10.9.9.9", undefined]);
});

Deno.test("a bad secret is refused before any packet, with its place and not its key", async () => {
  using files = scratch();
  const path = files.write("secrets", `${SECRET}\r\n\r\n1@nowhere des:hush\r\n`);
  const cases: [string, RegExp][] = [
    [`${SECRET},1@192.0.2.1 rot13:hush`, /secret 2: there is no cipher "rot13"(?!.*hush)/],
    [`file ${path}`, /secrets", line 3: "nowhere" is not an IP address$/],
    [`file ${files.path("none")}`, /cannot read/],
  ];
  for (const [espSecrets, message] of cases) {
    await assert.rejects(textOf({ read: files.path("never opened"), espSecrets }), message);
  }
});

Deno.test("-m names SNMP objects, and a bad module is refused with its place", async () => {
  using files = scratch();
  const request = hex(
    "3026 020100 04067075626c6963 a019 020101 020100 020100 300e 300c 0608 2b06010401876701 0500",
  );
  const read = files.write("in", captureBytes([build(ipv4(), udp({ dstPort: 161 }), request)]));
  const module = (parent: string) =>
    files.write(
      "mib",
      `FAN-MIB DEFINITIONS ::= BEGIN\r\nfan OBJECT IDENTIFIER ::= { ${parent} 999 }\r\nEND\r\n`,
    );
  assert.match((await run([...DUMP, "-nr", read, "-m", module("enterprises")])).out, / fan\.1/);
  await assert.rejects(
    textOf({ read, mibModules: [module("nowhere")] }),
    /mib.*2: "nowhere" is not defined/,
  );
});

Deno.test("-R leaves the sequence numbers out of tcpdump's text for ESP and AH", async () => {
  using files = scratch();
  const ah = hex("32 02 0000 00000007 00000008 aabbccdd"), esp = hex("00000009 0000000a 00");
  const read = files.write("in", captureBytes([build(ipv4({ protocol: 51 }), ah, esp)]));
  const { out } = await likeTcpdump(["-nr", read]);
  assert.equal(out.match(/seq=/g)!.length, 2);
  assert.equal((await run([...DUMP, "-nRr", read])).out, out.replace(/,seq=0x\w+/g, ""));
});
