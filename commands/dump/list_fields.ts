import { listFields } from "../../codecs/fields/names.ts";
import { writeStdout } from "../../tools/core/files/output.ts";

/** Prints a line for each name, with tabs: the name, whose it is, and the layers that have it. */
export function showFields(): number {
  const lines = listFields().map(({ name, source, layers }) => {
    return `${name}\t${source}\t${layers.join()}\n`;
  });
  writeStdout(lines.join(""));
  return 0;
}
