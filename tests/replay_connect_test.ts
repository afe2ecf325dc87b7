// `replay --connect`, against servers on loopback.

import assert from "node:assert/strict";
import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, createServer, type Socket } from "node:net";
import { parseArguments } from "../commands/framework/parser.ts";
import { optionsOf } from "../commands/framework/settings.ts";
import { command } from "../commands/replay.ts";
import * as kit from "../mod.ts";
import { conversationText } from "../tools/replay/connect/text.ts";
import { captureBytes, seededRandom, snapped, timed } from "./support/packets.ts";
import { pktkit, ROOT, scratch } from "./support/process.ts";

const { build, ethernet, ipv4, tcp, udp } = kit;
const HOSTS = ["192.0.2.1", "192.0.2.2"];
const ipOf = (side: number) => ipv4({ src: HOSTS[side], dst: HOSTS[1 - side] });
const sideOf = (line: string) => line[0] === ">" ? 0 : 1;

/** A handshake, and a segment for each line: `>` is the client's, and no text is a FIN. */
function connection(lines: string[], clientPort = 40000) {
  const ports = [clientPort, 80], next = [0xfffffffa, 5000];
  function segment(side: number, flags: string, text = "") {
    const ends = { srcPort: ports[side], dstPort: ports[1 - side] };
    const header = tcp({ ...ends, flags, seq: next[side] >>> 0, ack: next[1 - side] >>> 0 });
    next[side] += text.length + (/[SF]/.test(flags) ? 1 : 0);
    return build(ethernet(), ipOf(side), header, text);
  }
  const handshake = [segment(0, "S"), segment(1, "SA"), segment(0, "A")];
  return [...handshake, ...lines.map((l) => segment(sideOf(l), l[1] ? "PA" : "FA", l.slice(1)))];
}

function datagrams(lines: string[]) {
  const ports = [40000, 7];
  return lines.map((line) => {
    const side = sideOf(line), header = udp({ srcPort: ports[side], dstPort: ports[1 - side] });
    return build(ethernet(), ipOf(side), header, line.slice(1));
  });
}

async function tcpServer(serve: (socket: Socket) => void, host = "127.0.0.1") {
  const open = new Set<Socket>(), state = { heard: "", mostOpen: 0 };
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    state.mostOpen = Math.max(state.mostOpen, open.add(socket).size);
    socket.on("error", () => {}).on("data", (bytes) => state.heard += bytes);
    socket.on("close", () => open.delete(socket));
    serve(socket);
    socket.on("end", () => socket.end(() => open.delete(socket)));
  });
  await once(server.listen(0, host), "listening");
  return Object.assign(state, {
    connect: `${host}:${(server.address() as AddressInfo).port}`,
    async [Symbol.asyncDispose]() {
      open.forEach((socket) => socket.destroy());
      await once(server.close(), "close");
    },
  });
}

/** Answers each line with what `reply` makes of it. */
const byLine = (reply: (line: string, socket: Socket) => string | void) => (socket: Socket) => {
  let rest = "";
  socket.on("data", (bytes) => {
    const lines = (rest + bytes).split(/(?<=\n)/);
    rest = lines.at(-1)!.endsWith("\n") ? "" : lines.pop()!;
    for (const line of lines) {
      const text = reply(line, socket);
      if (text) socket.write(text);
    }
  });
};
const shouting = byLine((line) => line.toUpperCase());

async function play(packets: kit.Packet[], options: Omit<kit.ServerReplayOptions, "files">) {
  using files = scratch();
  const all: kit.PlayedConversation[] = [], warnings: string[] = [];
  const result = await kit.replayToServer({
    files: [files.write("in.pcap", captureBytes(timed(packets)))],
    timeout: 20,
    onConversation: (played) => all.push(played),
    onWarning: (warning) => warnings.push(warning),
    ...options,
  });
  return { ...result, all, warnings, text: all.map(conversationText).join("") };
}

const TALK = [">on", ">e\n", "<ONE\n", ">two\n", "<TW", "<O\n", ">", "<"];
const second = (reply: (socket: Socket) => string | void) =>
  byLine((line, socket) => line === "one\n" ? "ONE\n" : reply(socket));

// deno-fmt-ignore
const SERVERS: [string, string[], (socket: Socket) => void, kit.PlayOutcome, RegExp][] = [
  ["is the same", TALK, shouting, "matches", /conversation 1, tcp 192.0.2.1:40000 > 192.0.2.2:80, 4 turns\n$/],
  ["speaks first", ["<hi\n", ">a\n", "<A\n"], (s) => (s.write("hi\n"), shouting(s)), "matches", /3 turns/],
  ["replies to the close", [">a", ">", "<end", "<"], (s) => s.on("end", () => s.write("end")), "matches", /2 turns/],
  ["never replied", [">a\n", ">", "<"], () => {}, "sent", /1 turn\n/],
  ["has another byte", TALK, second(() => "T\x1b[2J\u009b\n"), "differs", /turn 4, offset 1\n +captured "TWO\\n"\n +received "T\\x1b\[2J\\xc2\\x9b\\n"\n {15}\^\n$/],
  ["differs twice", TALK, byLine((line) => `O${line}`), "differs", /turn 2, offset 1\n[^]*turn 4, offset 0\n/],
  ["says more", TALK, byLine((line) => line === "one\n" ? "ONE\n!" : "TWO\n"), "differs", /turn 2, offset 4: the reply goes on\n.*\n.*"ONE\\n!"\n.*\^\n$/],
  ["says more at the end", TALK, second(() => "TWO\n!"), "differs", /turn 4, offset 4: the reply goes on/],
  ["replies where none was", [">a\n", ">", "<"], shouting, "differs", /turn 2, offset 0: the reply goes on/],
  ["says less and closes", TALK, second((s) => void s.end("TW")), "differs", /turn 4, offset 2: the reply ends early/],
  ["closes", TALK, second((s) => void s.end()), "closed", /turn 4: the server closed the connection/],
  ["falls silent", TALK, second(() => {}), "silent", /turn 4: nothing came for/],
];
for (const [name, lines, serve, outcome, says] of SERVERS) {
  Deno.test(`a TCP server that ${name}: ${outcome}`, async () => {
    await using server = await tcpServer(serve);
    const timeout = outcome === "silent" ? 1 : 20;
    const { all, text, passed } = await play(connection(lines), {
      connect: server.connect,
      timeout,
    });
    assert.equal(all[0].outcome, outcome, text);
    assert.match(text, says);
    assert.equal(passed, outcome === "matches" || outcome === "sent");
  });
}

Deno.test("the order and the repeats of a capture's segments do not matter", async () => {
  await using server = await tcpServer(shouting);
  const random = seededRandom(1), packets: kit.Packet[] = [];
  for (let n = 0; n < 40; n++) {
    const all = connection(TALK, 40000 + n), data = all.slice(3, -2);
    data.push(data[random(data.length)], data[random(data.length)]);
    const shuffled = data.map((packet) => ({ packet, place: random(99) })).sort((a, b) =>
      a.place - b.place
    );
    packets.push(...all.slice(0, 3), ...shuffled.map(({ packet }) => packet), ...all.slice(-2));
  }
  const { all, text } = await play(packets, { connect: server.connect });
  assert.deepEqual(
    all.map(({ outcome, turns }) => `${outcome} ${turns}`),
    Array(40).fill("matches 4"),
    text,
  );
  assert.equal(server.heard, "one\ntwo\n".repeat(40));
});

Deno.test("a conversation is played up to a gap, and no part of a cut request is sent", async () => {
  const lines = [">one\n", "<ONE\n", ">t", ">w", ">o\n", "<T", "<WO\n", ">3\n", "<3\n", ">", "<"];
  const whole = connection(lines), without = (n: number) => whole.toSpliced(3 + n, 1);
  const cases: [kit.Packet[], heard: string, RegExp][] = [
    [without(0), "", /turn 1: the capture lacks 4 bytes from the client/],
    [without(3), "one\n", /turn 3: the capture lacks 1 byte from the client/],
    [without(6), "one\ntwo\n", /lacks 3 bytes from the server/],
    [whole.with(4, snapped(whole[4], 56)), "one\n", /lacks 2 bytes from the server/],
    [whole.filter((p) => p.tcp!.dstPort === 80).slice(0, 3), "one\n", /no packet from the server/],
    [datagrams([">cut"]).map((packet) => snapped(packet, 43)), "", /lacks 2 bytes from the client/],
    [datagrams([">cut"]).map((packet) => snapped(packet, 42)), "", /lacks 3 bytes from the client/],
  ];
  for (const [packets, heard, says] of cases) {
    await using server = await tcpServer(shouting);
    const { all, text, passed } = await play(packets, { connect: server.connect });
    assert.deepEqual([all[0].outcome, passed], ["incomplete", false], text);
    assert.match(text, says);
    while (server.heard.length < heard.length) {
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
    assert.equal(server.heard, heard);
  }
});

Deno.test("a connection without its handshake is played, with a warning", async () => {
  await using server = await tcpServer(shouting);
  const { all, warnings } = await play(connection(TALK).slice(3), { connect: server.connect });
  assert.partialDeepStrictEqual(all, [{ outcome: "matches", turns: 4 }]);
  assert.match(warnings.join(), /1 connection without a handshake/);
});

Deno.test("a request larger than the sockets' buffers does not stall an echo", async () => {
  await using server = await tcpServer((socket) => socket.pipe(socket));
  const block = "x".repeat(60_000),
    lines = [">", "<"].flatMap((mark) => Array(200).fill(mark + block));
  assert.equal((await play(connection(lines), { connect: server.connect })).outcomes.matches, 1);
});

Deno.test("a closed UDP port is refused, whether or not a reply is due", async () => {
  const socket = createSocket("udp4");
  await once(socket.bind(0, "127.0.0.1"), "listening");
  const connect = `127.0.0.1:${socket.address().port}`;
  await once(socket.close(), "close");
  for (const lines of [[">a", "<A"], [">a"], [">a", ">b", ">c", "<A"]]) {
    const { all, text } = await play(datagrams(lines), { connect, timeout: 20 });
    assert.equal(all[0].outcome, "refused", text);
  }
});

Deno.test("UDP replies are compared datagram by datagram, in any order", async () => {
  const server = createSocket("udp4"), stranger = createSocket("udp4");
  using _ = { [Symbol.dispose]: () => [server, stranger].forEach((socket) => socket.close()) };
  server.on("message", (bytes, { port, address }) => {
    stranger.send("noise", port, address);
    if (`${bytes}` === "quiet") return;
    for (const word of `${bytes}`.split(" ")) server.send(word.toUpperCase(), port, address);
  });
  await once(server.bind(0, "127.0.0.1"), "listening");
  const cases: [string[], kit.PlayOutcome, RegExp][] = [
    [[">a b", "<B", "<A", ">c", "<C"], "matches", /udp .* 4 turns/],
    [[">a bc", "<A", "<BD"], "differs", /turn 2, datagram 2, offset 1\n.*"BD"\n.*"BC"/],
    [[">a", "<A", "<B"], "differs", /datagram 2, offset 0: the reply ends early/],
    [[">quiet", "<Q"], "silent", /turn 2: nothing came/],
    [[">quiet"], "sent", /1 turn/],
  ];
  await Promise.all(cases.map(async ([lines, outcome, says]) => {
    const connect = `127.0.0.1:${server.address().port}`;
    const { all, text } = await play(datagrams(lines), { connect, timeout: 2 });
    assert.equal(all[0].outcome, outcome, text);
    assert.match(text, says);
  }));
});

Deno.test("loop, limit, filter, connections and a signal choose what is played", async () => {
  await using server = await tcpServer(shouting);
  const { connect } = server;
  const three = [1, 2, 3].flatMap((n) => connection([`>${n}\n`, `<${n}\n`, ">", "<"], 40000 + n));
  const packets = [...three, ...connection([], 5000), build(ethernet(), kit.arp())];
  const order = async (options: object) =>
    (await play(packets, { connect, ...options })).all.map((c) => `${c.pass}.${c.clientPort! % 10}`)
      .join(" ");
  assert.equal(await order({ loop: 2, loopdelayMs: 1 }), "1.1 1.2 1.3 2.1 2.2 2.3");
  assert.equal(await order({ loop: 0, limit: 4 }), "1.1 1.2 1.3 2.1");
  assert.equal(await order({ limit: 2 }), "1.1 1.2");
  assert.equal(await order({ filter: "port 40002" }), "1.2");
  assert.ok((await play(packets, { connect, loop: 0, duration: 0.3 })).passed);
  const { played, warnings } = await play(packets, { connect, loop: 20, connections: 4 });
  assert.ok(played === 60 && server.mostOpen > 1 && server.mostOpen <= 8, `${server.mostOpen}`);
  assert.deepEqual(warnings, ["left out 1 packet of other protocols and 1 flow without data"]);
  await assert.rejects(order({ filter: "arp" }), /the filter leaves no TCP or UDP conversation/);

  const stop = new AbortController();
  await using mute = await tcpServer(() => stop.abort());
  const stopped = await play(packets, {
    connect: mute.connect,
    timeout: "1h",
    signal: stop.signal,
  });
  assert.partialDeepStrictEqual(stopped, { passed: false, interrupted: true, played: 0 });
});

Deno.test("bad addresses, and flags that are about packets, are refused", async () => {
  for (
    const connect of [
      "",
      "localhost",
      ":80",
      "::1:80",
      "[x]:80",
      "127.0.0.1:0",
      "127.0.0.1:65536",
      "http://a:1",
    ]
  ) {
    await assert.rejects(
      kit.replayToServer({ files: ["x"], connect }),
      /connect: expected HOST:PORT/,
    );
  }
  const parse = async (line: string) =>
    optionsOf(command, (await parseArguments(command, line.split(" "))).settings);
  for (
    const flags of ["-i lo", "-t", "-K", "--ttl 1", "-v", "--include 1", "--workers 2", "--stats 1"]
  ) {
    await assert.rejects(parse(`--connect 127.0.0.1:1 ${flags}`), /--connect does not go with/);
  }
  await assert.rejects(parse("-i lo --filter tcp"), /--filter needs --connect/);
  assert.deepEqual(await parse("--time nano"), { timer: "nano" });
});

Deno.test("the command tells a differing server from a refusing one, and keeps its stored JSON", async () => {
  const sample = `${ROOT}tests/fixtures/connect-1/`;
  const replay = (connect: string, ...flags: string[]) =>
    pktkit(["replay", "--connect", connect, "--timeout", "20s", ...flags, `${sample}talk.pcap`]);
  let connect;
  {
    await using server = await tcpServer(second(() => "TOO\n"));
    connect = server.connect;
    const { code, out, err } = await replay(connect, "--json");
    assert.equal(code, 2, err);
    const stored = JSON.parse(Deno.readTextFileSync(`${sample}result.json`));
    assert.partialDeepStrictEqual(JSON.parse(out), { ...stored, connect });
  }
  const { code, out } = await replay(connect);
  assert.equal(code, 3);
  assert.match(
    out,
    /^refused .*\n {2}nothing listens on that port\nFAIL {2}1 conversation .*: refused 1\n$/,
  );
});
