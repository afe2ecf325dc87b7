// An incast workload on loopback: first with a connection per server, then with one per flow.
// deno run --allow-read=examples/generators --allow-net=127.0.0.1 examples/workload.ts

import { readWorkloadConfig, runWorkload, serveWorkload } from "../mod.ts";

await using server = serveWorkload({ bind: "127.0.0.1", port: 0 });
const config = await readWorkloadConfig(`${import.meta.dirname}/generators/incast.conf`);
const servers = config.servers.map(() => ({ host: server.host, port: server.port }));

for (const pool of [false, true]) {
  const { requests, queuedFlows } = await runWorkload({ ...config, servers, pool, seed: 1 });
  console.log(
    `pool ${pool}: ${requests.count} requests, ${queuedFlows} flows queued, ` +
      `median ${requests.p50Micros.toFixed(0)} µs`,
  );
}
