import { concatBytes, NO_BYTES } from "../../../codecs/base/bytes.ts";
import { FormatError } from "../../../codecs/base/errors.ts";
import {
  checkDecoded,
  decodeText,
  encodingOf,
  lineAt,
  normalizeText,
} from "../../../codecs/typed/text_input.ts";
import { describePath } from "./file_error.ts";
import type { ByteInput } from "./byte_streams.ts";
import { openInput, overLimit, readWhole, sizeOnDisk } from "./input.ts";
import { noteSettingsFile } from "./settings_files.ts";

/** The largest text file that is read whole. */
export const MAX_TEXT_SIZE = 256 << 20;
/** Parsers make objects for each line, and for each word of one. */
const MAX_LINES = 1_000_000, MAX_LINE = 1 << 20;
const READ_SIZE = 256 << 10;

/** Reads text as people save it, from a file or from standard input for `-`, in lines of any kind. */
export async function readFreeText(path: string, limit: number): Promise<string> {
  noteSettingsFile(path);
  const decode = (bytes: Uint8Array): string => decodeText(bytes, describePath(path, "input"));
  return decode(await readWhole(path, limit, decode));
}

/** The same for a format that is read line by line, which bounds their number and length. */
export async function readTextFile(
  path: string,
  limit: number,
  maxLines = MAX_LINES,
): Promise<string> {
  noteSettingsFile(path);
  const name = describePath(path, "input"), input = await openInput(path), pieces: string[] = [];
  let size = 0, lines = 0, storedSize = 0;
  async function read(buffer: Uint8Array): Promise<number> {
    const got = await input.read(buffer);
    if (Math.max(size += got, storedSize) > limit) throw overLimit(name, limit);
    return got;
  }
  for await (const piece of wholeLines({ read, close: () => input.close() }, name)) {
    // Asked only now, so that a file of the wrong kind is refused as that.
    if (pieces.push(piece) === 1) storedSize = await sizeOnDisk(path);
    lines += lineAt(piece, piece.length) - 1;
    if (lines > maxLines) throw new FormatError(`${name} is over the limit of ${maxLines} lines`);
  }
  return pieces.join("");
}

/** The same for a file of names, paths or keys, which a wrong code page would silently change. */
export async function readExactText(path: string, limit: number): Promise<string> {
  return checkDecoded(await readTextFile(path, limit), describePath(path, "input"));
}

/** A carriage return ends a line only once it is clear that no line feed follows. */
function endOfLines(text: string): number {
  return 1 + (text.includes("\n") ? text.lastIndexOf("\n") : text.search(/\r[^\r]+\r*$/));
}

/** The text of a file of any size, in pieces that end between lines. */
export async function* wholeLines(
  input: ByteInput,
  name: string,
  maxLine = MAX_LINE,
): AsyncGenerator<string> {
  const buffer = new Uint8Array(READ_SIZE);
  try {
    let head = NO_BYTES, size;
    while (head.length < 2 && (size = await input.read(buffer)) > 0) {
      head = concatBytes([head, buffer.subarray(0, size)]);
    }
    const decoder = new TextDecoder(encodingOf(head));
    let text = decoder.decode(head, { stream: true });
    while ((size = await input.read(buffer)) > 0) {
      const piece = decoder.decode(buffer.subarray(0, size), { stream: true });
      text += piece;
      // A long line is not searched again for each of its pieces.
      if (text.length <= 2 * READ_SIZE || /[\r\n]/.test(piece)) {
        const end = endOfLines(text);
        yield normalizeText(text.slice(0, end), name);
        text = text.slice(end);
      }
      if (text.length > maxLine) {
        throw new FormatError(`${name} has a line of over ${maxLine >> 20} MiB`);
      }
    }
    yield normalizeText(text + decoder.decode(), name);
  } finally {
    input.close();
  }
}
