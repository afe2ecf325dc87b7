// From print options as users give them to what the printers take.

import { OptionError } from "../../codecs/base/errors.ts";
import { DEFAULT_TEXT_OPTIONS, type TextOptions } from "../../codecs/text/context.ts";
import { MAX_TIME_STYLE, type PrintOptions } from "./options.ts";

/** Reads the files that the options name, and checks what is in them. */
export async function textOptionsOf(options: PrintOptions): Promise<Partial<TextOptions>> {
  if ((options.timeStyle ?? 0) > MAX_TIME_STYLE) {
    throw new OptionError("timeStyle", `may be given at most ${MAX_TIME_STYLE} times`);
  }
  const text = Object.fromEntries(
    Object.entries(options).filter(([key]) => key in DEFAULT_TEXT_OPTIONS),
  );
  if (options.espSecrets === undefined && !options.mibModules) return text;
  const { readEspSecrets, readMibModules, systemDecipherFor } = await import("./decoder_files.ts");
  const espSecrets = options.espSecrets && await readEspSecrets(options.espSecrets);
  return {
    ...text,
    espSecrets,
    systemDecipher: await systemDecipherFor(espSecrets ?? ""),
    mibModules: await readMibModules(options.mibModules ?? []),
  };
}
