// What printers draw on: ESP secrets and MIB modules. Faults show here, before the first packet.

import { FormatError, OptionError, quote } from "../../codecs/base/errors.ts";
import { parseMibModules } from "../../codecs/protocols/application/snmp/mib.ts";
import { isSystemCipher } from "../../codecs/protocols/security/ciphers.ts";
import { parseEspSecrets } from "../../codecs/protocols/security/secrets.ts";
import type { SystemDecipher } from "../../codecs/text/context.ts";
import { readExactText, readTextFile } from "../core/files/text_file.ts";

const MAX_FILE_SIZE = 16 << 20, MAX_SECRETS = 100_000;

/** The secrets, one to a line, with the content of each `file NAME` in its place. */
export async function readEspSecrets(given: string): Promise<string> {
  const parts: string[] = [];
  for (const [i, entry] of given.split(/[,\n]/).entries()) {
    const path = /^\s*file\s+(.*\S)/i.exec(entry)?.[1];
    parts.push(path ? await readExactText(path, MAX_FILE_SIZE) : entry);
    try {
      if (parts[i].split(/[,\n]/, MAX_SECRETS + 2).length > MAX_SECRETS + 1) {
        throw new FormatError(`it is over the limit of ${MAX_SECRETS} lines and commas`);
      }
      if (parseEspSecrets(parts[i]).size === 0 && path) throw new FormatError("it holds no secret");
    } catch (error) {
      if (!(error instanceof FormatError)) throw error;
      const { message } = error;
      throw new OptionError(
        "espSecrets",
        path ? `${quote(path)}, ${message}` : message.replace(/^line 1/, `secret ${i + 1}`),
      );
    }
  }
  return parts.join("\n");
}

/** Loads the system's ciphers if one of the secrets needs them. */
export async function systemDecipherFor(secrets: string): Promise<SystemDecipher | undefined> {
  const needed = parseEspSecrets(secrets).values().some(({ cipher }) => isSystemCipher(cipher));
  return needed ? (await import("../../ffi/nettle.ts")).openNettle() : undefined;
}

/** The text of each module. */
export async function readMibModules(paths: readonly string[]): Promise<string[]> {
  const texts = await Promise.all(paths.map((path) => readTextFile(path, MAX_FILE_SIZE)));
  parseMibModules(texts, paths.map(quote));
  return texts;
}
