const MAX_SIZE = 16;
const SCRATCH = new DataView(new ArrayBuffer(MAX_SIZE));

/**
 * Up to 16 ASCII characters, packed so that `Sink.put` writes them in one or two moves. It is for the
 * lines of everyday traffic: `Sink.text` reads better everywhere else.
 *
 * @internal
 */
export class Phrase {
  // Only declared, so that each is set just once: V8 then folds a constant phrase into the code.

  /** The first and last 8 bytes. No ASCII reads as a NaN, whose bits a move might change. */
  declare readonly head: number;
  declare readonly tail: number;
  declare readonly size: number;

  constructor(text: string) {
    if (text.length > MAX_SIZE) throw new RangeError(`"${text}" is too long for a phrase`);
    for (let i = 0; i < MAX_SIZE; i++) SCRATCH.setUint8(i, text.charCodeAt(i) || 1);
    this.head = SCRATCH.getFloat64(0, true);
    this.tail = SCRATCH.getFloat64(8, true);
    this.size = text.length;
  }
}

export const phrase = (text: string): Phrase => new Phrase(text);

/** Writes a phrase, and gives where it ends. It may spill up to 16 bytes past that. */
export function writePhrase(view: DataView, at: number, { head, tail, size }: Phrase): number {
  view.setFloat64(at, head, true);
  if (size > 8) view.setFloat64(at + 8, tail, true);
  return at + size;
}
