import { decodeText } from "../../codecs/text_input.ts";
import { describePath } from "./file_error.ts";
import { readWhole } from "./input.ts";

/** The largest text file that is read whole. */
const MAX_TEXT_SIZE = 256 << 20;

/** Reads text as people save it, from a file or from standard input for `-`. */
export async function readTextFile(path: string, limit = MAX_TEXT_SIZE): Promise<string> {
  return decodeText(await readWhole(path, limit), describePath(path, "input"));
}
