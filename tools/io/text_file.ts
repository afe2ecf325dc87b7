import { concatBytes, NO_BYTES } from "../../codecs/bytes.ts";
import { FormatError } from "../../codecs/errors.ts";
import { checkDecoded, decodeText, encodingOf, normalizeText } from "../../codecs/text_input.ts";
import { describePath } from "./file_error.ts";
import { type ByteInput, readWhole } from "./input.ts";

/** The largest text file that is read whole. */
const MAX_TEXT_SIZE = 256 << 20;
const READ_SIZE = 256 << 10, MAX_LINE = 1 << 20;

/** Reads text as people save it, from a file or from standard input for `-`. */
export async function readTextFile(path: string, limit = MAX_TEXT_SIZE): Promise<string> {
  const decode = (bytes: Uint8Array): string => decodeText(bytes, describePath(path, "input"));
  return decode(await readWhole(path, limit, decode));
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
