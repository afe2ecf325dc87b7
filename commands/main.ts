// Finds the command that the first words name. Only that one is loaded.

import { quote } from "../codecs/base/errors.ts";
import { writeStdout } from "../tools/core/files/write_all.ts";
import type { Command } from "./framework/command.ts";
import { execute, executePrint, printVersion } from "./framework/execute.ts";
import { helpRow } from "./framework/help.ts";
import { didYouMean } from "../codecs/typed/suggest.ts";
import { handleStopSignals, say, writeStderr } from "./framework/terminal.ts";

const USAGE_EXIT = 2;

export const COMMANDS: Readonly<Record<string, () => Promise<{ command: Command }>>> = {
  // Test a device.
  "run": () => import("./run.ts"),
  "diff": () => import("./diff.ts"),
  "report": () => import("./report.ts"),
  "lab": () => import("./lab.ts"),

  // Look at packets.
  "dump": () => import("./dump.ts"),
  "flows": () => import("./flows.ts"),
  // Edit captures.
  "rewrite": () => import("./rewrite.ts"),
  "merge": () => import("./merge.ts"),
  "prep": () => import("./prep.ts"),
  // Send packets.
  "replay": () => import("./replay.ts"),
  "bridge": () => import("./bridge.ts"),

  // Make traffic.
  "gen stream": () => import("./gen_stream.ts"),
  "gen classbench": () => import("./gen_classbench.ts"),
  "gen selfsimilar": () => import("./gen_selfsimilar.ts"),
  "workload server": () => import("./workload_server.ts"),
  "workload client": () => import("./workload_client.ts"),

  // Set up.
  "shims": () => import("./shims.ts"),
  "completions": async () => {
    const { completionsCommand } = await import("./completions.ts");
    return { command: completionsCommand(allCommands) };
  },
};

export function allCommands(): Promise<Command[]> {
  return Promise.all(Object.values(COMMANDS).map(async (load) => (await load()).command));
}

async function overview(): Promise<string> {
  const rows = (await allCommands()).map(({ name, summary }) => helpRow(name, summary, 20));
  return `Usage: pktkit COMMAND [FLAGS]\n\n${rows.join("\n")}\n\n` +
    "pktkit COMMAND --help shows the flags of one, with examples.\n";
}

/** Runs a command line, and gives its exit code. */
export async function main(words: string[]): Promise<number> {
  handleStopSignals();
  const names = Object.keys(COMMANDS), [first, second] = words;
  const name = names.find((name) => name === first || name === `${first} ${second}`);
  if (name) {
    return await execute((await COMMANDS[name]()).command, words.slice(name.split(" ").length));
  }
  if (first === "help" && second) return await main([...words.slice(1), "--help"]);
  if (first === "--version" || first === "-V") return executePrint(printVersion);
  if (first === "help" || first === "--help" || first === "-h") {
    const text = await overview();
    return executePrint(() => writeStdout(text));
  }
  const family = names.filter((name) => name.startsWith(`${first} `));
  if (first === undefined) writeStderr(await overview());
  else if (family.length > 0) say(`pktkit: expected one of ${family.map(quote).join(", ")}`);
  else {say(
      `pktkit: unknown command ${quote(first)}${didYouMean(first, names)} (see pktkit --help)`,
    );}
  return USAGE_EXIT;
}
