// Runs one command, and turns whatever goes wrong into a line and an exit code.

import { OptionError, PktkitError, quote } from "../../codecs/base/errors.ts";
import { withMemoryNamed } from "../../codecs/base/memory.ts";
import { environment } from "../../tools/core/process/environment.ts";
import { ClosedPipeError } from "../../tools/core/files/file_error.ts";
import { writeStdout } from "../../tools/core/files/write_all.ts";
import { VERSION } from "../../tools/core/process/version.ts";
import { allFlags, ChoiceError, type Command, keyOf, labelOf, UsageError } from "./command.ts";
import { helpText } from "./help.ts";
import { nameOptionsBy } from "./option_names.ts";
import { parseArguments } from "./parser.ts";
import { optionsOf } from "./settings.ts";
import { say } from "./terminal.ts";

/** What a shell reports for a program that a closed pipe ended. */
const CLOSED_PIPE_EXIT = 141;

export async function execute(command: Command, words: string[]): Promise<number> {
  nameOptionsBy(allFlags(command));
  try {
    return await attempt(command, words);
  } catch (error) {
    if (error instanceof ClosedPipeError) return CLOSED_PIPE_EXIT;
    if (environment("PKTKIT_TRACE")) console.error(error);
    say(`pktkit ${command.name}: ${messageOf(withMemoryNamed(error), command)}`);
    const { usage, failure, choice = usage } = command.exitCodes;
    return error instanceof ChoiceError ? choice : error instanceof UsageError ? usage : failure;
  }
}

async function attempt(command: Command, words: string[]): Promise<number> {
  const parsed = await parseArguments(command, words), { operands } = parsed;
  const action = parsed.settings.find(({ flag }) => flag.action)?.flag.action;
  if (action === "help") writeStdout(helpText(command));
  else if (action === "pagedHelp") await page(helpText(command));
  else if (action === "version") (command.printVersion ?? printVersion)();
  if (action) return 0;
  if (operands.length > 0 && !command.operands) {
    throw new UsageError(`unexpected ${quote(operands[0])}`);
  }
  const settings = command.preset
    ? await command.preset(parsed.settings, command)
    : parsed.settings;
  return settings ? await command.run(optionsOf(command, settings), operands, words) : 0;
}

/** The same for what is printed outside any command: the overview and the version. */
export function executePrint(print: () => void): number {
  try {
    return print(), 0;
  } catch (error) {
    if (error instanceof ClosedPipeError) return CLOSED_PIPE_EXIT;
    return say(`pktkit: ${(error as Error).message}`), 1;
  }
}

export function printVersion(): void {
  writeStdout(`pktkit ${VERSION}\n`);
}

async function page(text: string): Promise<void> {
  if (!Deno.stdout.isTerminal()) return writeStdout(text);
  const pager = new Deno.Command("sh", { args: ["-c", "${PAGER:-more}"], stdin: "piped" }).spawn();
  await new Blob([text]).stream().pipeTo(pager.stdin).catch(() => {}); // The user may quit early.
  await pager.status;
}

function messageOf(error: unknown, command: Command): string {
  if (error instanceof UsageError) return `${error.message} (see pktkit ${command.name} --help)`;
  if (error instanceof OptionError) {
    const keys = error.option.split(/[.[]/);
    const flag = allFlags(command).find((f) =>
      !f.action && (keyOf(f) === keys[0] || keyOf(f) === keys[1])
    );
    return flag ? `${labelOf(flag)}: ${error.reason}` : error.message;
  }
  if (error instanceof PktkitError || error instanceof Deno.errors.NotCapable) return error.message;
  return `${error} (a fault in pktkit; PKTKIT_TRACE=1 shows where)`;
}
