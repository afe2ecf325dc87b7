// The files that stand in for operands: the filter of -F, and the list of -V.

import { FormatError } from "../../codecs/base/errors.ts";
import { contentLines } from "../../codecs/typed/text_input.ts";
import { describePath } from "../core/files/file_error.ts";
import { readExactText, readTextFile } from "../core/files/text_file.ts";

const MAX_FILTER_SIZE = 1 << 20, MAX_LIST_SIZE = 64 << 20;

/** A filter expression on any number of lines, where `#` starts a comment. */
export async function readFilterFile(path: string): Promise<string> {
  return (await readTextFile(path, MAX_FILTER_SIZE)).replace(/#.*/g, "").replace(/\s+/g, " ")
    .trim();
}

/** Paths, one to a line. */
export async function readFileList(path: string): Promise<string[]> {
  const paths = Array.from(
    contentLines(await readExactText(path, MAX_LIST_SIZE)),
    ({ text }) => text,
  );
  if (paths.length > 0) return paths;
  throw new FormatError(`${describePath(path, "input")} lists no file`);
}
