// Sets up `--fields`.

import { OptionError } from "../../codecs/base/errors.ts";
import { FieldPrinter } from "../../codecs/fields/field_printer.ts";
import { DEFAULT_TEXT_OPTIONS } from "../../codecs/text/context.ts";
import type { DumpOptions } from "./options.ts";
import type { TextOutput } from "./source.ts";

/** What only tcpdump's text heeds, and the value of each that changes nothing. */
const { numeric: _numeric, nano: _nano, ...TEXT_ONLY } = {
  ...DEFAULT_TEXT_OPTIONS,
  shortNames: false,
  localNamesOnly: false,
  broadcastNames: false,
  json: false,
};

export function openFieldOutput(options: DumpOptions): TextOutput {
  const { fields, csv, nano, read, onText, onWarning } = options;
  if (!onText) throw new OptionError("fields", "needs onText, which receives the lines");
  for (const [key, idle] of Object.entries(TEXT_ONLY)) {
    if ((options[key as keyof DumpOptions] ?? idle) === idle) continue;
    throw new OptionError(key, "does not go with a list of fields, which replaces the usual text");
  }
  const printer = new FieldPrinter(fields!, { csv, micro: nano === false });
  let captured = 0;
  return {
    print(batch): void {
      // Each interface counts for itself.
      if (!read) { for (let i = 0; i < batch.count; i++) batch.number[i] = ++captured; }
      printer.printBatch(batch, onText);
    },
    finish(): void {
      printer.flush(onText);
      for (const doubt of printer.doubts()) onWarning?.(doubt);
    },
  };
}
