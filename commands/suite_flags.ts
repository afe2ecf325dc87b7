// What rewrite, prep, replay and bridge share, as the tools of the tcpreplay suite do.

import type { Batch } from "../codecs/packets/batch.ts";
import { writeStdout } from "../tools/core/files/output.ts";
import { isStandardOutput } from "../tools/core/files/output_paths.ts";
import { VERSION } from "../tools/core/process/version.ts";
import { type Command, type Flag, integer, type Options } from "./framework/command.ts";
import { say, writeStderr } from "./framework/terminal.ts";
import { applyOptionFiles, OPTION_FILE_FLAGS } from "./option_files.ts";

/** What the shared flags give a command. */
export interface SuiteContext {
  /** Says a warning, unless `-W` was given. */
  warn(message: string): void;
  /** Says a line with `-d`, if its level is at least `level` (by default 1). */
  debug(message: string, level?: number): void;
  /** With `-v`: prints a batch as `pktkit dump -n` would with the flags of `-A`. */
  print?: (batch: Batch) => Promise<void>;
  /** Writes a line where `print` would. */
  tell(line: string): void;
  /** The command line as it was typed. */
  words: string[];
}

export interface SuiteCommand extends Omit<Command, "exitCodes" | "printVersion" | "run"> {
  /** The tool that it replaces, which names its rc file and its part of an option file. */
  original: "tcprewrite" | "tcpprep" | "tcpreplay" | "tcpbridge";
  /** The key of an option that names an output file. When that is `-`, `-v` uses standard error. */
  outputKey?: string;
  /** `options` holds none of the shared flags. */
  run(options: Options, operands: string[], suite: SuiteContext): Promise<number>;
}

// deno-fmt-ignore
const MESSAGE_FLAGS: readonly Flag[] = [
  { long: "verbose", short: "v", help: "Print each packet, as pktkit dump -n does" },
  { long: "decode", short: "A", value: "FLAGS", needs: ["verbose"], help: "Flags of pktkit dump for --verbose, as one word" },
  { long: "suppress-warnings", short: "W", help: "Print no warnings" },
  { long: "dbug", short: "d", ...integer(0, 5), help: "From 1, say the options in effect, counts and the time taken; from 2, more" },
];

const HELP_FLAGS: readonly Flag[] = [
  { long: "help", short: "H", action: "help", help: "Show this help" },
  { long: "less-help", short: "h", action: "help", help: "The same" },
  { long: "more-help", short: "!", action: "pagedHelp", help: "The same, through a pager" },
  { long: "version", short: "V", action: "version", help: "Show the version" },
];

/** Adds the shared flags, option files and exit codes. A `preset` runs before the option files. */
export function suiteCommand({ original, outputKey, ...own }: SuiteCommand): Command {
  return {
    ...own,
    flags: {
      ...own.flags,
      "Messages": MESSAGE_FLAGS,
      "Option files": OPTION_FILE_FLAGS,
      "Help": HELP_FLAGS,
    },
    exitCodes: { usage: 1, failure: 255, choice: 255 },
    printVersion: () => writeStderr(`pktkit ${own.name} ${VERSION}\nCache file supported: 04\n`),
    async preset(typed, command) {
      const settings = own.preset ? await own.preset(typed, command) : typed;
      return settings && await applyOptionFiles(settings, command, original);
    },
    async run(all, operands, words): Promise<number> {
      const { verbose, decode = "", suppressWarnings, dbug = 0, ...options } = all;
      const toStderr = (text: Uint8Array): void => writeStderr(new TextDecoder().decode(text));
      const output = outputKey && options[outputKey];
      const write = typeof output === "string" && isStandardOutput(output) ? toStderr : writeStdout;
      const suite: SuiteContext = {
        words,
        tell: (line) => write(new TextEncoder().encode(`${line}\n`)),
        warn: (message) =>
          void (suppressWarnings || say(`pktkit ${own.name}: warning: ${message}`)),
        debug(message, level = 1): void {
          if (dbug as number >= level) say(`pktkit ${own.name}: debug: ${message}`);
        },
      };
      if (verbose) {
        const { batchPrinter } = await import("./verbose.ts");
        suite.print = await batchPrinter(decode as string, write, suite.warn);
      }
      suite.debug(`options in effect: ${JSON.stringify(options)}`);
      suite.debug(`pktkit ${VERSION}, Deno ${Deno.version.deno}, ${Deno.build.target}`, 2);
      const code = await own.run(options, operands, suite);
      suite.debug(`done after ${(performance.now() / 1000).toFixed(3)} s`);
      return code;
    },
  };
}
