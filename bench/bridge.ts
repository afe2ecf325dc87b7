// The highest rate that crosses a bridge without loss: lab0 → lab1 → bridge → far0 → far1.

import { sleep } from "../tools/core/process/event_loop.ts";
import { background, type Lab, openLab, outputOf, rateRow } from "./lab.ts";
import { PKTKIT, type Suite } from "./measure.ts";

const TRIAL_SECONDS = 3, STEPS = 7, HIGHEST_PPS = 3e6;

async function arrivals(lab: Lab): Promise<number> {
  return Number(await outputOf(lab, ["cat", "/sys/class/net/far1/statistics/rx_packets"]));
}

/** A lab with a second wire, for a bridge to join to the first. */
export async function openBridgeLab(): Promise<Lab> {
  const lab = await openLab();
  const farWire = "ip link add far0 up type veth peer name far1 && ip link set far1 up";
  await outputOf(lab, ["sh", "-c", farWire]);
  return lab;
}

/** The kernel counts the arrivals, which leaves one core to the sender and one to the bridge. */
export async function highestRate(lab: Lab, bridge: readonly string[]): Promise<number> {
  await using _ = await background(lab, [...bridge, "-i", "lab1", "-I", "far0"]);
  let best = 0;
  for (let step = 0, low = 0, high = HIGHEST_PPS; step < STEPS; step++) {
    const target = (low + high) / 2, before = await arrivals(lab);
    const sender = [
      ...PKTKIT,
      "gen",
      "stream",
      "-i",
      "lab0",
      "--json",
      `--pps=${target}`,
      `--duration=${TRIAL_SECONDS}`,
    ];
    const { sent, pps } = JSON.parse(await outputOf(lab, sender));
    await sleep(1000);
    if (await arrivals(lab) - before < sent) high = target;
    else low = target, best = Math.max(best, pps);
  }
  return best;
}

export const suite: Suite = async function* () {
  await using lab = await openBridgeLab();
  const original = await highestRate(lab, ["tcpbridge"]);
  const ours = await highestRate(lab, [...PKTKIT, "bridge"]);
  yield rateRow("bridge, highest rate without loss / tcpbridge", original, ours, 2);
};
