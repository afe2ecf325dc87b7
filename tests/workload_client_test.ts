import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { Histogram } from "../tools/core/values/histogram.ts";
import { runWorkload } from "../tools/workload/client.ts";
import { planWorkload } from "../tools/workload/options.ts";
import { serveWorkload } from "../tools/workload/server.ts";
import { between, type MockRequest, mockServer, near, reply } from "./support/generators.ts";
import { PKTKIT, pktkit, scratch } from "./support/process.ts";

const SMALL = { sizes: [[0, 0], [300, 0.9], [40_000, 1]], loadMbps: 0, requests: 20, seed: 1 };

function readLog(path: string) {
  return Deno.readTextFileSync(path).split("\n").slice(0, -1).map((line) => {
    const [, size, micros] = /^Size:(\d+), Duration\(usec\):(\d+)$/.exec(line)!;
    return { size: Number(size), micros: Number(micros) };
  });
}

Deno.test("the client follows its plan to the byte, and logs in order of issue", async () => {
  using dir = scratch();
  await using a = await mockServer(), b = await mockServer(), c = await mockServer();
  const fanouts = [{ fanout: 1, weight: 1 }, { fanout: 3, weight: 1 }];
  const servers = [a.address, b.address, c.address];
  const options = { ...SMALL, servers, fanouts, loadMbps: 60, requests: 2000 };
  const plan = [...await planWorkload(options)], began = performance.now();
  const result = await runWorkload({ ...options, logPrefix: dir.path("log") });
  const planned = plan.at(-1)!.seconds;
  assert.ok(performance.now() - began >= planned * 1000);
  between(result.seconds, planned * 0.95, planned + 20); // The benchmark has the exact figure.
  near(result.scheduledMbps, result.bytes * 8 / planned / 1e6, 1e-6); // No delay piles up.
  [a, b, c].forEach(({ requests, sockets }, server) => {
    const expected = plan.flatMap(({ servers, flowSize }, i) =>
      servers.includes(server) ? [[3 * i + servers.indexOf(server), flowSize]] : []
    );
    assert.deepEqual(requests.map(({ id, size }) => [id, size]), expected);
    assert.equal(sockets.length, 1);
  });
  const flows = readLog(dir.path("log_flows.out")), requests = readLog(dir.path("log_reqs.out"));
  assert.equal(result.bytes, flows.reduce((sum, { size }) => sum + size, 0));
  plan.forEach(({ servers, flowSize }, i) => {
    const own = flows.splice(0, servers.length), micros = Math.max(...own.map((f) => f.micros));
    assert.deepEqual(own.map(({ size }) => size), servers.map(() => flowSize));
    assert.deepEqual(requests[i], { size: flowSize * servers.length, micros });
  });
  assert.deepEqual([result.passed, result.requests.count, flows.length], [true, 2000, 0]);
});

Deno.test("a closed loop waits for every flow, however the replies are cut up", async () => {
  const open = new Set<number>();
  let overlaps = 0;
  await using mock = await mockServer(async ({ id, size, header, socket }) => {
    if ([...open].some((other) => other >> 1 !== id >> 1)) overlaps++;
    open.add(id);
    const bytes = Buffer.concat([header, Buffer.alloc(size, 0xff)]);
    socket.write(bytes.subarray(0, 1 + id % 7));
    await new Promise((resolve) => setTimeout(resolve, 1 + id % 2 * 3));
    open.delete(id);
    socket.write(bytes.subarray(1 + id % 7));
  });
  const servers = [mock.address, mock.address], fanouts = [{ fanout: 2, weight: 1 }];
  const { passed, flows, queuedFlows } = await runWorkload({ ...SMALL, servers, fanouts });
  assert.deepEqual([passed, flows.count, overlaps, queuedFlows], [true, 40, 0, 0]);
});

Deno.test("an open loop does not wait, and a pool gives each flow a connection", async () => {
  for (const pool of [false, true]) {
    await using mock = await mockServer(() => {
      if (mock.requests.length === 20) mock.requests.forEach(reply);
    });
    const result = await runWorkload({ ...SMALL, servers: [mock.address], loadMbps: 100, pool });
    assert.deepEqual(
      [result.passed, result.queuedFlows, new Set(mock.requests.map(({ socket }) => socket)).size],
      pool ? [true, 0, 20] : [true, 19, 1],
    );
  }
});

Deno.test("a stall of the client itself shows in the times", async () => {
  await using mock = await mockServer((request) => {
    if (request.id === 0) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 400);
    reply(request);
  });
  const options = { servers: [mock.address], sizes: [[1000, 1]], loadMbps: 1, duration: 0.2 };
  const { requests } = await runWorkload({ ...options, seed: 1 });
  assert.ok(requests.count > 10 && requests.minMicros >= 200_000);
});

Deno.test("a run starts at its time, lasts its duration, and sorts sizes into classes", async () => {
  await using server = serveWorkload({ bind: "127.0.0.1", port: 0 });
  const servers = [{ host: server.host, port: server.port }], startAt = new Date(Date.now() + 200);
  const timed = await runWorkload({
    ...SMALL,
    servers,
    requests: undefined,
    duration: 0.1,
    startAt,
  });
  assert.ok(timed.passed && Date.now() >= startAt.getTime() + 98);
  const edges = [[102_399, "small"], [102_400, "medium"], [10_485_759, "medium"], [
    10_485_760,
    "large",
  ]];
  for (const [size, name] of edges) {
    const result = await runWorkload({ servers, sizes: [[size, 1]], loadMbps: 0, requests: 2 });
    assert.equal(result.bytes, 2 * size);
    assert.deepEqual(result.sizeClasses.filter((c) => c.flows.count > 0).map((c) => c.name), [
      name,
    ]);
  }
});

const FAULTS: [name: string, fault: (request: MockRequest) => void, message: RegExp][] = [
  ["closes", ({ socket }) => socket.end(), /closed the connection/],
  ["closes within a reply", ({ socket, header }) => socket.end(header), /closed the connection/],
  ["echoes a wrong id", (r) => reply({ ...r, header: r.header.fill(9, 0, 1) }), /with id 9,/],
  ["echoes a wrong size", (r) => reply({ ...r, header: r.header.fill(0, 4) }), /size 0$/],
  ["stalls", () => {}, /sent nothing for 0.5 s/],
];
for (const [name, fault, message] of FAULTS) {
  Deno.test(`a server that ${name} ends the run, and what finished is kept`, async () => {
    using dir = scratch();
    await using mock = await mockServer((request) => (request.id < 5 ? reply : fault)(request));
    const options = { ...SMALL, servers: [mock.address], timeout: name === "stalls" ? 0.5 : 60 };
    const result = await runWorkload({ ...options, logPrefix: dir.path("log") });
    assert.deepEqual([result.passed, result.failedRequests, result.unsentRequests], [false, 1, 14]);
    assert.match(result.errors.join("\n"), message);
    assert.equal(readLog(dir.path("log_reqs.out")).length, 5);
  });
}

Deno.test("the run goes on with the other servers when one dies", async () => {
  await using good = await mockServer(), bad = await mockServer(({ socket }) => socket.destroy());
  const servers = [good.address, bad.address], fanouts = [{ fanout: 2, weight: 1 }];
  const result = await runWorkload({ ...SMALL, servers, fanouts });
  assert.deepEqual(
    [result.flows.count, result.failedFlows, result.failedRequests, result.errors.length],
    [20, 20, 20, 1],
  );
});

Deno.test("a run that never starts leaves the old logs", async () => {
  using dir = scratch();
  await using mock = await mockServer();
  const log = dir.write("log_reqs.out", "old"), signal = AbortSignal.abort();
  await assert.rejects(
    runWorkload({ ...SMALL, servers: [mock.address], logPrefix: dir.path("log"), signal }),
    /cannot connect to 127.0.0.1:\d+: the run was stopped/,
  );
  assert.deepEqual([Deno.readTextFileSync(log), [...Deno.readDirSync(dir.dir)].length], ["old", 1]);
});

function writeConfig(dir: ReturnType<typeof scratch>, { port }: { port: number }) {
  dir.write("sizes", "0 0\n1000 1\n");
  const lines = `server 127.0.0.1 ${port}\n`.repeat(2);
  return dir.write(
    "c",
    `${lines}req_size_dist sizes\nfanout 1 1\nfanout 2 0\nload 3Mbps\nnum_reqs 30`,
  );
}

Deno.test("workload client prints the original's summary and a table", async () => {
  using dir = scratch();
  await using mock = await mockServer();
  const args = ["workload", "client", "-c", writeConfig(dir, mock.address), "-s", "7"];
  const { code, out, err } = await pktkit(args, { cwd: dir.dir });
  assert.deepEqual([code, err], [0, ""]);
  assert.equal(
    out.split("\n\n")[0].replace(/[\d.]+(?=Mbps| usec)/g, "N"),
    `Avg request size: 500.00 bytes
Average flow inter-arrival period: 1333us
===
Total RX Throughput: NMbps
=== Stats for fanout sizes ===
Fanout: 1 - count: 30
Max duration : N usec
Avg iteration: N usec
Min duration:  N usec
Fanout: 2 - count: 0
=== Stats for flows ===
Max duration : N usec
Avg iteration: N usec
Min duration: N usec
=== Stats for requests ===
Max iteration: N usec
Avg iteration: N usec
Min iteration: N usec
client terminated...`,
  );
  assert.match(
    out,
    /mean +p50 +p99 +p99.9\n {2}< 100 KiB +30( +\d+){4}\n {2}< 10 MiB +0( +-){4}\n/,
  );
  const requests = readLog(dir.path("log_reqs.out"));
  assert.deepEqual(readLog(dir.path("log_flows.out")), requests);
  assert.ok(out.includes(`Max iteration: ${Math.max(...requests.map((r) => r.micros))} usec`));
});

Deno.test("Ctrl-C counts the open flows as failed, and writes the rest", async () => {
  using dir = scratch();
  await using mock = await mockServer((request) => {
    if (mock.requests.length <= 10) reply(request);
    else if (mock.requests.length === 11) child.kill("SIGINT");
  });
  const config = writeConfig(dir, mock.address);
  Deno.writeTextFileSync(config, Deno.readTextFileSync(config).replace("3Mbps", "0"));
  const child = new Deno.Command(PKTKIT[0], {
    args: [...PKTKIT.slice(1), "workload", "client", "-c", config, "-l", dir.path("x"), "--json"],
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const { code, stdout, stderr } = await child.output();
  const result = JSON.parse(Buffer.from(stdout).toString());
  assert.deepEqual([code, result.version, result.kind], [130, 1, "workload"]);
  assert.match(
    `${Buffer.from(stderr)}`,
    /interrupted; requests: 10 completed, 1 failed, 19 not sent/,
  );
  assert.equal(readLog(dir.path("x_reqs.out")).length, 10);
  assert.equal(Histogram.merge([result.requests, result.sizeClasses[0].flows]).count, 20);
});
