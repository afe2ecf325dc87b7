// The parts of a datagram or of a stream that have come so far, with holes between them.

/** A datagram has no more fragments than this. It bounds the cost of adding a piece. */
export const MAX_PIECES = 8192;
/** What a piece costs beside its bytes: its objects, and the dead ones that the engine lets lie. */
export const PIECE_COST = 1024;

export interface Piece {
  readonly start: number;
  readonly end: number;
  /** Shorter than the piece, where the capture cut its packet. */
  readonly bytes: Uint8Array;
}

/** What `add` found where its piece belongs: nothing, the same bytes, or other ones. */
export const FRESH = 0, REPEATED = 1, CONFLICT = 2;

/** Whether `size` bytes are the same in both buffers. */
export function sameBytes(a: Uint8Array, at: number, b: Uint8Array, bAt: number, size: number) {
  for (let n = 0; n < size; n++) if (a[at + n] !== b[bAt + n]) return false;
  return true;
}

/** Pieces in order, which never overlap: the first copy of each byte wins. */
export class Pieces {
  readonly list: Piece[] = [];
  /** How many positions they cover. */
  covered = 0;
  /** The memory that they take. */
  cost = 0;

  /** Where the last piece ends. */
  get reach(): number {
    return this.list.at(-1)?.end ?? 0;
  }

  /** Fills the holes in `[start, end)`, which is not empty, with copies from `bytes`, which may end sooner. */
  add(start: number, end: number, bytes: Uint8Array): number {
    const { list } = this, first = this.#firstEndingAfter(start), merged: Piece[] = [];
    let outcome = FRESH, position = start, next = first;
    for (; next < list.length && list[next].start < end; next++) {
      const held = list[next], from = Math.max(start, held.start);
      const size = Math.min(start + bytes.length, held.start + held.bytes.length) - from;
      const isSame = sameBytes(bytes, from - start, held.bytes, from - held.start, size);
      outcome = Math.max(outcome, isSame ? REPEATED : CONFLICT);
      if (position < held.start) merged.push(this.#piece(position, held.start, bytes, start));
      merged.push(held);
      position = held.end;
    }
    if (position < end) merged.push(this.#piece(position, end, bytes, start));
    if (first === list.length) list.push(merged[0]);
    else if (merged.length > next - first) list.splice(first, next - first, ...merged);
    return outcome;
  }

  /** Removes the pieces up to the first hole after `position`, and gives them. */
  takeFrom(position: number): Piece[] {
    const { list } = this, taken: Piece[] = [];
    while (list.length > 0 && list[0].start <= position) {
      const piece = list.shift()!;
      this.covered -= piece.end - piece.start;
      this.cost -= piece.bytes.length + PIECE_COST;
      position = piece.end;
      taken.push(piece);
    }
    return taken;
  }

  #piece(start: number, end: number, source: Uint8Array, sourceStart: number): Piece {
    const bytes = new Uint8Array(source.subarray(start - sourceStart, end - sourceStart));
    this.covered += end - start;
    this.cost += bytes.length + PIECE_COST;
    return { start, end, bytes };
  }

  #firstEndingAfter(position: number): number {
    let low = 0, high = this.list.length;
    while (low < high) {
      const middle = low + high >> 1;
      if (this.list[middle].end > position) high = middle;
      else low = middle + 1;
    }
    return low;
  }
}
