import type { Format } from "../define/format.ts";
import type { WiresharkReader } from "../define/wireshark.ts";
import type { LayerStack } from "./layer_stack.ts";

/** A last layer, at the cursor, with only some of its fields: an error may quote 8 bytes of TCP. */
export function cutLayer({ failed, cursor }: LayerStack): Format | undefined {
  return failed && !cursor.has(0, failed.size) ? failed : undefined;
}

/** Every occurrence in a packet of one of `wiresharkFields()`, from the outermost layer. */
export function fieldValues(
  layers: LayerStack,
  readers: ReadonlyMap<Format, WiresharkReader>,
): string[] {
  const texts: string[] = [], { count, places } = layers.finish();
  for (let n = 0; n < count; n++) {
    const place = places[n], read = readers.get(place.format);
    if (read) texts.push(...read(layers.cursorAt(place), () => layers.sharedValue(place)));
  }
  const cut = cutLayer(layers);
  if (cut) texts.push(...readers.get(cut)?.(layers.cursor, () => ({})) ?? []);
  return texts;
}
