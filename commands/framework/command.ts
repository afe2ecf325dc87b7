// Commands as data.

/** One flag of a command. */
export interface Flag {
  /** The long name, without hyphens. */
  long?: string;
  /** The one-character name. */
  short?: string;
  /** Further long names, which the help leaves out. */
  aliases?: readonly string[];
  /** The option that it sets. The default is the long name in camel case. */
  key?: string;
  /** What its value is called in the help. Without it, the flag is a switch. */
  value?: string;
  /** The value may be left out, and must then be joined by `=`. Left out, it is "". */
  optional?: boolean;
  /** How to read the value. The default is text. Integers may be `0x` hex. */
  type?: "integer" | "number";
  /** What a number is multiplied by for each letter that may follow it, in either case. */
  suffixes?: Readonly<Record<string, number>>;
  min?: number;
  max?: number;
  /** The only values, in any letter case. */
  choices?: readonly string[];
  /** What a switch sets its option to. The default is true. */
  sets?: boolean | number | string;
  /** What a repeat does: adds 1, adds to a list, or replaces. By default, see `repeats`. */
  repeat?: "count" | "list" | "last";
  /** Long names of flags that must be given with it. */
  needs?: readonly string[];
  /** Long names of flags that must not be given with it. */
  excludes?: readonly string[];
  /** The flag is known, and refused with these words. */
  refused?: string;
  /** Does the flag's whole job in place of the command. */
  action?: "help" | "pagedHelp" | "version";
  help: string;
}

/** The part of a flag that takes a whole number. */
export function integer(min?: number, max?: number): Partial<Flag> {
  return { value: "N", type: "integer", min, max };
}

/** A flag as it was given, on the command line or in a file. */
export interface Setting {
  flag: Flag;
  text?: string;
  /** From a file: a later setting replaces it without complaint. */
  preset?: boolean;
}

/** Options by key, as the tools take them. */
export type Options = Record<string, unknown>;

export interface Command {
  /** The words after `pktkit`. */
  name: string;
  summary: string;
  /** The operands, as the help shows them. Without it, an operand is a usage error. */
  operands?: string;
  /** The flags, under the headings of the help. `--help` is added unless one has that action. */
  flags: Readonly<Record<string, readonly Flag[]>>;
  examples: readonly string[];
  /** The exit codes for a wrong command line, for any later failure, and for a bad choice. */
  exitCodes: { usage: number; failure: number; choice?: number };
  /** Whether a repeated flag replaces its earlier value. By default it is a usage error. */
  repeats?: boolean;
  /** The first operand ends the flags. */
  operandsEndFlags?: boolean;
  /** Changes the settings before they are checked; `undefined` means that all is done. */
  preset?(settings: Setting[], command: Command): Promise<Setting[] | undefined>;
  /** Prints the version, where the original has its own way. */
  printVersion?(): void;
  /** Calls the tool, and gives the exit code. `words` is the command line as it was typed. */
  run(options: Options, operands: string[], words: string[]): Promise<number>;
}

/** The command line is wrong. */
export class UsageError extends Error {
  override name = "UsageError";
}

/** A value is none of its flag's `choices`. */
export class ChoiceError extends UsageError {
  override name = "ChoiceError";
}

const HELP: Flag = { long: "help", short: "h", action: "help", help: "Show this help" };

export function flagGroups(command: Command): [heading: string, flags: readonly Flag[]][] {
  const groups = Object.entries(command.flags);
  const hasHelp = groups.some(([, flags]) => flags.some((flag) => flag.action === "help"));
  return hasHelp ? groups : [...groups, ["Help", [HELP]]];
}

export function allFlags(command: Command): Flag[] {
  return flagGroups(command).flatMap(([, flags]) => flags);
}

export function longNames(flag: Flag): string[] {
  return [...flag.long ? [flag.long] : [], ...flag.aliases ?? []];
}

export function keyOf(flag: Flag): string {
  return flag.key ?? flag.long!.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
}

/** How a message names the flag. */
export function labelOf(flag: Flag): string {
  return flag.long ? `--${flag.long}` : `-${flag.short}`;
}
