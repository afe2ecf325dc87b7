// Options that come from files, and go to them: rc files, --load-opts and --save-opts.

import { PktkitError, quote } from "../codecs/base/errors.ts";
import { contentLines } from "../codecs/typed/text_input.ts";
import { environment } from "../tools/core/process/environment.ts";
import { fileError } from "../tools/core/files/file_error.ts";
import { writeWhole } from "../tools/core/files/output.ts";
import { readExactText } from "../tools/core/files/text_file.ts";
import {
  allFlags,
  type Command,
  type Flag,
  longNames,
  type Setting,
  UsageError,
} from "./framework/command.ts";
import { optionsOf } from "./framework/settings.ts";
import { didYouMean } from "../codecs/typed/suggest.ts";
import { say } from "./framework/terminal.ts";

const MAX_FILE_SIZE = 4 << 20;
/** The most files that one command line may load, which also ends a file that loads itself. */
const MAX_FILES = 64;
/** A file with more unknown options than this is of another kind. */
const MAX_SETTINGS = 10_000;
const MAX_UNKNOWN = 100;
const NAME_WIDTH = 20;

const SAVE: Flag = {
  long: "save-opts",
  value: "FILE",
  optional: true,
  help: "Save the options, by default to the rc file, and exit",
};
const LOAD: Flag = { long: "load-opts", value: "FILE", help: "Read options from a file" };
const NO_RC: Flag = { long: "no-load-opts", help: "Do not read the rc file" };
export const OPTION_FILE_FLAGS: readonly Flag[] = [SAVE, LOAD, NO_RC];

function rcFolder(): string | undefined {
  const home = environment("HOME") || environment("USERPROFILE");
  const base = environment("XDG_CONFIG_HOME") || (home && `${home}/.config`);
  return base ? `${base}/pktkit` : undefined;
}

function isReadable(path: string): boolean {
  try {
    return Deno.permissions.querySync({ name: "read", path }).state === "granted" &&
      Deno.statSync(path).isFile;
  } catch {
    return false;
  }
}

const ESCAPES: Record<string, string> = { "\\": "\\", '"': '"', "n": "\n", "r": "\r", "t": "\t" };

function unquoted(text: string): string {
  if (/^'.*'$/s.test(text)) return text.slice(1, -1);
  if (!/^".*"$/s.test(text)) return text;
  return text.slice(1, -1).replace(/\\(.)/g, (whole, letter: string) => ESCAPES[letter] ?? whole);
}

function quotedIfNeeded(text: string): string {
  if (!/^$|^[\s"']|\s$|[\n\r]|\s#/.test(text)) return text;
  const escape = (c: string): string => `\\${Object.keys(ESCAPES).find((k) => ESCAPES[k] === c)}`;
  return `"${text.replace(/[\\"\n\r\t]/g, escape)}"`;
}

/** Reads option files for one command. */
class Loader {
  warnings: string[] = [];
  #files = 0;
  #settings = 0;
  #flags: Flag[];

  constructor(readonly command: Command, readonly original: string) {
    this.#flags = allFlags(command).filter((flag) => !flag.action && flag !== SAVE);
  }

  /** The settings, with the content of each file in the place of its `--load-opts`. */
  async expand(settings: Setting[]): Promise<Setting[]> {
    const parts: Setting[][] = [];
    for (const setting of settings) {
      parts.push(setting.flag === LOAD ? await this.load(setting.text!) : [setting]);
    }
    return parts.flat();
  }

  async load(path: string): Promise<Setting[]> {
    if (++this.#files > MAX_FILES) {
      throw new UsageError(`more than ${MAX_FILES} option files: does ${quote(path)} load itself?`);
    }
    const content = await readExactText(path, MAX_FILE_SIZE).catch((error) => {
      throw error instanceof PktkitError ? new UsageError(error.message) : error;
    });
    const settings: Setting[] = [];
    let ours = true;
    for (const { number, text } of contentLines(content)) {
      const part = /^\[([^\]]*)\]\s*(#.*)?$/.exec(text)?.[1].trim().toLowerCase();
      if (part !== undefined) ours = part === this.original || part === this.command.name;
      else if (ours) settings.push(...this.#settingOf(text, `${quote(path)}, line ${number}`));
    }
    return await this.expand(settings);
  }

  #settingOf(line: string, place: string): Setting[] {
    if (++this.#settings > MAX_SETTINGS) {
      throw new UsageError(`${place}: over the limit of ${MAX_SETTINGS} options in files`);
    }
    const [, typed, rest] = /^(?:--)?([^\s=:]*)\s*[=:]?\s*(.*)$/s.exec(line)!;
    const name = typed.toLowerCase().replaceAll("_", "-");
    const flag = this.#flags.find((flag) => longNames(flag).includes(name));
    if (!flag) {
      if (this.warnings.length === MAX_UNKNOWN) {
        throw new UsageError(
          `${place}: over ${MAX_UNKNOWN} unknown options; is it an option file?`,
        );
      }
      const hint = didYouMean(name, this.#flags.flatMap(longNames));
      this.warnings.push(`${place}: unknown option ${quote(typed)}${hint}`);
      return [];
    }
    const [, quotedValue] = /^("(?:[^"\\]|\\.)*"|'[^']*')\s*(?:#.*)?$/s.exec(rest) ?? [];
    const text = unquoted(quotedValue ?? rest.replace(/(^|\s)#.*/s, "").trimEnd());
    const setting = { flag, text, preset: true };
    try {
      if (!flag.value && /^(false|no|off|0)$/i.test(text)) return [];
      if (!flag.value && !/^(true|yes|on|1|)$/i.test(text)) {
        throw new UsageError(`${name} takes no value`);
      }
      if (flag.value && !quotedValue && text === "") throw new UsageError(`${name} needs a value`);
      // Checked alone, so that a message can name the line.
      optionsOf(this.command, [{ ...setting, flag: { ...flag, needs: undefined } }]);
    } catch (error) {
      throw new UsageError(`${place}: ${(error as Error).message}`);
    }
    return [setting];
  }
}

function savedText(settings: Setting[], command: Command): string {
  const inEffect = settings.filter(({ flag }, n) =>
    flag.repeat === "list" || settings.findLastIndex((other) => other.flag === flag) === n
  );
  const lines = inEffect.map(({ flag, text = "" }) =>
    flag.value ? `${`${flag.long} =`.padEnd(NAME_WIDTH - 1)} ${quotedIfNeeded(text)}` : flag.long
  );
  const heading = [`pktkit ${command.name}`, "Saved options, format 1", new Date().toISOString()];
  return [...heading.map((line) => `#  ${line}`), "#", ...lines, ""].join("\n");
}

/** Puts the rc file's settings first, and each loaded file's in its place. Saves them if asked. */
export async function applyOptionFiles(
  typed: Setting[],
  command: Command,
  original: string,
): Promise<Setting[] | undefined> {
  const loader = new Loader(command, original), folder = rcFolder();
  const rc = folder && `${folder}/.${original}rc`;
  const readsRc = rc && !typed.some(({ flag }) => flag === NO_RC) && isReadable(rc);
  const all = [...readsRc ? await loader.load(rc) : [], ...await loader.expand(typed)];
  const settings = all.filter(({ flag }) => !OPTION_FILE_FLAGS.includes(flag));
  if (!settings.some(({ flag }) => flag.long === "suppress-warnings")) {
    for (const warning of loader.warnings) say(`pktkit ${command.name}: warning: ${warning}`);
  }
  const save = all.findLast(({ flag }) => flag === SAVE);
  if (!save) return settings;
  optionsOf(command, settings);
  const path = save.text || rc;
  if (!path) throw new UsageError("--save-opts needs =FILE, since there is no home folder");
  if (!save.text) {
    await Deno.mkdir(folder!, { recursive: true }).catch((error) => {
      throw fileError("write", path, error);
    });
  }
  writeWhole(path, savedText(settings, command));
}
