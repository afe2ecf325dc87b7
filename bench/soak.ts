// deno task soak [MINUTES]: `run` sends through `bridge` while `dump` captures and rotates, and none
// of them may grow. The wire is lab0 → lab1 → bridge → far0 → far1.

import { sleep } from "../tools/core/process/event_loop.ts";
import { type Lab, openLab, outputOf } from "./lab.ts";
import { median, PKTKIT } from "./measure.ts";

const SAMPLES = 60, BURST = 100;
/** Fills `run`'s window of 2²⁰ packets within four minutes. In a shorter soak, that is growth. */
const PPS_PER_STREAM = 5000;
/** The run must outlast the last sample. */
const SPARE_SECONDS = 10;

/** What a process holds, and by how much that may rise: the collector and thread pools breathe. */
const SLACK = { megabytes: 8, descriptors: 2, threads: 2, mappings: 40 };
type Usage = typeof SLACK;

function usageOf(pid: number): Usage {
  const status = Deno.readTextFileSync(`/proc/${pid}/status`);
  const field = (name: string): number => Number(status.match(`${name}:\\s*(\\d+)`)?.[1]);
  return {
    megabytes: Math.round(field("VmRSS") / 1024),
    descriptors: [...Deno.readDirSync(`/proc/${pid}/fd`)].length,
    threads: field("Threads"),
    mappings: Deno.readTextFileSync(`/proc/${pid}/maps`).split("\n").length - 1,
  };
}

/** One stream is matched by signature and the other by content, which keep different state. */
async function writeScenario(lab: Lab, dir: string, seconds: number): Promise<string> {
  await outputOf(lab, [...PKTKIT, "gen", "stream", "--count=5000", "-w", `${dir}/loop.pcap`]);
  const pace = { pps: PPS_PER_STREAM, burst: BURST, duration: seconds };
  const streams = [
    { name: "generated", template: { udp: { dstPort: 5004 } }, ...pace },
    { name: "captured", capture: "loop.pcap", loop: 0, edit: { ttl: "-1" }, ...pace },
  ];
  Deno.writeTextFileSync(`${dir}/soak.json`, JSON.stringify({ version: 1, streams }));
  return `${dir}/soak.json`;
}

/** The first two fifths fill the rings and warm the compiler; the third is held against the last. */
function judge(name: string, samples: Usage[]): boolean {
  const fifth = SAMPLES / 5;
  return (Object.keys(SLACK) as (keyof Usage)[]).map((key) => {
    const [middle, end] = [2, 4].map((n) =>
      median(samples.slice(n * fifth, (n + 1) * fifth).map((usage) => usage[key]))
    );
    const flat = end <= middle + SLACK[key];
    console.log(`${name.padEnd(7)} ${key.padEnd(12)} ${middle} → ${end}${flat ? "" : "  GROWS"}`);
    return flat;
  }).every(Boolean);
}

async function soak(minutes: number, dir: string): Promise<boolean> {
  await using lab = await openLab();
  const wire = "ip link add far0 up type veth peer name far1 && ip link set far1 up";
  await outputOf(lab, ["sh", "-c", wire]);
  const rotation = ["-w", `${dir}/%H%M%S.pcap`, "-G", "2", "-C", "2", "-W", "4", "-z", "true"];
  const commands = [
    ["bridge", "-i", "lab1", "-I", "far0", "--ttl=-1"],
    ["dump", "-n", "-v", "-i", "far1", "--print", ...rotation],
    [
      "run",
      await writeScenario(lab, dir, minutes * 60 + SPARE_SECONDS),
      "--tx",
      "lab0",
      "--rx",
      "far1",
    ],
  ];
  const watched: { name: string; child: Deno.ChildProcess; samples: Usage[] }[] = [];
  for (const args of commands) {
    const child = lab.spawn([...PKTKIT, ...args], {
      stdout: args[0] === "dump" ? "null" : "inherit",
    });
    watched.push({ name: args[0], child, samples: [] });
    await sleep(2000); // It opens its ports before the next one starts.
  }
  for (let n = 0; n < SAMPLES; n++) {
    await sleep(minutes * 60_000 / SAMPLES);
    for (const { child, samples } of watched) samples.push(usageOf(child.pid));
  }
  let passed = true;
  for (const { name, child } of watched.toReversed()) {
    if (name !== "run") child.kill("SIGINT"); // The run ends by itself, and passes if all arrived.
    passed = (await child.status).success && passed;
  }
  return watched.map(({ name, samples }) => judge(name, samples)).every(Boolean) && passed;
}

const minutes = Number(Deno.args[0] ?? 10);
if (!(minutes > 0)) {
  console.error("Usage: deno task soak [MINUTES]");
  Deno.exit(2);
}
const dir = Deno.makeTempDirSync({ prefix: "pktkit-soak-" });
try {
  Deno.exitCode = await soak(minutes, dir) ? 0 : 1;
} finally {
  Deno.removeSync(dir, { recursive: true });
}
