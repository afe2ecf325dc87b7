// The files that printers draw on: ESP secrets and MIB modules.

import { readTextFile } from "../io/text_file.ts";

const MAX_FILE_SIZE = 16 << 20;

/** The secrets, one to a line, with the content of each `file NAME` in its place. */
export async function readEspSecrets(given: string): Promise<string> {
  const parts = given.split(/[,\n]/).map((entry) => {
    const path = /^\s*file\s+(.*\S)/i.exec(entry)?.[1];
    return path ? readTextFile(path, MAX_FILE_SIZE) : entry;
  });
  return (await Promise.all(parts)).join("\n");
}

/** The text of each module. */
export function readMibModules(paths: readonly string[]): Promise<string[]> {
  return Promise.all(paths.map((path) => readTextFile(path, MAX_FILE_SIZE)));
}
