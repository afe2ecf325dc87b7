// How to start pktkit again: inside the lab, or on another thread. cli.ts is the one way in, so
// that a bundle or a compiled binary needs no second file.

import { DeviceError } from "../codecs/errors.ts";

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
  return commandEntry ?? new URL("../cli.ts", import.meta.url).href;
}

/** The command line of a second copy. It will not need the network to load. */
export async function selfCommand(): Promise<string[]> {
  if (Deno.build.standalone) {
    if (commandEntry) return [Deno.execPath()];
    throw new DeviceError(
      "a compiled script cannot start the lab: run it under pktkit lab, and name lab0 and lab1",
    );
  }
  if (!commandEntry && !entryUrl().startsWith("file:")) {
    await new Deno.Command(Deno.execPath(), {
      args: ["cache", "--quiet", "--no-config", "--allow-import", entryUrl()],
    }).output();
  }
  return [Deno.execPath(), "run", "-A", "--quiet", entryUrl()];
}
