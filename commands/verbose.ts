// --verbose and --decode: printing with the flags of `pktkit dump`.

import type { Batch } from "../codecs/batch.ts";
import { quote } from "../codecs/errors.ts";
import { DEFAULT_TEXT_OPTIONS } from "../codecs/text/context.ts";
import { PacketPrinter } from "../codecs/text/packet_printer.ts";
import { command as dump } from "./dump.ts";
import { keyOf, labelOf, UsageError } from "./framework/command.ts";
import { parseArguments } from "./framework/parser.ts";
import { optionsOf } from "./framework/settings.ts";

export async function batchPrinter(
  flags: string,
  write: (text: Uint8Array) => void,
): Promise<(batch: Batch) => Promise<void>> {
  try {
    const { settings, operands } = await parseArguments(dump, flags.match(/\S+/g) ?? []);
    if (operands.length > 0) throw new UsageError(`unexpected ${quote(operands[0])}`);
    const other = settings.find(({ flag }) => !(keyOf(flag) in DEFAULT_TEXT_OPTIONS));
    if (other) throw new UsageError(`${labelOf(other.flag)} does not change how packets print`);
    const printer = new PacketPrinter(optionsOf(dump, settings));
    return (batch) => printer.printBatch(batch, write);
  } catch (error) {
    throw error instanceof UsageError ? new UsageError(`--decode: ${error.message}`) : error;
  }
}
