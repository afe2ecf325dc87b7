// How fast packets leave: whole-process rates on lab0.

import { openLab, outputOf, rateRow } from "./lab.ts";
import { PKTKIT, race, type Suite } from "./measure.ts";
import { memoryRows } from "./memory.ts";
import { mixedCapture, smallFrameCapture } from "./traffic.ts";

const PACKETS = 2_000_000, PRELOADED = 10_000, PNAT = "--pnat=10.0.0.0/8:192.0.0.0/8";
/** Long enough that start-up is as small a part as it is in real use. */
const LONG_RUN = 10_000_000;

const trafgenPacket = (address: string): string =>
  `{ eth(da=02:00:00:00:00:02, sa=02:00:00:00:00:01), ipv4(sa=${address}, da=192.0.2.2), udp(sp=1024, dp=9), fill(0, 18) }`;

const preloading = (
  file: string,
): string[] => ["-i", "lab0", "-t", "-K", "-l", `${LONG_RUN / PRELOADED}`, file];

/** The packets a second that the default sender reaches with the smallest frames. */
export async function senderRate(dir: string): Promise<number> {
  await using lab = await openLab();
  const args = preloading(await smallFrameCapture(dir, PRELOADED));
  return JSON.parse(await outputOf(lab, [...PKTKIT, "replay", "--json", ...args])).pps;
}

export const suite: Suite = async function* (dir) {
  await using lab = await openLab();
  const small = await smallFrameCapture(dir, PRELOADED), mixed = await mixedCapture(dir, PACKETS);
  const rates = async (count: number, ...commands: string[][]): Promise<number[]> =>
    (await race(commands.map(lab.wrap), { rounds: 5 })).map((seconds) => count / seconds);
  const trafgen = (
    address: string,
  ): string[] => [
    "trafgen",
    "--dev",
    "lab0",
    "--cpus",
    "1",
    "--no-sock-mem",
    "--notouch-irq",
    "-n",
    `${LONG_RUN}`,
    trafgenPacket(address),
  ];

  const preloaded = preloading(small);
  const stream = [
    ...PKTKIT,
    "gen",
    "stream",
    "-i",
    "lab0",
    "-c",
    `${LONG_RUN}`,
    "ipv4",
    "src=random:0.0.0.0/0",
  ];
  const [tcpreplay, replay, xdp, fixedTrafgen, template, xdpTemplate, randomTrafgen] = await rates(
    LONG_RUN,
    ["tcpreplay", ...preloaded],
    [...PKTKIT, "replay", ...preloaded],
    [...PKTKIT, "replay", "--xdp", ...preloaded],
    trafgen("192.0.2.1"),
    stream,
    [...stream, "--xdp"],
    trafgen("drnd()"),
  );
  yield rateRow("replay -t -K, 60 bytes / tcpreplay", tcpreplay, replay, 4);
  yield rateRow("replay -t -K --xdp / tcpreplay", tcpreplay, xdp, 8);
  yield rateRow("replay -t -K --xdp / trafgen", fixedTrafgen, xdp, 1);
  yield rateRow("gen stream, random sources / our replay -t -K", replay, template, 0.8);
  yield rateRow("gen stream --xdp / trafgen, random sources", randomTrafgen, xdpTemplate, 1);

  const streamed = ["-i", "lab0", "-t", PNAT, mixed];
  const [edited, ours] = await rates(PACKETS, ["tcpreplay-edit", ...streamed], [
    ...PKTKIT,
    "replay",
    ...streamed,
  ]);
  yield rateRow("replay -t --pnat, streamed / tcpreplay-edit", edited, ours, 3);
  for (const rate of ["-t", "--pps=400000"]) {
    yield* memoryRows(`replay ${rate}`, lab.wrap([...PKTKIT, "replay", "-i", "lab0", rate]), mixed);
  }

  const start = performance.now();
  const run = [
    ...PKTKIT,
    "run",
    "--tx",
    "lab0",
    "--rx",
    "lab1",
    "--json",
    "-l",
    `${LONG_RUN / PRELOADED}`,
    small,
  ];
  const { received } = JSON.parse(await outputOf(lab, run));
  yield rateRow(
    "run, sent and verified / tcpreplay -t -K",
    tcpreplay,
    received / (performance.now() - start) * 1000,
    2,
  );
};
