import { quote } from "../codecs/base/errors.ts";
import { writeShims } from "../tools/shims/shims.ts";
import { type Command, UsageError } from "./framework/command.ts";
import { say } from "./framework/terminal.ts";

export const command: Command = {
  name: "shims",
  summary: "Write commands named tcpdump, tcpreplay and so on that run pktkit",
  operands: "FOLDER",
  exitCodes: { usage: 2, failure: 1 },
  flags: {},
  examples: ['pktkit shims ~/.pktkit/bin && PATH="$HOME/.pktkit/bin:$PATH" ./old-script.sh'],
  async run(_, operands): Promise<number> {
    if (operands.length !== 1 || !operands[0]) throw new UsageError("name one folder");
    const names = await writeShims(operands[0]);
    say(`Wrote ${names.join(", ")}. Put ${quote(operands[0])} first in PATH to use them.`);
    return 0;
  },
};
