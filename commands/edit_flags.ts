// The editor's flags, which rewrite, replay, bridge and run share.

import { EDIT_TABLE, type EditOptions, type EditRow } from "../tools/core/edit/table.ts";
import { type Command, type Flag, integer, type Options } from "./framework/command.ts";
import { withFlagNames } from "./framework/option_names.ts";

type Groups = Command["flags"];

function longName(key: string): string {
  return key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
}

const NAMED: Flag[] = Object.keys(EDIT_TABLE).map((key) => ({
  long: longName(key),
  key,
  help: "",
}));

function valuePart(row: EditRow): Partial<Flag> {
  switch (row.type) {
    case "switch":
      return {};
    case "integer":
      return integer(row.min, row.max);
    case "choice":
      return { value: row.value, choices: row.choices };
    case "texts":
      return { value: row.value, repeat: "list" };
    case "text":
    case "textOrInteger":
      return { value: row.value };
  }
}

function flagOf(key: string, row: EditRow): Flag {
  return {
    long: longName(key),
    short: row.short,
    aliases: row.aliases,
    ...valuePart(row),
    needs: row.needs?.map(longName),
    excludes: row.excludes?.map(longName),
    help: withFlagNames(row.help, NAMED),
  };
}

/** {@link EDIT_FLAGS} with changes by long name, such as `{ endpoints: { needs: ["cachefile"] } }`. */
export function editFlagsWith(changes: Record<string, Partial<Flag>>): Groups {
  const groups: Record<string, Flag[]> = {};
  for (const [key, row] of Object.entries(EDIT_TABLE)) {
    if (!row.heading) continue;
    groups[row.heading] ??= [];
    groups[row.heading].push({ ...flagOf(key, row), ...changes[longName(key)] });
  }
  return groups;
}

/** To spread into a command's `flags`. */
export const EDIT_FLAGS: Groups = editFlagsWith({});

/** Only for the commands that can meet raw IP. */
export const PROTO_FLAG: Flag = flagOf("proto", EDIT_TABLE.proto);

/** Parts the editor's options from a command's others. */
export function splitEditOptions(
  options: Options,
): { edit: EditOptions | undefined; rest: Options } {
  const entries = Object.entries(options);
  const edits = entries.filter(([key]) => key in EDIT_TABLE);
  return {
    edit: edits.length > 0 ? Object.fromEntries(edits) : undefined,
    rest: Object.fromEntries(entries.filter(([key]) => !(key in EDIT_TABLE))),
  };
}
