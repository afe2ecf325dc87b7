import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { serveWorkload } from "../tools/workload/server.ts";
import { testLab } from "./support/lab.ts";
import { hex, seededRandom } from "./support/packets.ts";
import { PKTKIT } from "./support/process.ts";
import { TCPDUMP } from "./support/tcpdump.ts";

const LOOPBACK = { bind: "127.0.0.1", port: 0 };
const dial = ({ port }: { port: number }) => Deno.connect({ hostname: "127.0.0.1", port });

/** Sends the pieces, ends the input, and gives all that comes back. */
async function exchange(server: { port: number }, pieces: Uint8Array[]) {
  const socket = await dial(server);
  socket.setNoDelay(true);
  for (const piece of pieces) {
    await socket.write(piece);
    if (pieces.length > 1) await new Promise((resolve) => setTimeout(resolve, 1));
  }
  await socket.closeWrite();
  return await new Response(socket.readable).bytes();
}

function header(id: number, size: number) {
  const bytes = Buffer.alloc(8);
  bytes.writeUInt32LE(id, 0);
  bytes.writeUInt32LE(size, 4);
  return bytes;
}

Deno.test("the server echoes each header and adds its zeros", async () => {
  await using server = serveWorkload(LOOPBACK);
  const requests = hex("07000000 03000000 08000000 00000000 0900");
  const expected = hex("07000000 03000000 000000 08000000 00000000");
  assert.deepEqual(await exchange(server, [requests]), expected);
  assert.deepEqual(await exchange(server, [...requests].map((b) => Uint8Array.of(b))), expected);
  const random = seededRandom(1);
  const sizes = [16376, 16369, 16368, 16377, 0, 3e6]
    .concat(Array.from({ length: 600 }, () => random(2) ? random(20) : random(20_000)));
  const headers = sizes.map((size) => header(random(2 ** 32), size));
  const replies = Buffer.concat(headers.flatMap((bytes, i) => [bytes, Buffer.alloc(sizes[i])]));
  assert.ok(replies.equals(await exchange(server, [Buffer.concat(headers)])));
});

const RESETTERS = `import socket, struct, sys
for _ in range(100):
    peer = socket.create_connection(("127.0.0.1", int(sys.argv[1])))
    peer.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    peer.close()`;

Deno.test("clients that reset before they are accepted hold nobody up", async () => {
  const warnings: string[] = [];
  await using server = serveWorkload({ ...LOOPBACK, onWarning: (line) => warnings.push(line) });
  // The server shares this thread, so it accepts none of them meanwhile.
  const args = ["-c", RESETTERS, `${server.port}`];
  assert.ok(new Deno.Command("/usr/bin/python3", { args }).outputSync().success);
  const start = performance.now();
  assert.equal((await exchange(server, [header(1, 10)])).length, 18);
  assert.ok(performance.now() - start < 2500);
  assert.deepEqual(warnings, []);
});

Deno.test("the server outlasts clients that send nonsense, never read, or reset", async () => {
  await using server = serveWorkload(LOOPBACK);
  const before = Deno.memoryUsage().external, greedy = [];
  for (let i = 0; i < 8; i++) {
    greedy.push(await dial(server));
    await greedy[i].write(i % 2 ? header(0, 2 ** 32 - 1) : Buffer.from("GET / HTTP/1.1\r\n\r\n"));
    await greedy[i].read(new Uint8Array(1));
  }
  assert.ok(Deno.memoryUsage().external - before < 16 << 20);
  for (const socket of greedy.splice(4)) socket.close(); // With unread bytes, that is a reset.
  assert.equal((await exchange(server, [header(1, 100)])).length, 108);
  await server.close();
  for (const socket of greedy) socket.close();
});

Deno.test("the server holds 1,000 connections", async () => {
  await using server = serveWorkload(LOOPBACK);
  const sockets = [];
  while (sockets.length < 1000) sockets.push(await dial(server));
  await Promise.all(sockets.map(async (socket, id) => {
    const answer = Buffer.alloc(8);
    await socket.write(header(id, 0));
    await socket.read(answer);
    assert.deepEqual(answer, header(id, 0));
  }));
  for (const socket of sockets) socket.close();
});

Deno.test("the server serves only allowed networks, and explains a bad start", async () => {
  const warnings: string[] = [], onWarning = (line: string) => warnings.push(line);
  await using server = serveWorkload({ ...LOOPBACK, allow: ["::1,127.0.0.0/31"], onWarning });
  assert.equal((await exchange(server, [header(1, 1)])).length, 9);
  await using narrow = serveWorkload({ ...LOOPBACK, allow: ["127.0.0.2/31"], onWarning });
  using refused = await dial(narrow);
  assert.equal(await refused.read(new Uint8Array(1)), null);
  assert.deepEqual(warnings, ["turned away 127.0.0.1: it is in no allowed network"]);
  assert.throws(() => serveWorkload({ ...LOOPBACK, allow: ["127.0.0.0/33"] }), /not a network/);
  assert.throws(() => serveWorkload({ ...LOOPBACK, port: server.port }), /listen on .* in use/);
});

// In a lab, where "every interface" reaches nothing outside.
Deno.test("by default it serves both IP versions and names, and both ends set DSCP", async () => {
  await using lab = await testLab();
  lab.write("sizes", "1000 1");
  const config = lab.write(
    "config",
    "server 127.0.0.1 5000\nserver ::1 5000\nserver localhost 5000\n" +
      "req_size_dist sizes\nfanout 3 1\nload 0\nnum_reqs 2",
  );
  await lab.sh("echo 0 > /proc/sys/net/ipv6/conf/lo/disable_ipv6");
  const client = ["workload", "client", "-c", config, "-l", lab.path("log"), "--json"];
  const refused = await lab.pktkit(client);
  assert.match(refused.err, /^pktkit workload client: cannot connect to \S+:5000: .*refused\n$/);
  const server = lab.start(
    [...PKTKIT, "workload", "server", "--dscp", "46", "--allow", "127.0.0.1", "--allow", "::1"],
  );
  const pushed = "(ip and tcp[13] & 8 != 0) or (ip6 and ip6[53] & 8 != 0)";
  const tcpdump = lab.start(
    [...TCPDUMP, "-nvc", "12", "--immediate-mode", "-i", "lo", pushed],
  );
  await server.says(/^Listening on port 5000 of every interface\n/);
  await tcpdump.says(/listening/);
  const { out } = await lab.pktkit([...client, "--dscp", "10"]);
  assert.equal(JSON.parse(out).bytes, 6 * 333);
  assert.equal((await server.stop()).code, 0);
  const packets = (await tcpdump.ended).out.trim().split(/\n(?=\d)/);
  assert.ok(["IP (", "IP6 ("].every((kind) => packets.some((text) => text.includes(kind))));
  for (const text of packets) {
    assert.match(text, text.includes(".5000 >") ? /(tos|class) 0xb8/ : /(tos|class) 0x28/);
  }
});
