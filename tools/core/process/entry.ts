// How to start pktkit again: inside the lab, or on another thread. cli.ts is the one way in, so
// that a bundle or a compiled binary needs no second file.

import { DeviceError, quote, withoutControls } from "../../../codecs/base/errors.ts";

/** The name of a thread that sends a share of a replay. */
export const WORKER_ROLE = "pktkit:replay";
/** The name of a thread that sends a port loop's lanes on time. */
export const PACER_ROLE = "pktkit:pacer";
/** The first argument of a process that runs a scenario inside the lab. */
export const LAB_ROLE = "pktkit:lab";

let commandUrl: string | undefined;

/** cli.ts says where it is, which in a bundle or a binary is not beside this file. */
export function setEntry(url: string): void {
  commandUrl = url;
}

/** Missing in a script. */
export function commandEntry(): string | undefined {
  return commandUrl;
}

export function entryUrl(): string {
  // A package from `deno pack` holds JavaScript.
  const extension = import.meta.url.endsWith(".js") ? "js" : "ts";
  return commandUrl ?? new URL(`../../../cli.${extension}`, import.meta.url).href;
}

/** A bundle holds its packages, and this file is the bundle. */
const isSelfContained = (): boolean => Deno.build.standalone || commandUrl === import.meta.url;

/** Left to itself, Deno would take the settings of whatever folder the copy is in or starts in. */
function settingsFlags(entry: string): string[] {
  if (!entry.startsWith("file:") || isSelfContained()) return ["--no-config"];
  if (entry.endsWith(".js")) return []; // From `deno pack`: its package.json names the packages.
  try {
    return ["--config", Deno.realPathSync(new URL("deno.json", entry))];
  } catch {
    return ["--no-config"]; // The sources were copied without it.
  }
}

/** The command line of a second copy. It will not need the network to load. */
export async function selfCommand(): Promise<string[]> {
  if (Deno.build.standalone) {
    if (commandUrl) return [Deno.execPath()];
    throw new DeviceError(
      "a compiled script cannot start the lab: run it under pktkit lab, and name lab0 and lab1",
    );
  }
  const entry = entryUrl(), fault = await fillCache();
  if (fault) throw new DeviceError(`cannot load ${quote(entry)} a second time: ${fault}`);
  const start = [Deno.execPath(), "run", "-A", "--quiet", "--unstable-lazy-dynamic-imports"];
  return [...start, ...settingsFlags(entry), entry];
}

/** Fetches what is missing of pktkit and its packages, as a lab cannot. Gives the fault, if any. */
export async function fillCache(): Promise<string | undefined> {
  if (isSelfContained()) return;
  const entry = entryUrl(), settings = settingsFlags(entry);
  // With its settings comes the lock file, of which any import fetches every package.
  const root = settings.includes("--config") ? new URL("deps.ts", entry).href : entry;
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["cache", "--quiet", "--no-check", "--allow-import", ...settings, root],
    env: { NO_COLOR: "1" },
  }).output();
  if (success) return;
  return withoutControls(new TextDecoder().decode(stderr).replace(/^error: /, "").split("\n")[0]);
}
