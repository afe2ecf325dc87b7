import assert from "node:assert/strict";
import { build, defineProtocol, field, from, ipv4, Packet, tcp, udp } from "../../mod.ts";
import { hex } from "../support/packets.ts";
import { ROOT, run } from "../support/process.ts";

const reading = defineProtocol({
  name: "reading",
  udpPort: [47808],
  fields: {
    kind: field.named(3, { heat: 1, light: 2 }),
    hasKey: field.flag(),
    channel: field.bits(4),
    value: field.i16(),
    serial: field.u16({ littleEndian: true }),
    count: field.u8(),
    labelSize: field.u8(),
    key: field.u32().when("hasKey"),
    peers: field.list(field.ipv4(), { count: "count" }),
    label: field.text({ length: "labelSize" }),
    total: field.u64(),
  },
});
const over = (...parts) => build(ipv4(), udp(), ...parts);
const FIELDS = {
  kind: "light",
  channel: 5,
  value: -5,
  serial: 258,
  peers: ["10.0.0.1"],
  label: "é",
};

Deno.test("a declared protocol is built, read and printed", () => {
  const packet = over(reading({ ...FIELDS, key: 7, total: 9 }));
  assert.deepEqual(
    packet.payload,
    hex("55 fffb 0201 01 02 00000007 0a000001 c3a9 0000000000000009"),
  );
  const derived = { hasKey: true, count: 1, labelSize: 2, key: 7, total: 9n };
  assert.deepEqual(packet.layer(reading), { ...FIELDS, ...derived });
  assert.match(`${packet}`, /47808: reading kind light, hasKey true, .* label é, .*total 9$/);
  assert.equal(packet.toJSON().layers[2].total, "9");
  assert.match(`${new Packet(packet.bytes.slice(0, 30), packet)}`, /reading \[\|reading\]$/);
});

Deno.test("its fields that vary come, go and grow", async () => {
  const packet = over(reading(FIELDS), "rest"), changes = { key: 7, peers: [], label: "longer" };
  const changed = packet.with(reading, changes);
  assert.deepEqual(changed, over(reading({ ...FIELDS, ...changes }), "rest"));
  assert.deepEqual(changed.with(reading, { ...FIELDS, hasKey: false }), packet);
  const [seen] = await from([packet]).each((p) => void (p.layer(reading)!.value -= 1)).toArray();
  assert.deepEqual(seen.bytes, over(reading({ ...FIELDS, value: -6 }), "rest").bytes);
  assert.equal(over(reading({ count: 9 })).stopped?.reason, "malformed");
});

const framing = defineProtocol({
  name: "framing",
  tcpPort: [47001],
  repeats: true,
  between: { outer: ["tcp"], inner: ["words"] },
  fields: { length: field.u16({ measures: "payload" }) },
  next: { name: "words" },
});
const words = defineProtocol({
  name: "words",
  size: "rest",
  fields: {
    sum: field.u8({ checksum: (bytes) => bytes.reduce((sum, byte) => sum ^ byte) }),
    count: field.u8({ computed: true }),
    words: field.parsed<number[]>(),
  },
  parse(value, cursor) {
    value.words = [];
    for (let n = 0; n < value.count; n++) value.words.push(cursor.u16(cursor.size + 2 * n));
  },
  emit(value) {
    value.count ??= value.words?.length;
    return Uint8Array.from(value.words?.flatMap((word) => [word >> 8, word]) ?? []);
  },
});

Deno.test("messages that repeat in a segment, with a parsed part and a checksum of their own", () => {
  const segment = (...lists) => {
    const messages = lists.map((list) => build(framing(), words({ words: list })).bytes);
    return build(ipv4(), tcp({ dstPort: 47001 }), ...messages);
  };
  assert.deepEqual(build(ipv4(), tcp(), words({ words: [258] })).payload, hex("0004 02 01 0102"));
  assert.deepEqual(segment([1], [2, 3]).layer(words, 1)?.words, [2, 3]);
  assert.deepEqual(segment([1], [2]).with(words, { words: [4, 5] }), segment([4, 5], [2]));
  assert.deepEqual(segment([1], [2]).with(words, { words: [] }, 1), segment([1], []));
  const short = build(ipv4(), tcp(), words({ count: 2, words: [1] }));
  assert.deepEqual([short.layer(words)?.words, short.stopped?.layer], [[1], "words"]);
});

Deno.test("a protocol is told by its content, on any port", () => {
  const magic = defineProtocol({
    name: "magic",
    anyPort: ["udp"],
    recognize: (cursor) => cursor.has(0, 4) && cursor.u32(0) === 0xfeedf00d,
    fields: { mark: field.u32({ default: 0xfeedf00d }).hidden(), step: field.u8() },
  });
  assert.deepEqual(over(magic({ step: 3 })).layer(magic), { step: 3 });
  assert.match(`${over(magic({ step: 3 }))}`, /: magic step 3$/);
  assert.equal(over("other bytes").layer(magic), undefined);
});

const define = (fields, rest = {}) => () => defineProtocol({ name: "slip", fields, ...rest });
const SLIPS = [
  [() => reading({ value: 40000 }), /reading.value: .* -32768 to 32767, got 40000/],
  [() => reading({ kind: "sound" }), /expected a number or one of heat, light, got "sound"/],
  [() => over(reading({ peers: ["x"] })), /reading.peers\[0\]: expected an IPv4 address, got "x"/],
  [define({}, { name: "tcp" }), /is built in/],
  [define({}, { udpport: [1] }), /did you mean udpPort/],
  [define({}, { udpPort: 1 }), /expected a list/],
  [define({ a: field.u8 }), /slip.a: expected a field/],
  [define({ a: field.u8({ defualt: 1 }) }), /did you mean default/],
  [define({ a: field.bytes({ length: "b" }) }), /b is not an earlier number/],
  [define({ a: field.flag(), b: field.ipv4() }), /whole byte/],
];
Deno.test("slips in a declaration or its values are refused", () => {
  for (const [slip, message] of SLIPS) assert.throws(slip, message);
});

Deno.test("the types follow from the declaration", async () => {
  const { code, err } = await run([Deno.execPath(), "check", `${ROOT}tests/codecs/typed.ts`]);
  assert.equal(code, 0, err);
});

Deno.test("fields are read where no code may be made from text", async () => {
  const script = `
    import { build, ipv4, tcp } from "${ROOT}codecs/mod.ts";
    globalThis.Function = function () { throw new EvalError(); };
    const packet = build(ipv4({ ttl: 9 }), tcp({ mss: 5 }));
    console.log(packet.ipv4.ttl + " " + packet.tcp.mss + " " + packet);`;
  assert.equal((await run([Deno.execPath(), "eval", script])).out, "9 5 ipv4 / tcp\n");
});
