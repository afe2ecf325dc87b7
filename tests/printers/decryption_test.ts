import assert from "node:assert/strict";
import { createCipheriv } from "node:crypto";
import { FormatError } from "../../codecs/base/errors.ts";
import { build } from "../../codecs/packets/packet.ts";
import { buildBytes } from "../../codecs/packets/build.ts";
import { ethernet } from "../../codecs/protocols/link/ethernet.ts";
import { ipv4 } from "../../codecs/protocols/network/ipv4.ts";
import { ipv6 } from "../../codecs/protocols/network/ipv6.ts";
import { decipher } from "../../codecs/protocols/security/ciphers.ts";
import { parseEspSecrets } from "../../codecs/protocols/security/secrets.ts";
import { udp } from "../../codecs/protocols/transport/udp.ts";
import { decodeText } from "../../codecs/typed/text_input.ts";
import { openNettle } from "../../ffi/nettle.ts";
import { textOptionsOf } from "../../tools/dump/text_options.ts";
import { hex, snapped } from "../support/packets.ts";
import { assertLikeTcpdump, assertSurvivesMutation, render } from "../support/printing.ts";
import { ascii, bytes, overUdp, ramp, range, SERVER, u8 } from "./samples/service_parts.ts";
import { ikeMessage, payload } from "./samples/vpn.ts";

const DATAGRAM = [udp({ srcPort: 40000, dstPort: 40001 }), "hello"];
const TUNNELLED = buildBytes(ipv4({ src: "10.0.0.1", dst: "10.0.0.2" }), ...DATAGRAM);
const CHECKSUM = ramp(12), KEY = (size: number) => `0x${ramp(size).toHex()}`;

/** The IV and the ciphertext of `plain`, padded to end in the padding's size and `last`. */
function seal(cipher: string, key: Uint8Array, plain: Uint8Array, ...last: Uint8Array[]) {
  const blockSize = cipher.startsWith("aes") ? 16 : 8, iv = ramp(blockSize, 100);
  const padding = -(plain.length + 1 + last.length) & blockSize - 1;
  const padded = bytes(plain, ramp(padding), u8(padding), last);
  if (cipher !== "aes-192-cbc") {
    const engine = createCipheriv(cipher, key, iv).setAutoPadding(false);
    return bytes(iv, engine.update(padded), engine.final());
  }
  // Deno has this cipher only block by block.
  const chain = bytes(iv, padded);
  for (let at = blockSize; at < chain.length; at += blockSize) {
    const block = chain.slice(at, at + blockSize).map((byte, i) =>
      byte ^ chain[at - blockSize + i]
    );
    chain.set(createCipheriv("aes-192-ecb", key, null).setAutoPadding(false).update(block), at);
  }
  return chain;
}

const esp = (spi: number, ...body: Uint8Array[]) =>
  build(ethernet(), ipv4({ dst: SERVER, protocol: 50 }), bytes(spi, 1, body));
const withSecrets = (secrets: string) => ({
  flags: ["-E", secrets],
  options: { espSecrets: secrets },
});

const ESP_PACKETS = [
  esp(1, seal("des-ede3-cbc", ramp(24), TUNNELLED, u8(4)), CHECKSUM),
  esp(2, seal("aes-128-cbc", ascii("secret", 16), TUNNELLED, u8(4))),
  esp(
    3,
    seal("aes-256-cbc", ramp(32), buildBytes(ipv4({ dst: SERVER }), ...DATAGRAM).slice(20), u8(17)),
    CHECKSUM,
  ),
  esp(4, seal("aes-192-cbc", ramp(24), TUNNELLED, u8(4)), CHECKSUM),
  esp(1, seal("des-ede3-cbc", ramp(24), TUNNELLED, u8(4)), ramp(11)),
  esp(9, ramp(32)),
  overUdp(40000, 4500, 1, 1, seal("des-ede3-cbc", ramp(24), TUNNELLED, u8(4)), CHECKSUM),
  build(
    ethernet(),
    ipv6({ dst: "2001:db8::2", nextHeader: 50 }),
    bytes(5, 1, seal("aes-128-cbc", ramp(16), TUNNELLED, u8(4))),
  ),
];
const ESP_CHECK = withSecrets([
  `1@${SERVER} 3des-cbc-hmac96:${KEY(24)}`,
  `0x2@${SERVER} aes128-cbc:secret`,
  `3@${SERVER} aes256-cbc-hmac96:${KEY(32)}`,
  `4@${SERVER} aes192-cbc-hmac96:${KEY(24)}`,
  `5@2001:db8::2 aes128-cbc:${KEY(16)}`,
].join(","));

Deno.test("ESP is decrypted as tcpdump decrypts it", async () => {
  await Promise.all(
    ["", "-vv", "-e", "-q", "-X"].map((style) => assertLikeTcpdump(ESP_PACKETS, style, ESP_CHECK)),
  );
});

// tcpdump takes the end of the capture for the end of the packet, and may print noise.
Deno.test("ESP that is cut anywhere is marked, and not decrypted", async () => {
  const [packet] = ESP_PACKETS,
    cuts = range(43, packet.bytes.length - 1).map((size) => snapped(packet, size));
  const { text } = await render(cuts, ESP_CHECK.options);
  assert.equal(text.match(/length 68 \[\|esp\]\n/g)?.length, cuts.length);
});

Deno.test("decrypted ESP survives mutation", () =>
  assertSurvivesMutation(ESP_PACKETS, ESP_CHECK.options));

Deno.test("IKEv2 is decrypted as tcpdump decrypts it", async () => {
  const inner = bytes(payload(39, "02000000", ascii("gateway")), payload(0, "02000000", ramp(20)));
  const sealed = payload(35, seal("aes-128-cbc", ramp(16), inner), CHECKSUM);
  const packets = ["08", "20"].map((flags) =>
    overUdp(40000, 500, ikeMessage(46, `20 23 ${flags}`, 1, sealed))
  );
  const check = withSecrets(
    `ikev2 I ${KEY(8)} 0x${ramp(8, 9).toHex()} sha1:${KEY(20)} aes128:${KEY(16)}`,
  );
  for (const style of ["-v", "-vv", "-vvv"]) await assertLikeTcpdump(packets, style, check);
  assert.match((await render(packets, { ...check.options, verbosity: 1 })).text, /fqdn:gateway/);
});

// Debian's tcpdump cannot use these ciphers. The ciphertexts are from `openssl enc -provider legacy`.
const PLAIN = "9c40 9c41 000d 0000 68656c6c6f 01 01 11", IV = "0001020304050607";
for (
  const [secret, body] of [
    ["des-cbc:0x0123456789abcdef", IV + "11a4e5bec16778376f67092b1eec83fc"],
    ["0x0123456789abcdef", IV + "11a4e5bec16778376f67092b1eec83fc"],
    ["blowfish-cbc:0123456789abcdef", IV + "00fde48ce01f61731e1e892b84f985ec"],
    ["cast128-cbc:0x0123456712345678234567893456789a", IV + "806fcde8ecef813a2c9b26257922217a"],
    ["CAST5:0x0123456712345678234567893456789aff", IV + "806fcde8ecef813a2c9b26257922217a"],
    ["none-hmac128:", PLAIN + "00".repeat(16)],
  ]
) {
  Deno.test(`ESP is decrypted with ${secret}`, async () => {
    const { text } = await render([esp(1, hex(body))], await textOptionsOf({ espSecrets: secret }));
    assert.match(text, /: 40000 > 40001: UDP, length 5\n$/);
  });
}

Deno.test("CAST-128 gives the vectors of RFC 2144 §B.1, with 12 rounds for a short key", () => {
  for (
    const [key, block] of [
      ["0123456712345678234567893456789a", "238b4fe5847e44b2"],
      ["01234567123456782345", "eb6a711a2c02271b"],
      ["0123456712", "7ac816d16e9b302e"],
    ]
  ) {
    const secret = parseEspSecrets(`cast128-cbc:0x${key}`).get("")!;
    const plain = decipher(secret.cipher, secret.key, bytes(0, 0, block), openNettle());
    assert.equal(plain?.toHex(), "0123456789abcdef");
  }
});

Deno.test("Camellia is decrypted as tcpdump decrypts it", async () => {
  // From `openssl enc`, by the size of the key.
  const sealed = {
    16: "9903d0d2b57745e2f139a6f094962175",
    24: "58ebf01f129456182842f090c4ae2e6e",
    32: "73a0a382bcbcf711818969ba2bb11537",
  };
  const sizes = [16, 24, 32] as const;
  const packets = sizes.map((size) => esp(size, ramp(16, 0), hex(sealed[size])));
  const espSecrets = sizes.map((size) => `${size}@${SERVER} camellia${8 * size}-cbc:${KEY(size)}`)
    .join(",");
  const options = await textOptionsOf({ espSecrets });
  await assertLikeTcpdump(packets, "", { flags: ["-E", espSecrets], options });
  assert.equal((await render(packets, options)).text.match(/UDP, length 5/g)?.length, 3);
  await assertSurvivesMutation(packets, options);
});

Deno.test("only a cipher that Deno lacks loads the system's library", async () => {
  assert.equal((await textOptionsOf(ESP_CHECK.options)).systemDecipher, undefined);
});

Deno.test("secrets read the same however they were typed or saved", () => {
  const clean = parseEspSecrets("0x1f@192.0.2.2 3des-cbc-hmac96:0xaabb\n7@192.0.2.2 aes128:a:b");
  const typed =
    "\ufeff# keys\r\n\r\n 0X1F @ 192.0.2.2\t3DES-CBC-HMAC96: 0xAABB # lab\r\n7@192.0.2.2  AES-128-CBC:a:b,\r\n";
  assert.equal(clean.size, 2);
  assert.deepEqual(parseEspSecrets(decodeText(new TextEncoder().encode(typed), "keys")), clean);
});

for (
  const [text, cause] of [
    ["1@192.0.2.2 rc3-cbc:key", /no cipher "rc3-cbc" \(RC3 was never published\)/],
    ["x@192.0.2.2 des:key", /SPI "x"/],
    ["0x100000000@192.0.2.2 des:key", /32-bit/],
    ["1@192.0.2 des:key", /"192.0.2" is not an IP address/],
    ["1@192.0.2.2 des:0xabc", /pairs of hex digits/],
    ["1@192.0.2.2 des:", /key is missing/],
    ["1 192.0.2.2 des:key", /SPI@ADDRESS/],
    [`des:${"k".repeat(257)}`, /at most 256/],
    ["ikev2 I 0x01", /ikev2 I\|R/],
  ] as const
) {
  Deno.test(`a bad secret is refused with its line: ${cause.source}`, () => {
    assert.throws(
      () => parseEspSecrets(`# keys\n${text}`),
      (error) =>
        error instanceof FormatError && error.message.startsWith("line 2: ") &&
        cause.test(error.message),
    );
  });
}
