import { writeStdout } from "../tools/core/files/output.ts";
import { bashScript } from "./completions/bash.ts";
import { fishScript } from "./completions/fish.ts";
import { zshScript } from "./completions/zsh.ts";
import { type Command, UsageError } from "./framework/command.ts";

const SCRIPTS = new Map([["bash", bashScript], ["zsh", zshScript], ["fish", fishScript]]);

/** `allCommands` loads the commands to complete, of which this is one. */
export function completionsCommand(allCommands: () => Promise<Command[]>): Command {
  return {
    name: "completions",
    summary: "Print a script that has a shell complete pktkit's commands, flags and ports",
    operands: "bash | zsh | fish",
    exitCodes: { usage: 2, failure: 1 },
    flags: {},
    examples: [
      "source <(pktkit completions bash)",
      "pktkit completions zsh > ~/.zfunc/_pktkit",
      "pktkit completions fish > ~/.config/fish/completions/pktkit.fish",
    ],
    async run(_, operands): Promise<number> {
      const script = SCRIPTS.get(operands.join(" ").toLowerCase());
      if (!script) throw new UsageError("name one shell: bash, zsh or fish");
      writeStdout(script(await allCommands()));
      return 0;
    },
  };
}
