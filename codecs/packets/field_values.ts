import type { Format } from "../define/format.ts";
import type { WiresharkReader } from "../define/wireshark.ts";
import type { LayerStack } from "./layer_stack.ts";

/** Every occurrence in a packet of one of `wiresharkFields()`, from the outermost layer. */
export function fieldValues(
  layers: LayerStack,
  readers: ReadonlyMap<Format, WiresharkReader>,
): string[] {
  const texts: string[] = [], { count, places, failed } = layers.finish();
  for (let n = 0; n < count; n++) {
    const place = places[n], read = readers.get(place.format);
    if (read) texts.push(...read(layers.cursorAt(place), () => layers.sharedValue(place)));
  }
  // An error may quote no more of TCP than its ports and sequence number.
  const isCut = failed && !layers.cursor.has(0, failed.size);
  if (isCut) texts.push(...readers.get(failed)?.(layers.cursor, () => ({})) ?? []);
  return texts;
}
