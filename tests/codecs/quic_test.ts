import assert from "node:assert/strict";
import { wiresharkFields } from "../../codecs/define/wireshark.ts";
import { fieldValues } from "../../codecs/packets/field_values.ts";
import { Layout } from "../../codecs/packets/layout.ts";
import { batchOf } from "../../codecs/packets/packet.ts";
import { build, parseQuicClientHello, quic, quicCryptoFragments, tls, udp } from "../../mod.ts";
import { draws, OVER_IPV4, testCodecs } from "../support/codec_properties.ts";
import { cryptoFrame, QUIC_SALTS, QUIC_V2, sealInitial } from "../support/quic.ts";

const datagram = (bytes: Iterable<number>, srcPort = 5000) =>
  build(...OVER_IPV4, udp({ srcPort, dstPort: 443 }), Uint8Array.from(bytes));
const handshakeOf = (clientHello) => build(tls({ clientHello })).bytes.subarray(5);
const padded = (frames: Iterable<number>, size = 1162) =>
  [...frames, ...Array(size)].slice(0, size);

let made = 0;
testCodecs("quic", [{
  codec: quic,
  fields: (random) => ({
    type: "initial",
    version: [...QUIC_SALTS.keys()][made++ % QUIC_SALTS.size],
    dcid: random.bytes(8 + random(13)),
    packets: [{ number: random(256) }],
    clientHello: { serverName: `${"q".repeat(1 + random(40))}.example`, alpn: ["h3"] },
  }),
  packet({ version, dcid, packets: [{ number }], clientHello }) {
    const frames = padded(cryptoFrame(handshakeOf(clientHello)), 1160 + number % 16);
    const sealed = sealInitial(frames, { version, dcid, number, numberSize: 1 + number % 4 });
    return datagram(sealed, 50000 + dcid[0]);
  },
  tshark: ({ version, clientHello }) => ({
    "quic.version": version,
    "tls.handshake.extensions_server_name": clientHello.serverName,
  }),
  // Wireshark 4.0 does not have it.
  except: ["tls.handshake.ja4"],
  checksums: 2,
}]);

/** The client's CRYPTO frame in appendix A.2 of RFC 9001 and of RFC 9369. */
const RFC_FRAME = Uint8Array.fromHex(
  "060040f1010000ed0303ebf8fa56f12939b9584a3896472ec40bb863cfd3e86804fe3a47f06a2b69484c000004130113" +
    "02010000c000000010000e00000b6578616d706c652e636f6dff01000100000a00080006001d00170018001000070005" +
    "04616c706e000500050100000000003300260024001d00209370b2c9caa47fbabaf4559fedba753de171fa71f50f1ce1" +
    "5d43e994ec74d748002b0003020304000d0010000e0403050306030203080408050806002d00020101001c0002400100" +
    "3900320408ffffffffffffffff05048000ffff07048000ffff0801100104800075300901100f088394c8f03e51570806" +
    "048000ffff",
);
const RFC_HELLO = RFC_FRAME.subarray(4), RFC_ID = Uint8Array.fromHex("8394c8f03e515708");
/** The protected header and the tag of each appendix's packet, which settle all bytes between. */
const RFC_PACKETS: [version: number, header: string, tag: string][] = [
  [1, "c000000001088394c8f03e5157080000449e7b9aec34", "e221af44860018ab0856972e194cd934"],
  [QUIC_V2, "d76b3343cf088394c8f03e5157080000449ea0c95e82", "a18b2faa745b6fe189cf772a9f84cbfc"],
];

Deno.test("quic: the RFCs' client Initials are opened, and not after any change", () => {
  for (const [version, header, tag] of RFC_PACKETS) {
    const sealed = sealInitial(padded(RFC_FRAME), { version, dcid: RFC_ID, number: 2 });
    assert.match(sealed.toHex(), new RegExp(`^${header}.*${tag}$`));
    const { packets, clientHello } = datagram(sealed).quic!;
    assert.partialDeepStrictEqual(packets, [{ type: "initial", version, length: 1182, number: 2 }]);
    assert.partialDeepStrictEqual(clientHello, { serverName: "example.com", alpn: ["alpn"] });
    assert.match(clientHello!.ja4!, /^q13d0211an_/);
    assert.deepEqual(quicCryptoFragments(sealed), [{ offset: 0, bytes: RFC_HELLO }]);
    for (const at of [0, 8, 19, 600, 1199]) {
      assert.equal(quicCryptoFragments(sealed.with(at, sealed[at] ^ 4)), undefined);
    }
  }
});

Deno.test("quic: frames in any order, in coalesced packets, make one hello", () => {
  const piece = (from, to?) => cryptoFrame(RFC_HELLO, from, to);
  const ack = [3, 9, 0, 1, 0, 1, 1, 0, 0, 0];
  const packet = datagram([
    ...sealInitial([...piece(200), 1, 0, 0, ...ack, ...piece(3, 90)]),
    ...sealInitial([...piece(80, 200), ...piece(0, 3)], { number: 1 }),
    ...[0xd0, 0, 0, 0, 1, 0, 0, 2, 7, 7],
    ...[0x41, 7, 7],
  ]);
  const { packets, clientHello } = packet.quic!;
  assert.deepEqual(packets.map(({ type }) => type), ["initial", "initial", "zeroRtt", "short"]);
  assert.partialDeepStrictEqual(clientHello, { serverName: "example.com", complete: true });
  assert.equal(packet.stopped, undefined);
  assert.throws(() => packet.with({ quic: { version: 2 } }), /can be read, but not built/);
});

Deno.test("quic: a hello in two datagrams is joined from their fragments", () => {
  const first = sealInitial(cryptoFrame(RFC_HELLO, 0, 100), { dcid: RFC_ID });
  const second = sealInitial(cryptoFrame(RFC_HELLO, 100), { keyId: RFC_ID, number: 1 });
  const { clientHello } = datagram(first).quic!;
  assert.partialDeepStrictEqual(clientHello, { serverName: "example.com", complete: false });
  assert.equal(quicCryptoFragments(second), undefined);
  const early = quicCryptoFragments(first)!, late = quicCryptoFragments(second, RFC_ID)!;
  assert.equal(parseQuicClientHello(early), "incomplete");
  assert.equal(parseQuicClientHello(late), "incomplete");
  const whole = { value: { serverName: "example.com" }, size: RFC_HELLO.length };
  assert.partialDeepStrictEqual(parseQuicClientHello([...late, ...early]), whole);
  assert.equal(parseQuicClientHello([{ offset: 0, bytes: Uint8Array.of(2) }]), "unrecognized");
});

Deno.test("quic: a Retry and a negotiation of versions are read", () => {
  // RFC 9001 appendix A.4.
  const retry = "ff000000010008f067a5502a4262b5746f6b656e04a265ba2eff4d829058fb3f0f2496ba";
  const [{ type, scid, token }] = datagram(Uint8Array.fromHex(retry)).quic!.packets;
  assert.deepEqual([type, scid!.toHex(), token!.toHex()], [
    "retry",
    "f067a5502a4262b5",
    "746f6b656e",
  ]);
  const offer = datagram(Uint8Array.fromHex("aa000000000001071a2a3a4a00000001")).quic!;
  assert.deepEqual(offer.packets[0].versions, [0x1a2a3a4a, 1]);
  assert.equal(datagram([0x80, ...Array(30)]).quic, undefined);
});

// A change to a sealed packet stops at its tag, so these are changed before they are sealed.
Deno.test("quic: no cut or mutated frames throw", () => {
  const random = draws(1),
    far = [6, ...Array(8).fill(0xff), 1, 7],
    ranges = [2, 0, 0, ...far.slice(1)];
  assert.equal(datagram(sealInitial(far)).quic!.clientHello, undefined);
  assert.equal(datagram(sealInitial(ranges)).stopped?.reason, "malformed");
  for (let n = 0; n < 300; n++) {
    const frames = RFC_FRAME.slice(0, random.flag() ? undefined : 1 + random(RFC_FRAME.length));
    frames[random(random.pick([8, frames.length]))] = random.pick([0, 2, 0xff, random(256)]);
    assert.equal(
      JSON.parse(JSON.stringify(datagram(sealInitial(frames)))).layers[3].type,
      "initial",
    );
  }
});

Deno.test("quic: Wireshark's names give a hello in the datagram that completes it", () => {
  const part = (from, to, dcid) =>
    datagram(sealInitial(cryptoFrame(RFC_HELLO, from, to), { dcid }));
  const other = new Uint8Array(8), known = wiresharkFields();
  const batch = batchOf([part(100, 241, RFC_ID), part(0, 100, other), part(0, 100, RFC_ID)]);
  const lines = [0, 1, 2].map((n) => {
    const { layers } = new Layout().of(batch, n);
    return ["extensions_server_name", "extensions_alpn_str"]
      .flatMap((name) => fieldValues(layers, known.get(`tls.handshake.${name}`)!));
  });
  assert.deepEqual(lines, [[], [], ["example.com", "alpn"]]);
});
