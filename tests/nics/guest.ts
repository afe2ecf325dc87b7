// What a trial works with inside the guest: a pair of cards, and the kernel's own view of them.

import assert from "node:assert/strict";
import { until } from "../support/lab.ts";
import { run } from "../support/process.ts";
import { CABLE_REQUEST, CARDS, type Driver, portOf } from "./cards.ts";

export async function sh(script: string) {
  const { code, out, err } = await run(["/bin/sh", "-ec", script]);
  assert.equal(code, 0, `${script}: ${err}`);
  return out;
}

const sysfs = (port: string, file: string) =>
  Deno.readTextFileSync(`/sys/class/net/${port}/${file}`);

/** A counter of the interface. Asking for the driver's statistics brings them up to date. */
export async function counter(port: string, name: string) {
  await sh(`ethtool -S ${port}`);
  return Number(sysfs(port, `statistics/${name}`));
}

/** `on` or `off`, for a line of `ethtool -k`. */
export async function feature(port: string, name: string) {
  return new RegExp(`^${name}: (\\w+)`, "m").exec(await sh(`ethtool -k ${port}`))![1];
}

/** The state follows the carrier by up to a second. */
function linkIs(port: string, state: "up" | "down") {
  const now = () => `${sysfs(port, "carrier").trim()} ${sysfs(port, "operstate").trim()}`;
  return until(() => now() === (state === "up" ? "1 up" : "0 down"), `${port} to be ${state}`);
}

/** Plugs a card's cable in or pulls it out, and waits until the driver has noticed. */
export async function cable(port: string, state: "on" | "off") {
  // Straight to the console, which the test runner would not let it reach at once.
  Deno.writeTextFileSync("/dev/console", `\n${CABLE_REQUEST} ${port} ${state}\n`);
  await linkIs(port, state === "on" ? "up" : "down");
}

const raised = new Set<Driver>();

/** Two cards that are wired to each other, with their links up. */
export async function pairOf(driver: Driver) {
  const [tx, rx] = [0, 1].map((end) => portOf(driver, end).name);
  if (!raised.has(driver)) {
    // QEMU's e1000 holds frames back for a second when its mode changes, so it stays promiscuous.
    await sh(`ip link set ${tx} up; ip link set ${rx} up promisc on`);
    raised.add(driver);
  }
  const ready = async () => {
    for (const port of [tx, rx]) await linkIs(port, "up");
  };
  await ready();
  const undo = new AsyncDisposableStack();
  return {
    driver,
    tx,
    rx,
    /** Runs a command now, and its opposite when the trial ends. Either may reset the link. */
    async change(command: string, opposite: string) {
      await sh(command);
      undo.defer(async () => void await sh(opposite));
      await ready();
    },
    /** Pulls out a cable until the trial ends. */
    async unplug(port: string) {
      undo.defer(() => cable(port, "on"));
      await cable(port, "off");
    },
    [Symbol.asyncDispose]: () => undo.disposeAsync(),
  };
}

export type Pair = Awaited<ReturnType<typeof pairOf>>;

/** Runs `body` on each kind of card, or on those given. */
export function trial(
  name: string,
  body: (pair: Pair) => Promise<void>,
  drivers: readonly Driver[] = CARDS.map(({ driver }) => driver),
) {
  for (const driver of drivers) {
    Deno.test(`${driver}: ${name}`, async () => {
      await using pair = await pairOf(driver);
      await body(pair);
    });
  }
}
