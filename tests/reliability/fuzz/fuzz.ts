// Runs a round of cases under a memory cap, and in a lab, where a damaged name reaches no network.

import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { openLab } from "../../../mod.ts";
import { withMemoryCap } from "../../support/process.ts";

const HANG_MS = 30_000;

/** Gives the number of inputs tried, and a line for each fault. Their inputs stay in `folder`. */
export async function fuzz(folder: string, seed: number, cases: number, only?: string) {
  await using lab = await openLab();
  const script = [Deno.execPath(), "run", "-A", `${import.meta.dirname}/cases.ts`];
  const child = lab.spawn(
    withMemoryCap(["env", "-C", folder, ...script, `${seed}`, `${cases}`, ...only ? [only] : []]),
    { stdin: "null", stdout: "piped", stderr: "piped", env: { XDG_CONFIG_HOME: folder } },
  );
  const said = new Response(child.stderr).text(), faults: string[] = [];
  const watch = () => setTimeout(() => child.kill("SIGKILL"), HANG_MS);
  let tried = 0, last = "", timer = watch();
  for await (const line of createInterface(Readable.fromWeb(child.stdout))) {
    clearTimeout(timer);
    timer = watch();
    const { file, fault } = JSON.parse(line);
    if (fault) faults.push(`${folder}/${file}: ${fault}`);
    else tried++, last = file;
  }
  const { success, signal } = await child.status, lastWords = (await said).slice(-1000);
  clearTimeout(timer);
  if (!success) {
    const kept = `${folder}/${seed}-last-${last}`;
    if (last) Deno.copyFileSync(`${folder}/${last}`, kept);
    faults.push(`${kept}: ${signal === "SIGKILL" ? "it hangs" : lastWords}`);
  }
  return { tried, faults };
}
