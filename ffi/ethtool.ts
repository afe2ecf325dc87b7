// Makes a port hand over frames as they were on the wire, for as long as a test needs it.

import { DeviceError, quote, withoutControls } from "../codecs/base/errors.ts";
import { block } from "./block.ts";
import { isShared, lock, share } from "./claims.ts";
import { driverName, featuresOf, setFeatures } from "./driver.ts";
import { errnoText } from "./libc.ts";
import { EPERM, interfaceIndex } from "./linux.ts";
import { portCounters } from "./port_counters.ts";

/** The features that merge or lengthen frames: the kernel's names, and those of `ethtool -K`. */
const ALTERING: Record<string, string> = {
  "rx-gro": "gro",
  "rx-lro": "lro",
  "rx-gro-hw": "rx-gro-hw",
  "rx-fcs": "rx-fcs",
};
const LOOPBACK_INDEX = 1;
/** Copper links of 10 Gbps take this long to come back after a reset. */
const LINK_PATIENCE_MS = 10_000, LINK_CHECK_MS = 20;

type Warn = (message: string) => void;

const listOf = (features: readonly string[]): string =>
  features.map((feature) => ALTERING[feature]).join(" and ");

function commandFor(name: string, features: readonly string[], state: "on" | "off"): string {
  const settings = features.map((feature) => `${ALTERING[feature]} ${state}`);
  return `ethtool -K ${withoutControls(name)} ${settings.join(" ")}`;
}

/** Returns those of the features that did not follow, and why. */
function change(name: string, features: string[], on: boolean): { left: string[]; cause: string } {
  const code = setFeatures(name, features, on), now = featuresOf(name);
  const left = features.filter((feature) => now.get(feature)?.on === !on);
  if (code === EPERM) return { left, cause: "that needs root or CAP_NET_ADMIN" };
  return { left, cause: code === 0 ? "its driver refuses" : errnoText(code) };
}

/** The features that are on, and in the way. */
function obstaclesOn(name: string, warn: Warn): string[] {
  const features = featuresOf(name);
  return Object.keys(ALTERING).filter((feature) => {
    const state = features.get(feature);
    if (!state?.on) return false;
    // There it only says that the guest would take merged frames, and no command changes it.
    if (!state.fixed || driverName(name) !== "virtio_net") return true;
    warn(
      `${ALTERING[feature]} is fixed on for ${quote(name)}: if the host of this virtual machine ` +
        "merges TCP segments, they count as lost",
    );
    return false;
  });
}

function switchOff(name: string, features: string[]): void {
  const hadCarrier = portCounters(name).carrier;
  const { left, cause } = change(name, features, false);
  if (left.length > 0) {
    throw new DeviceError(
      `${quote(name)} alters the frames that it receives, and ${listOf(left)} cannot be switched ` +
        `off (${cause}): run ${commandFor(name, left, "off")}, or receive on another port`,
    );
  }
  // Some drivers reset the link to change a feature.
  const deadline = performance.now() + LINK_PATIENCE_MS;
  while (hadCarrier && !portCounters(name).carrier && performance.now() < deadline) {
    block(LINK_CHECK_MS);
  }
}

function switchOn(name: string, features: string[], warn: Warn): void {
  const { left, cause } = change(name, features, true);
  if (left.length === 0) return;
  warn(
    `${listOf(left)} cannot be switched on again for ${quote(name)} (${cause}): ` +
      `run ${commandFor(name, left, "on")}`,
  );
}

/**
 * Switches off GRO, LRO, hardware GRO and `rx-fcs` until the result is disposed of, or the process
 * exits. Of the runs that share a port, the last to end switches them on again. Call it before
 * opening the port, whose link may be reset.
 */
export function plainReceiving(name: string, warn: Warn = () => {}): Disposable {
  using undo = new DisposableStack();
  const index = interfaceIndex(name);
  // Loopback lists GRO as on, and never uses it.
  if (index === undefined || index === LOOPBACK_INDEX) return undo.move();

  const port = `offloads/${index}`, claims = new DisposableStack();
  const heldOff = (feature: string): boolean => isShared(`${port}/${feature}`);
  let owed: string[] = [];
  const restore = (): void => {
    if (owed.length === 0) return;
    using _ = lock(port);
    claims.dispose();
    const free = owed.filter((feature) => !heldOff(feature));
    owed = [];
    if (free.length > 0 && interfaceIndex(name) === index) switchOn(name, free, warn);
  };
  undo.defer(restore);
  globalThis.addEventListener("unload", restore);
  undo.defer(() => globalThis.removeEventListener("unload", restore));

  using _ = lock(port);
  const obstacles = obstaclesOn(name, warn);
  owed = Object.keys(ALTERING).filter((feature) => obstacles.includes(feature) || heldOff(feature));
  for (const feature of owed) claims.use(share(`${port}/${feature}`));
  if (obstacles.length > 0) switchOff(name, obstacles);
  return undo.move();
}
