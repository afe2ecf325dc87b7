// The flags for single protocols.

import assert from "node:assert/strict";
import { createCipheriv } from "node:crypto";
import { build } from "../../codecs/packet.ts";
import { ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { udp } from "../../codecs/protocols/transport/udp.ts";
import { BGP } from "../printers/samples/routing/bgp.ts";
import { NFS_PACKETS } from "../printers/samples/rpc.ts";
import { captureBytes, hex } from "../support/packets.ts";
import { scratch } from "../support/process.ts";
import { likeTcpdump, textOf } from "./support.ts";

for (
  const [flag, packets] of [["-b", BGP], ["-u", NFS_PACKETS]] as const
) {
  Deno.test(`${flag} changes the text as it does tcpdump's`, async () => {
    using files = scratch();
    const read = files.write("in", captureBytes(packets));
    const { out } = await likeTcpdump(["-nvr", read, flag]);
    assert.notEqual(out, await textOf({ read, verbosity: 1 }));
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
