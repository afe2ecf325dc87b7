// --verbose and --decode: printing with the flags of `pktkit dump`.

import type { Batch } from "../codecs/packets/batch.ts";
import { quote } from "../codecs/base/errors.ts";
import { openTextOutput } from "../tools/dump/text_output.ts";
import { command as dump, TEXT_FLAGS } from "./dump.ts";
import { labelOf, UsageError } from "./framework/command.ts";
import { parseArguments } from "./framework/parser.ts";
import { optionsOf } from "./framework/settings.ts";

/** tcprewrite's manual offers these, though they change nothing in what it prints. */
const IDLE_FLAGS = ["a", "l", "s"];

function wordsOf(flags: string): string[] {
  const words = flags.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

export async function batchPrinter(
  flags: string,
  onText: (text: Uint8Array) => void,
  warn: (message: string) => void,
): Promise<(batch: Batch) => Promise<void>> {
  try {
    const { settings, operands } = await parseArguments(dump, wordsOf(flags));
    if (operands.length > 0) throw new UsageError(`unexpected ${quote(operands[0])}`);
    for (const { flag } of settings.filter(({ flag }) => !TEXT_FLAGS.includes(flag))) {
      const message = `${labelOf(flag)} does not change how packets print`;
      if (!IDLE_FLAGS.includes(flag.short!)) throw new UsageError(message);
      warn(`--decode: ${message}`);
    }
    const options = optionsOf(dump, settings.filter(({ flag }) => TEXT_FLAGS.includes(flag)));
    return await openTextOutput({ ...options, onText }, new AbortController().signal);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`--decode: ${error.message}`) : error;
  }
}
