// Commands with the names of the original tools, so that existing scripts run unchanged.

import { FileError, quote } from "../../codecs/base/errors.ts";
import { selfCommand } from "../core/process/entry.ts";
import { fileError } from "../core/files/file_error.ts";
import { writeWhole } from "../core/files/output.ts";
import { shellWord } from "../core/process/shell.ts";

/** Each original, and the words that stand for it after `pktkit`. */
const ORIGINALS: Readonly<Record<string, string>> = {
  "tcpdump": "dump",
  "tcprewrite": "rewrite",
  "tcpprep": "prep",
  "tcpreplay": "replay",
  "tcpreplay-edit": "replay",
  "tcpbridge": "bridge",
  "trace_generator": "gen classbench",
};

const HEAD = "#!/bin/sh\n# Written by pktkit shims.\n";
/** Far more than any shim takes, so that a large program is not read to find that it is none. */
const MAX_SHIM_SIZE = 65536;

function holdsSomethingElse(path: string): boolean {
  try {
    const { isFile, size } = Deno.lstatSync(path);
    return !isFile || size > MAX_SHIM_SIZE || !Deno.readTextFileSync(path).startsWith(HEAD);
  } catch (error) {
    if (error instanceof Deno.errors.NotFound) return false;
    throw fileError("write", path, error);
  }
}

/** Writes the commands into a folder, and gives their names. It replaces nothing but its own. */
export async function writeShims(folder: string): Promise<string[]> {
  const names = Object.keys(ORIGINALS), start = (await selfCommand()).map(shellWord).join(" ");
  let path = folder;
  try {
    Deno.mkdirSync(folder, { recursive: true });
    const taken = names.map((name) => `${folder}/${name}`).find(holdsSomethingElse);
    if (taken) throw new FileError(`${quote(taken)} is another program: choose an empty folder`);
    for (const name of names) {
      writeWhole(path = `${folder}/${name}`, `${HEAD}exec ${start} ${ORIGINALS[name]} "$@"\n`);
      Deno.chmodSync(path, 0o755);
    }
  } catch (error) {
    throw fileError("write", path, error);
  }
  return names;
}
