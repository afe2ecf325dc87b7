// The jobs for which pktkit starts a second copy of itself.

import { LAB_ROLE, PACER_ROLE, WORKER_ROLE } from "../tools/core/process/entry.ts";
import { handleStopSignals, stopSignal } from "./framework/terminal.ts";

/** Does the job of a second copy, and says whether this thread or process is one. */
export async function playRole(words: string[]): Promise<boolean> {
  if (self.name === WORKER_ROLE) (await import("../tools/replay/workers.ts")).serveReplay();
  else if (self.name === PACER_ROLE) await import("../tools/core/ports/pacer/thread.ts");
  else if (words[0] === LAB_ROLE) {
    handleStopSignals();
    await (await import("../tools/run/in_lab.ts")).serveTask(words[1], stopSignal());
    Deno.exit();
  } else return false;
  return true;
}
