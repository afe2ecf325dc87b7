// How fast packets leave: whole-process rates on lab0, beside a bare C loop on the same port.

import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { type Lab, openLab, outputOf, rateRow } from "./lab.ts";
import { PKTKIT, race, type Row, type Suite } from "./measure.ts";
import { memoryRows } from "./memory.ts";
import { mixedCapture, smallFrameCapture } from "./traffic.ts";

const PACKETS = 2_000_000, PRELOADED = 10_000, PNAT = "--pnat=10.0.0.0/8:192.0.0.0/8";
/** Long enough that start-up is as small a part as it is in real use. */
const LONG_RUN = 8_000_000, LOOPS = `${LONG_RUN / PRELOADED}`;
const SEND_LOOP = fileURLToPath(new URL("scripts/send_loop.c", import.meta.url));

function trafgen(source: string): string[] {
  const ethernet = "eth(da=02:00:00:00:00:02, sa=02:00:00:00:00:01)";
  const packet =
    `{ ${ethernet}, ipv4(sa=${source}, da=192.0.2.2), udp(sp=1024, dp=9), fill(0, 18) }`;
  const untuned = ["--cpus", "1", "--no-sock-mem", "--notouch-irq"];
  return ["trafgen", "--dev", "lab0", ...untuned, "-n", `${LONG_RUN}`, packet];
}

const preloading = (file: string): string[] => ["-i", "lab0", "-t", "-K", "-l", LOOPS, file];

/** The packets a second that the default sender reaches with the smallest frames. */
export async function senderRate(dir: string): Promise<number> {
  await using lab = await openLab();
  const args = preloading(await smallFrameCapture(dir, PRELOADED));
  return JSON.parse(await outputOf(lab, [...PKTKIT, "replay", "--json", ...args])).pps;
}

/** The median rate of each command, which sends `count` packets. */
async function rates<Name extends string>(
  lab: Lab,
  count: number,
  commands: Record<Name, string[]>,
): Promise<Record<Name, number>> {
  const seconds = await race(Object.values<string[]>(commands).map(lab.wrap), { rounds: 3 });
  const named = Object.keys(commands).map((name, i) => [name, count / seconds[i]]);
  return Object.fromEntries(named);
}

async function* smallFrames(lab: Lab, dir: string): AsyncGenerator<Row> {
  const file = await smallFrameCapture(dir, PRELOADED), bareLoop = `${dir}/send_loop`;
  execFileSync("gcc", ["-O2", "-o", bareLoop, SEND_LOOP]);
  const template = ["ipv4", "src=random:0.0.0.0/0"];
  const stream = [...PKTKIT, "gen", "stream", "-i", "lab0", "-c", `${LONG_RUN}`, ...template];
  const rate = await rates(lab, LONG_RUN, {
    bare: [bareLoop, "lab0", LOOPS, file],
    replay: [...PKTKIT, "replay", ...preloading(file)],
    xdp: [...PKTKIT, "replay", "--xdp", ...preloading(file)],
    // It exits with an error unless every packet is verified.
    run: [...PKTKIT, "run", "--tx", "lab0", "--rx", "lab1", "-l", LOOPS, file],
    tcpreplay: ["tcpreplay", ...preloading(file)],
    trafgen: trafgen("192.0.2.1"),
    stream,
    xdpStream: [...stream, "--xdp"],
    randomTrafgen: trafgen("drnd()"),
  });
  yield rateRow("replay -t -K, 60 bytes / C loop", rate.bare, rate.replay, 0.9);
  yield rateRow("replay -t -K, 60 bytes / tcpreplay", rate.tcpreplay, rate.replay, 1);
  yield rateRow("replay -t -K --xdp / C loop", rate.bare, rate.xdp, 1.1);
  yield rateRow("replay -t -K --xdp / trafgen", rate.trafgen, rate.xdp, 1);
  yield rateRow("run, sent and verified / C loop", rate.bare, rate.run, 0.7);
  yield rateRow("gen stream, random sources / our replay -t -K", rate.replay, rate.stream, 0.8);
  yield rateRow("gen stream --xdp / trafgen, random", rate.randomTrafgen, rate.xdpStream, 1);
}

export const suite: Suite = async function* (dir) {
  await using lab = await openLab();
  yield* smallFrames(lab, dir);

  const mixed = await mixedCapture(dir, PACKETS), streamed = ["-i", "lab0", "-t", PNAT, mixed];
  const rate = await rates(lab, PACKETS, {
    original: ["tcpreplay-edit", ...streamed],
    ours: [...PKTKIT, "replay", ...streamed],
  });
  yield rateRow("replay -t --pnat, streamed / tcpreplay-edit", rate.original, rate.ours, 1);
  for (const pace of ["-t", "--pps=400000"]) {
    yield* memoryRows(`replay ${pace}`, lab.wrap([...PKTKIT, "replay", "-i", "lab0", pace]), mixed);
  }
};
