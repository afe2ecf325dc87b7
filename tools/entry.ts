// How to start pktkit again: inside the lab, or on another thread. cli.ts is the one way in, so
// that a bundle or a compiled binary needs no second file.

import { DeviceError, quote, withoutControls } from "../codecs/errors.ts";

/** The name of a thread that sends a share of a replay. */
export const WORKER_ROLE = "pktkit:replay";
/** The first argument of a process that runs a scenario inside the lab. */
export const LAB_ROLE = "pktkit:lab";

let commandEntry: string | undefined;

/** cli.ts says where it is, which in a bundle or a binary is not beside this file. */
export function setEntry(url: string): void {
  commandEntry = url;
}

export function entryUrl(): string {
  // A package from `deno pack` holds JavaScript.
  const extension = import.meta.url.endsWith(".js") ? "js" : "ts";
  return commandEntry ?? new URL(`../cli.${extension}`, import.meta.url).href;
}

/** The command line of a second copy. It will not need the network to load. */
export async function selfCommand(): Promise<string[]> {
  if (Deno.build.standalone) {
    if (commandEntry) return [Deno.execPath()];
    throw new DeviceError(
      "a compiled script cannot start the lab: run it under pktkit lab, and name lab0 and lab1",
    );
  }
  const entry = entryUrl(), start = [Deno.execPath(), "run", "-A", "--quiet"];
  if (!entry.startsWith("file:")) {
    await fillCache(entry);
    // Deno would take the settings and the lock file of whatever folder the copy starts in.
    return [...start, "--no-config", "--unstable-lazy-dynamic-imports", entry];
  }
  // Deno finds the settings beside a file by itself, except in an npm package.
  if (!/\/node_modules\/.*\.ts$/.test(entry)) return [...start, entry];
  return [...start, "--config", decodeURIComponent(new URL("deno.json", entry).pathname), entry];
}

/** Fetches what is still missing of pktkit and its packages. */
async function fillCache(entry: string): Promise<void> {
  const { success, stderr } = await new Deno.Command(Deno.execPath(), {
    args: ["cache", "--quiet", "--no-check", "--allow-import", "--no-config", entry],
    env: { NO_COLOR: "1" },
  }).output();
  if (success) return;
  const [reason] = new TextDecoder().decode(stderr).replace(/^error: /, "").split("\n");
  throw new DeviceError(`cannot load ${quote(entry)} a second time: ${withoutControls(reason)}`);
}
