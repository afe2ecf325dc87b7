import { FileError, quote } from "../../../codecs/base/errors.ts";
import { fileError, STANDARD_STREAM } from "./file_error.ts";

/** What the file managers of macOS and Windows leave in a folder that they have shown. */
const DESKTOP_FILE = /^(\.DS_Store|\._.*|Thumbs\.db|desktop\.ini)$/;

function reading<T>(path: string, read: (path: string) => T): T {
  try {
    return read(path);
  } catch (error) {
    throw fileError("read", path, error);
  }
}

function filesBelow(folder: string): string[] {
  const entries = reading(folder, () => [...Deno.readDirSync(folder)]);
  entries.sort((a, b) => a.name < b.name ? -1 : 1);
  return entries.flatMap(({ name, isSymlink }) => {
    if (DESKTOP_FILE.test(name)) return [];
    const path = `${folder.replace(/\/$/, "")}/${name}`;
    const { isFile, isDirectory } = reading(path, Deno.statSync);
    if (isFile) return [path];
    // A link to a folder is not followed, since it may lead in a circle.
    if (isDirectory) return isSymlink ? [] : filesBelow(path);
    throw new FileError(`cannot read ${quote(path)}: it is a pipe, socket or device, not a file`);
  });
}

/** A folder stands for all files below it, in the order of their names. A missing file fails now. */
export function expandPaths(paths: readonly string[]): string[] {
  return paths.flatMap((path) => {
    const isFolder = path !== STANDARD_STREAM && reading(path, Deno.statSync).isDirectory;
    return isFolder ? filesBelow(path) : [path];
  });
}
