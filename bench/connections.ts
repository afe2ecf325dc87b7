// Whole connections through a router that tracks them, and the memory of a million open ones.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { run } from "../tools/run/run.ts";
import { openLab, outputOf } from "./lab.ts";
import { median, PKTKIT, type Row } from "./measure.ts";
import { peakMemory } from "./memory.ts";

const CONNECT_LOOP = fileURLToPath(new URL("scripts/connect_loop.c", import.meta.url));
const ROUNDS = 3, SECONDS = 4, CONNECTIONS = 150_000, TARGET = 2;
const MILLION = 1_000_000, MAX_MEGABYTES = 500;

const ROUTER = `set -e
  ip address add 10.1.0.254/24 dev lan; ip address add 10.2.0.254/24 dev wan
  echo 1 > /proc/sys/net/ipv4/ip_forward
  nft 'table ip firewall { chain forward { type filter hook forward priority 0; policy drop;
    ct state established accept; iifname lan tcp dport 443 accept; }; }'`;

/** The server takes the port `wan` into a namespace of its own. The client may reuse ports, as we do. */
const KERNEL_HOSTS = `
  host='ip link set $0 up; ip address add 10.$1.0.1/24 dev $0; ip route add default via 10.$1.0.254'
  unshare --net sh -ec "until ip link show wan >/dev/null 2>&1; do sleep 0.05; done; $host; exec \\"\\$2\\"" wan 2 "$0" >/dev/null 2>&1 &
  sleep 0.2; ip link set wan netns $!; sh -ec "$host" lan 1; sleep 0.5
  echo 1 > /proc/sys/net/ipv4/tcp_tw_reuse; echo 1024 65535 > /proc/sys/net/ipv4/ip_local_port_range
  "$0" 10.2.0.1 ${SECONDS}; kill $!`;

const CONVERSATION = { name: "web", from: "lan", to: "wan", service: "tcp/443" };

async function kernelRate(program: string): Promise<number> {
  await using lab = await openLab({ ports: ["lan", "wan"], dut: ROUTER });
  return Number(await outputOf(lab, ["sh", "-ec", KERNEL_HOSTS, program]));
}

async function ownRate(): Promise<number> {
  const ports = {
    lan: { address: "10.1.0.1/24", gateway: "10.1.0.254" },
    wan: { address: "10.2.0.1/24", gateway: "10.2.0.254" },
  };
  const conversations = [{ ...CONVERSATION, count: CONNECTIONS }];
  const result = await run({ version: 1, dut: ROUTER, ports, conversations });
  if (!result.passed) throw new Error("Not all connections completed");
  return result.conversations![0].perSecond;
}

async function rateRow(dir: string): Promise<Row> {
  const program = `${dir}/connect_loop`, theirs: number[] = [], ours: number[] = [];
  execFileSync("gcc", ["-O2", "-o", program, CONNECT_LOOP]);
  for (let round = 0; round < ROUNDS; round++) {
    theirs.push(await kernelRate(program));
    ours.push(await ownRate());
  }
  const ratio = median(ours) / median(theirs);
  return {
    work: "connections through conntrack / C on kernel sockets",
    original: `${Math.round(median(theirs))}/s`,
    ours: `${Math.round(median(ours))}/s`,
    result: `${ratio.toFixed(2)}×`,
    target: `${TARGET}×`,
    met: ratio >= TARGET,
  };
}

/** Over a bare wire, since the kernel's table is smaller. The ports are real ones, so it is one process. */
async function memoryRow(dir: string): Promise<Row> {
  const ports = {
    lan: { interface: "lab0", address: "10.0.0.1..10.0.0.4/24" },
    wan: { interface: "lab1", address: "10.0.0.101..10.0.0.104/24" },
  };
  const scenario = `${dir}/capacity.json`, saved = `${dir}/capacity.result.json`;
  Deno.writeTextFileSync(
    scenario,
    JSON.stringify({ version: 1, ports, conversations: [CONVERSATION] }),
  );
  await using lab = await openLab();
  const search = [...PKTKIT, "run", scenario, "--capacity", "--most", `${MILLION}`, "-o", saved];
  const megabytes = await peakMemory(lab.wrap(search)), ours = `${megabytes.toFixed(0)} MB`;
  const { connections } = JSON.parse(Deno.readTextFileSync(saved));
  if (connections !== MILLION) throw new Error(`Only ${connections} connections stayed open`);
  const work = "a million open connections, peak memory", target = `${MAX_MEGABYTES} MB`;
  return { work, original: "", ours, result: ours, target, met: megabytes < MAX_MEGABYTES };
}

export async function* suite(dir: string): AsyncGenerator<Row> {
  yield await rateRow(dir);
  yield await memoryRow(dir);
}
