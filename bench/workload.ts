// The workload client against a server in another process, on loopback.

import type { CdfPoint } from "../generators/distribution.ts";
import { runWorkload } from "../tools/workload/client.ts";
import { median, PKTKIT, type Row } from "./measure.ts";

const HOST = "127.0.0.1", SECONDS = 2, ROUNDS = 3, LARGE_FLOW = 100e6;
/** An outline of the web-search sizes in the DCTCP paper (Alizadeh et al.), of about their mean. */
const WEB_SEARCH: CdfPoint[] = [[0, 0], [75e3, 0.5], [1e6, 0.7], [5e6, 0.9], [9e6, 0.97], [3e7, 1]];

/** Starts a server, and waits for the text in which it names its port. */
async function startServer(
  command: readonly string[],
): Promise<AsyncDisposable & { port: number }> {
  const child = new Deno.Command("sh", {
    args: ["-c", 'exec "$@" 2>&1', "sh", ...command],
    stdout: "piped",
  }).spawn();
  const output = child.stdout.pipeThrough(new TextDecoderStream());
  let text = "";
  for await (const part of output.values({ preventCancel: true })) {
    const port = /listening on (?:\S+:)?(\d+)\s/i.exec(text += part)?.[1];
    if (!port) continue;
    return {
      port: Number(port),
      async [Symbol.asyncDispose](): Promise<void> {
        child.kill();
        await Promise.all([child.status, output.pipeTo(new WritableStream())]);
      },
    };
  }
  throw new Error(`${command.join(" ")}: ${text}`);
}

function freePort(): string {
  using listener = Deno.listen({ hostname: HOST, port: 0 });
  return `${listener.addr.port}`;
}

async function iperfGbps(): Promise<number> {
  await using server = await startServer(
    ["iperf3", "-s", "-B", HOST, "-p", freePort(), "--forceflush"],
  );
  const { stdout } = await new Deno.Command("iperf3", {
    args: ["-c", HOST, "-p", `${server.port}`, "-R", "-t", `${SECONDS}`, "-J"],
  }).output();
  return JSON.parse(new TextDecoder().decode(stdout)).end.sum_received.bits_per_second / 1e9;
}

export async function* workloadRows(): AsyncGenerator<Row> {
  await using server = await startServer([...PKTKIT, "workload", "server", "--bind", HOST, "-p0"]);
  const base = { servers: [{ host: HOST, port: server.port }], duration: SECONDS, seed: 1 };
  const rates: [number[], number[]] = [[], []];
  for (let round = 0; round < ROUNDS; round++) {
    rates[0].push(await iperfGbps());
    const result = await runWorkload({ ...base, sizes: [[LARGE_FLOW, 1]], loadMbps: 0 });
    rates[1].push(result.throughputMbps / 1000);
  }
  const [iperf, ours] = rates.map(median);
  yield {
    work: "workload, 100 MB flows, against iperf3",
    original: `${iperf.toFixed(1)} Gbps`,
    ours: `${ours.toFixed(1)} Gbps`,
    result: `${(100 * ours / iperf).toFixed(0)}%`,
    target: "70%",
    met: ours / iperf >= 0.7,
  };

  const paced = await runWorkload({ ...base, sizes: WEB_SEARCH, loadMbps: 1000, duration: 5 });
  const error = Math.abs(paced.offeredMbps / paced.scheduledMbps - 1);
  yield {
    work: "workload at 1 Gbps, offered against drawn",
    original: `${paced.scheduledMbps.toFixed(1)} Mbps`,
    ours: `${paced.offeredMbps.toFixed(1)} Mbps`,
    result: `${(100 * error).toFixed(3)}% off`,
    target: "≤ 2%",
    met: paced.passed && error <= 0.02,
  };
}
