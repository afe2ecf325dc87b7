// Printing capture files: beside tcpdump, with many addresses, at start-up, and in memory.

import { noHigher, PKTKIT, race, type Row, speedup } from "./measure.ts";
import { memoryRows } from "./memory.ts";
import { ackCapture, mixedCapture, tcpCapture } from "./traffic.ts";

const DUMP = [...PKTKIT, "dump"];
const PACKETS = 2_000_000;
const TCP_FLOWS = 5000;
const FIELDS = ["frame.time_epoch", "ip.src", "tcp.dstport", "dns.qry.name"];
const MAX_JSON_TIME = 3;
const MAX_START_UP_MS = 130;

async function beside(flags: string, file: string, target: number): Promise<Row> {
  const [original, ours] = await race([["tcpdump", flags, file], [...DUMP, flags, file]]);
  return speedup(`dump ${flags}`, original, ours, target);
}

async function tcpFlows(dir: string): Promise<Row> {
  const file = await tcpCapture(dir, PACKETS, TCP_FLOWS);
  const commands = [["tcpdump", "-nr", file], [...DUMP, "-nr", file]];
  const [original, ours] = await race(commands, { rounds: 5 });
  return speedup("dump -nr, TCP with timestamps in 5,000 flows", original, ours, 4);
}

async function fields(dir: string, file: string): Promise<Row> {
  const tenth = await mixedCapture(dir, PACKETS / 10);
  const [original, ours] = await race([
    ["tshark", "-nr", tenth, "-Tfields", ...FIELDS.map((name) => `-e${name}`)],
    [...DUMP, "-nr", file, "--fields", FIELDS.join()],
  ]);
  return speedup("dump --fields, four fields (tshark: ten times a tenth)", 10 * original, ours, 25);
}

async function json(file: string): Promise<Row> {
  const [original, ours] = await race([["tcpdump", "-nr", file], [...DUMP, "--json", "-nr", file]]);
  const row = speedup("dump --json, against tcpdump -nr", original, ours, 1 / MAX_JSON_TIME);
  const result = `${(ours / original).toFixed(2)}× the time`;
  return { ...row, result, target: `at most ${MAX_JSON_TIME}×` };
}

/** tcpdump is left out: it needs minutes for a million addresses. */
async function* manyAddresses(dir: string, mixed: string): AsyncGenerator<Row> {
  const files = [
    await ackCapture(dir, PACKETS, 1_000_000),
    await ackCapture(dir, PACKETS, 10),
    mixed,
  ];
  const [many, few, usual] = await race(files.map((file) => [...DUMP, "-nr", file]), { rounds: 5 });
  const show = (seconds: number) => `${seconds.toFixed(2)} s`;
  yield noHigher("dump -nr, a million addresses against the mixed file", usual, many, show);
  yield noHigher("dump -nr, a million addresses against ten", few, many, show);
}

async function startUp(dir: string): Promise<Row> {
  const empty = `${dir}/empty.ts`, file = await mixedCapture(dir, 10);
  Deno.writeTextFileSync(empty, "");
  const times = await race([[Deno.execPath(), "run", "-A", empty], [...DUMP, "-nr", file]], {
    rounds: 15,
  });
  const [base, ours] = times.map((seconds) => Math.round(seconds * 1000));
  return {
    work: "dump -nr, ten packets, against an empty script",
    original: `${base} ms`,
    ours: `${ours} ms`,
    result: `+${ours - base} ms`,
    target: `+${MAX_START_UP_MS} ms`,
    met: ours - base <= MAX_START_UP_MS,
  };
}

export async function* suite(dir: string): AsyncGenerator<Row> {
  const file = await mixedCapture(dir, PACKETS);
  yield await tcpFlows(dir);
  yield await beside("-nr", file, 2.5);
  yield await beside("-nvr", file, 2.5);
  yield await beside("-nXr", file, 8);
  yield await fields(dir, file);
  yield await json(file);
  yield* manyAddresses(dir, file);
  yield await startUp(dir);
  yield* memoryRows("dump -nr", [...DUMP, "-nr"], file);
}
