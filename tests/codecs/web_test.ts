import assert from "node:assert/strict";
import { createHash, createHmac } from "node:crypto";
import { hmacSha256, md5, sha256 } from "../../codecs/base/hashes.ts";
import * as pktkit from "../../mod.ts";
import { draws, OVER_IPV4, OVER_IPV6, testCodecs } from "../support/codec_properties.ts";

const { build, http, OptionError, parseClientHello, parseHttpHead, tcp, tls, udp } = pktkit;

const bytesOf = (text: string) => Uint8Array.from(text, (letter) => letter.charCodeAt(0));
const textOf = (packet) => String.fromCharCode(...packet.payload);
const segment = (...parts) => build(...OVER_IPV4, tcp({ flags: "PA", dstPort: 7777 }), ...parts);
const hostOf = (random) => `${"w".repeat(1 + random(40))}.example`;
const hex = (numbers: number[]) => numbers.map((n) => `0x${n.toString(16).padStart(4, "0")}`);
const PUSH = tcp({ flags: "PA" });
/** Wireshark 4.0 does not have it. */
const JA4 = "tls.handshake.ja4";

testCodecs("web", [{
  codec: http,
  title: "http request",
  outside: [...OVER_IPV4, PUSH],
  fields: (random) => ({
    method: random.pick(["GET", "POST", "OPTIONS", "PROPFIND"]),
    target: `/${random(1e6)}?q=${random(99)}`,
    version: random.pick(["HTTP/1.0", "HTTP/1.1"]),
    host: hostOf(random),
    userAgent: `agent/${random(99)} (a; b)`,
  }),
  tshark: ({ method, target, host, userAgent }) => ({
    "http.request.method": method,
    "http.request.uri": target,
    "http.host": host,
    "http.user_agent": userAgent,
  }),
  checksums: 2,
}, {
  codec: http,
  title: "http response",
  outside: [...OVER_IPV6, PUSH],
  inside: ["body"],
  fields: (random) => ({
    status: random.pick([200, 302, 404, 599]),
    headers: [
      ["server", hostOf(random)],
      ["Set-Cookie", `a=${random(9)}`],
      ["Set-Cookie", "b=2"],
      ["Content-Length", "4"],
    ],
  }),
  tshark: ({ status, headers }) => ({
    "http.response.code": status,
    "http.server": headers[0][1],
    "http.content_length": 4,
  }),
  checksums: 1,
}, {
  codec: tls,
  title: "tls client",
  outside: [...OVER_IPV4, PUSH],
  fields: (random) => ({
    clientHello: {
      random: random.bytes(32),
      sessionId: random.bytes(random(33)),
      ciphers: [0x1a1a, 0x1301, 0xc000 + random(48)].slice(random(3)),
      serverName: hostOf(random),
      alpn: ["h2", "http/1.1"].slice(random(2)),
      groups: [0x2a2a, 29, 23].slice(random(3)),
      supportedVersions: [0x0304, 0x0303].slice(random(2)),
    },
  }),
  tshark: ({ clientHello }) => ({
    "tls.handshake.extensions_server_name": clientHello.serverName,
    "tls.handshake.extensions_alpn_str": clientHello.alpn,
    "tls.handshake.ciphersuite": hex(clientHello.ciphers),
  }),
  except: [JA4],
  checksums: 2,
}, {
  codec: tls,
  title: "tls server",
  outside: [...OVER_IPV6, tcp({ flags: "PA", srcPort: 443, dstPort: 1025 })],
  fields: (random) => ({
    serverHello: {
      random: random.bytes(32),
      cipher: random.pick([0xc02b, 0xc030]),
      alpn: random.pick(["h2", "http/1.1"]),
    },
  }),
  tshark: ({ serverHello }) => ({
    "tls.handshake.ciphersuite": hex([serverHello.cipher]),
    "tls.handshake.extensions_alpn_str": serverHello.alpn,
  }),
  except: [JA4],
  checksums: 1,
}, {
  codec: tls,
  title: "tls records",
  outside: [...OVER_IPV4, tcp({ flags: "PA", srcPort: 2000 })],
  fields: (random) => ({
    records: Array.from({ length: 1 + random(3) }, () => {
      return { type: "applicationData", version: 0x0301 + random(3), length: 20 + random(99) };
    }),
  }),
  tshark: ({ records }) => ({ "tls.record.length": records.map(({ length }) => length) }),
  except: [JA4],
  checksums: 2,
}]);

Deno.test("the hashes agree with OpenSSL's, at every size of padding", () => {
  const random = draws(1);
  for (let size = 0; size < 200; size++) {
    const bytes = random.bytes(size), key = random.bytes(size % 65);
    assert.equal(md5(bytes).toHex(), createHash("md5").update(bytes).digest("hex"));
    assert.equal(sha256(bytes).toHex(), createHash("sha256").update(bytes).digest("hex"));
    const mac = createHmac("sha256", key).update(bytes).digest("hex");
    assert.equal(hmacSha256(key, bytes).toHex(), mac);
  }
});

const HEADS: [text: string, fields: object | undefined][] = [
  ["BREW /pot HTTP/1.1\nhOsT:\t a \n\n", { method: "BREW", host: "a", complete: true }],
  ["GET /a b HTTP/1.0\r\n\r\n", { target: "/a b", version: "HTTP/1.0" }],
  ["GET /old\r\n", { target: "/old", version: undefined }],
  ["GET /long?and=cut", { target: "/long?and=cut", complete: false }],
  ["GET / HTTP/1.1\r\nHost: a\r\nCookie: cu", { headers: [["Host", "a"]], complete: false }],
  ["GET / HTTP/1.1\r\nA: 1\r\n\t2\r\nB:\r\n\r\n", { headers: [["A", "1 2"], ["B", ""]] }],
  ["HTTP/1.1 204\r\n\r\n", { status: 204, reason: "", method: undefined }],
  ["HTTP/1.0 404 Not Found\r\nContent-Length: x\r\n\r\n", { contentLength: undefined }],
  ["OPTIONS rtsp://a/ RTSP/1.0\r\n\r\n", undefined],
  ["OPTIONS sip:a SIP/2.0\r\n\r\n", undefined],
  ["RETR /file\r\n", undefined],
  ["PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n", undefined],
];
Deno.test("http: heads are known by their content", () => {
  for (const [text, fields] of HEADS) {
    const head = segment(text).http;
    assert.equal(head === undefined, fields === undefined, text);
    for (const key in fields) assert.deepEqual(head![key], fields[key], text);
  }
  const search = "M-SEARCH * HTTP/1.1\r\nHOST: 239.255.255.250:1900\r\n\r\n";
  assert.equal(build(...OVER_IPV4, udp({ dstPort: 1900 }), search).http?.method, "M-SEARCH");
  assert.equal(segment("GET / HTTP/1.1\r\nno colon\r\n\r\n").stopped?.reason, "malformed");
});

const CHANGES: [before: string, changes: object, after: string][] = [
  [
    "GET  / HTTP/1.1\nhost:a\nX:  \xe9 \n\nbody",
    { host: "b.example" },
    "GET  / HTTP/1.1\nhost: b.example\nX:  \xe9 \n\nbody",
  ],
  ["GET / HTTP/1.1\r\nA:1\r\nB: cu", { target: "/b" }, "GET /b HTTP/1.1\r\nA:1\r\nB: cu"],
  ["GET /cu", { method: "PUT" }, "PUT /cu"],
  ["HTTP/1.1 200 OK\r\n\r\n", { status: 404 }, "HTTP/1.1 404 Not Found\r\n\r\n"],
  ["GET / HTTP/1.1\r\nHost: a\r\n\r\n", { headers: { B: 2 } }, "GET / HTTP/1.1\r\nB: 2\r\n\r\n"],
];
Deno.test("http: a change leaves the other lines as they were", () => {
  for (const [before, changes, after] of CHANGES) {
    const changed = segment(bytesOf(before)).with({ http: changes });
    assert.deepEqual(changed.bytes, segment(bytesOf(after)).bytes, after);
  }
});

Deno.test("http: a body gets its length, and pipelined messages are layers of their own", () => {
  const post = textOf(segment(http({ method: "POST", host: "a" }), "GET /body HTTP/1.1\r\n\r\n"));
  assert.match(post, /^POST \/ HTTP\/1.1\r\nHost: a\r\nContent-Length: 22\r\n\r\nGET/);
  const packet = segment(`${post}GET /2 HTTP/1.1\r\n\r\nGET /3 HTTP/1.1\r\n\r\n`);
  const targets = (packet) => packet.layers.slice(3).map(({ target }) => target);
  assert.deepEqual(targets(packet), ["/", "/2", "/3"]);
  assert.deepEqual(targets(packet.with(http, { target: "/second" }, 1)), ["/", "/second", "/3"]);
});

Deno.test("parseHttpHead() asks for more until the head is whole", () => {
  for (
    const text of ["POST /a HTTP/1.1\r\nHost: a\r\n\r\n", "HTTP/1.1 200 OK\r\nHost: a\r\n\r\n"]
  ) {
    const bytes = bytesOf(`${text}body`);
    for (let size = 0; size < text.length; size++) {
      assert.equal(parseHttpHead(bytes.subarray(0, size)), "incomplete", text.slice(0, size));
    }
    assert.partialDeepStrictEqual(parseHttpHead(bytes), {
      value: { host: "a" },
      size: text.length,
    });
  }
  const endless = `GET / HTTP/1.1\r\nA: ${"a".repeat(1 << 18)}`;
  for (const text of ["SSH-2.0-x\r\n", "\x16\x03", "EHLO a\r\n", endless]) {
    assert.equal(parseHttpHead(bytesOf(text)), "unrecognized");
  }
});

const numbers = (list: string) => list.split(",").map((digits) => parseInt(digits, 16));
/** The example in JA4's specification, with GREASE added. */
const CHROME = {
  ciphers: numbers(
    "0a0a,1301,1302,1303,c02b,c02f,c02c,c030,cca9,cca8,c013,c014,009c,009d,002f,0035",
  ),
  extensions: numbers(
    "1a1a,001b,0000,0033,0010,4469,0017,002d,000d,0005,0023,0012,002b,ff01,000b,000a,0015",
  ).map((type) => ({ type, data: new Uint8Array(type === 0x15 ? 200 : 0) })),
  signatureAlgorithms: numbers("0403,0804,0401,0503,0805,0501,0806,0601"),
  supportedVersions: [0xfafa, 0x0304, 0x0303],
  serverName: "a.example",
  alpn: ["h2", "http/1.1"],
};
const helloOf = (clientHello, records?) => segment(tls({ clientHello, records }));

Deno.test("tls: JA4 is as in its specification", () => {
  const ja4 = (changes) => helloOf({ ...CHROME, ...changes }).tls!.clientHello!.ja4!;
  assert.equal(ja4({}), "t13d1516h2_8daaf6152771_e5627efa2ab1");
  assert.match(ja4({ signatureAlgorithms: [] }), /_6d807ffa2a79$/);
  assert.match(ja4({ serverName: null, alpn: ["http/1.1"] }), /^t13i1515h1_/);
  for (const [name, mark] of [["\xab", "ab"], ["\xab\xcd", "ad"], ["0\xab", "3b"], ["x", "xx"]]) {
    assert.equal(ja4({ alpn: [name] }).slice(8, 10), mark);
  }
  const bare = helloOf({ version: 0x0301, ciphers: [], extensions: [] });
  assert.equal(bare.tls!.clientHello!.ja4, "t10i000000_000000000000_000000000000");
});

const RENAME = { tls: { clientHello: { serverName: "a.much.longer.example" } } };
const RENAMED = { ...CHROME, ...RENAME.tls.clientHello };
const SPLIT = [{ length: 3 }, { length: 90 }, {}];

Deno.test("tls: a new server name repairs every length, in any records", () => {
  const around = [{ type: "changeCipherSpec", data: Uint8Array.of(1) }, {}, {
    type: 23,
    length: 9,
  }];
  for (const records of [undefined, SPLIT, around]) {
    const packet = helloOf(CHROME, records);
    assert.equal(packet.tls!.clientHello!.serverName, "a.example");
    assert.deepEqual(packet.with(RENAME).bytes, helloOf(RENAMED, records).bytes);
  }
  const whole = helloOf(CHROME);
  assert.deepEqual(whole.with({ tls: { records: SPLIT } }).bytes, helloOf(CHROME, SPLIT).bytes);
  assert.deepEqual(segment(tls(whole.tls)).bytes, whole.bytes);
});

Deno.test("tls: a hello that goes on in the next segment is read and changed", () => {
  const first = (hello) => segment(helloOf(hello).payload!.subarray(0, -100));
  const { serverName, complete, ja3 } = first(CHROME).tls!.clientHello!;
  assert.deepEqual([serverName, complete, ja3], ["a.example", false, undefined]);
  assert.equal(first(CHROME).stopped?.reason, "truncated");
  assert.deepEqual(first(CHROME).with(RENAME).bytes, first(RENAMED).bytes);
});

Deno.test("parseClientHello() asks for more until the hello is whole", () => {
  const packet = helloOf(CHROME, SPLIT), stream = packet.payload!;
  for (let size = 0; size < stream.length; size++) {
    assert.equal(parseClientHello(stream.subarray(0, size)), "incomplete");
  }
  const result = parseClientHello(Uint8Array.of(...stream, 23, 3, 3));
  assert.deepEqual(result, { value: helloOf(CHROME).tls!.clientHello, size: stream.length });
  const others = [
    bytesOf("G"),
    bytesOf("\x16\x03\x01\0\0"),
    segment(tls({ serverHello: {} })).payload,
  ];
  for (const bytes of others) assert.equal(parseClientHello(bytes!), "unrecognized");
});

const REFUSED: [make: () => unknown, message: RegExp][] = [
  [() => segment(http({ host: "a\r\nB: c" })), /^http.host: .* has a line end/],
  [() => segment(http({ target: "/€" })), /^http.target: .* is not Latin-1/],
  [() => segment(http({ method: "GET", status: 200 })), /not both/],
  [() => segment(http({ status: 1000 })), /^http.status: .* 0 to 999/],
  [() => helloOf({ servername: "a" }), /serverName/],
  [() => helloOf({ ciphers: [65536] }), /^tls.clientHello.ciphers: .* 0 to 65535/],
  [() => helloOf({ alpn: "h2" }), /^tls.clientHello.alpn: expected a list/],
  [() => helloOf({ random: new Uint8Array(3) }), /expected 32 bytes/],
  [() => helloOf({ ja3: "0" }), /follows from the other fields/],
  [() => segment(tls({ serverHello: {} })).with(RENAME), /hold another message/],
  [() => segment(helloOf(CHROME).payload!.subarray(0, 60)).with(RENAME), /is cut short/],
];
Deno.test("what cannot be written is refused, with the field and the cause", () => {
  for (const [make, message] of REFUSED) assert.throws(make, { name: OptionError.name, message });
});
