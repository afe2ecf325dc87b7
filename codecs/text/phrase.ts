const MAX_SIZE = 16;
const SCRATCH = new DataView(new ArrayBuffer(MAX_SIZE));

/**
 * Up to 16 ASCII characters, packed so that `Sink.put` writes them in two moves. It is for the
 * lines of everyday traffic: `Sink.text` reads better everywhere else.
 *
 * @internal
 */
export class Phrase {
  /** The first and last 8 bytes. No ASCII reads as a NaN, whose bits a move might change. */
  readonly head: number = 0.5;
  readonly tail: number = 0.5;
  readonly size: number = 0;

  constructor(text: string) {
    if (text.length > MAX_SIZE) throw new RangeError(`"${text}" is too long for a phrase`);
    for (let i = 0; i < MAX_SIZE; i++) SCRATCH.setUint8(i, text.charCodeAt(i) || 1);
    this.head = SCRATCH.getFloat64(0, true);
    this.tail = SCRATCH.getFloat64(8, true);
    this.size = text.length;
  }
}

export const phrase = (text: string): Phrase => new Phrase(text);
