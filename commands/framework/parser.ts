// The adapter to the argument parser, and the only file that knows which one it is.

import { quote } from "../../codecs/base/errors.ts";
import { type Commander, loadCommander } from "../../deps.ts";
import {
  allFlags,
  type Command,
  type Flag,
  longNames,
  type Setting,
  UsageError,
} from "./command.ts";
import { didYouMean } from "../../codecs/typed/suggest.ts";

export interface ParsedArguments {
  /** In the order given. */
  settings: Setting[];
  operands: string[];
}

/** The long name that `typed` is, or is the only start of. */
function completeName(typed: string, flags: Flag[]): string | undefined {
  if (flags.some((flag) => longNames(flag).includes(typed))) return undefined;
  const fitting = flags.flatMap((flag) =>
    longNames(flag).find((name) => name.startsWith(typed)) ?? []
  );
  if (fitting.length < 2) return fitting[0];
  throw new UsageError(`--${typed} could be ${fitting.map((name) => `--${name}`).join(", ")}`);
}

export async function parseArguments(command: Command, words: string[]): Promise<ParsedArguments> {
  const commander = await loadCommander();
  const flags = allFlags(command);
  for (let args = words;;) {
    // An optional value is joined by `=`, so that the bare name never takes the next word.
    args = args.map((word) =>
      flags.some((f) => f.optional && word === `--${f.long}`) ? `${word}=` : word
    );
    const settings: Setting[] = [];
    const { operands, unknown } = parseWith(parserFor(commander, command, settings), args);
    if (unknown.length === 0) return { settings, operands };
    // The parser knows whole names only, so an abbreviation is written out, and it starts again.
    const [, typed, value = ""] = /^--([^=]+)(=.*)?$/s.exec(unknown[0]) ?? [];
    const name = typed && completeName(typed, flags);
    if (!name) throw unknownFlag(unknown[0], typed, flags);
    args[args.indexOf(unknown[0])] = `--${name}${value}`;
  }
}

function parseWith(parser: Commander.Command, args: string[]): Commander.ParseOptionsResult {
  try {
    return parser.parseOptions(args);
  } catch (error) {
    const names = /option '(.*) </.exec((error as Error).message);
    throw names ? new UsageError(`${names[1]} needs a value`) : error;
  }
}

function unknownFlag(word: string, typed: string | undefined, flags: Flag[]): UsageError {
  if (!typed) return new UsageError(`unknown flag ${quote(word.slice(0, 2))}`);
  const names = flags.flatMap(longNames);
  if (names.includes(typed)) return new UsageError(`--${typed} takes no value`);
  const hint = didYouMean(`--${typed}`, names.map((name) => `--${name}`));
  return new UsageError(`unknown flag ${quote(`--${typed}`)}${hint}`);
}

function parserFor(
  commander: Awaited<ReturnType<typeof loadCommander>>,
  command: Command,
  settings: Setting[],
): Commander.Command {
  const parser = new commander.Command().helpOption(false).exitOverride();
  parser.configureOutput({ outputError() {} }).passThroughOptions(
    command.operandsEndFlags ?? false,
  );
  for (const flag of allFlags(command)) {
    const names = [
      ...flag.short ? [`-${flag.short}`] : [],
      ...longNames(flag).map((name) => `--${name}`),
    ];
    for (const name of names) {
      const option = new commander.Option(flag.value ? `${name} <value>` : name);
      // Each spelling is an event of its own: no negation, and no clash of `-v` with `--v`.
      option.negate = false;
      option.name = () => name;
      option.attributeName = () => name;
      parser.addOption(option);
      parser.on(`option:${name}`, (text?: string) => settings.push({ flag, text }));
    }
  }
  return parser;
}
