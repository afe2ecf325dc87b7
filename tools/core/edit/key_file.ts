// The key of `anonymize`: 32 bytes as hex. No message shows any of a key file's text.

import { KEY_SIZE } from "../../../codecs/anonymize/crypto_pan.ts";
import { hexOf } from "../../../codecs/base/bytes.ts";
import { FormatError, OptionError, quote } from "../../../codecs/base/errors.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";
import { contentLines } from "../../../codecs/typed/text_input.ts";
import { describePath, fileError, STANDARD_STREAM } from "../files/file_error.ts";
import { readWhole } from "../files/input.ts";
import { infoOf } from "../files/paths.ts";
import { readTextFile } from "../files/text_file.ts";

const MAX_FILE_SIZE = 64 << 10, DIGITS = 2 * KEY_SIZE, OWNER_ONLY = 0o600, LAST_ASCII = 0x7f;
const EXPECTED = `a key is ${DIGITS} hex digits`;

/** The digits may be quoted, have `0x` before them, and stand in groups or on several lines. */
function parseKey(text: string, name: string): Uint8Array {
  let digits = "";
  for (const line of contentLines(text)) {
    const more = line.text.split("#", 1)[0].replace(/\b0x|[\s:,"'-]/gi, "");
    if (!/^[\da-f]*$/i.test(more)) {
      throw new FormatError(`${name}, line ${line.number}: ${EXPECTED}; start other lines with #`);
    }
    digits += more;
  }
  if (digits.length === DIGITS) {
    return Uint8Array.from(digits.match(/../g)!, (pair) => parseInt(pair, 16));
  }
  const advice = digits === "" ? "; name a file that does not exist to get a new key" : "";
  throw new FormatError(`${name} has ${digits.length} hex digits, and ${EXPECTED}${advice}`);
}

/** Says whether it made the file. It never replaces one. */
function createKeyFile(path: string): boolean {
  const text = `${hexOf(crypto.getRandomValues(new Uint8Array(KEY_SIZE)))}\n`;
  try {
    Deno.writeTextFileSync(path, text, { createNew: true, mode: OWNER_ONLY });
    return true;
  } catch (error) {
    if (error instanceof Deno.errors.AlreadyExists) return false;
    throw fileError("write", path, error);
  }
}

/** Reads the key, from a file that is first made if there is none. */
export async function loadKey(path: string, say: Warn): Promise<Uint8Array> {
  const name = describePath(path, "input"), info = infoOf(path);
  // The flag after `--anonymize` would otherwise become a key's name, and be lost.
  if (!info && /^-./.test(path)) {
    throw new OptionError("anonymize", `expected the name of a key file, got ${quote(path)}`);
  }
  if (path !== STANDARD_STREAM && !info && createKeyFile(path)) {
    say(`Made a new key in ${name}. Keep it secret: it undoes the anonymization.`);
  }
  // Other tools keep the bytes themselves. 32 characters of text could be half a key.
  const isRaw = info?.isFile && info.size === KEY_SIZE &&
    (await readWhole(path, KEY_SIZE, () => {})).some((byte) => byte > LAST_ASCII);
  if (isRaw) {
    throw new FormatError(`${name} holds raw bytes, and ${EXPECTED}: convert it with xxd -p`);
  }
  const text = await readTextFile(path, MAX_FILE_SIZE).catch((error) => {
    throw error instanceof FormatError
      ? new FormatError(`${error.message}; a key file holds ${DIGITS} hex digits`)
      : error;
  });
  return parseKey(text, name);
}
