// The parts of a datagram or of a stream that have come so far, with holes between them.

/** A datagram has no more fragments than this. It bounds the cost of adding a piece. */
export const MAX_PIECES = 8192;
/** What a piece costs beside its bytes: its objects, and the dead ones that the engine lets lie. */
export const PIECE_COST = 1024;

const SHARED_SIZE = PIECE_COST, MAX_SHARED = SHARED_SIZE / 4;
let shared = new ArrayBuffer(0), sharedUsed = 0;

/**
 * A copy to keep for a while. Small ones share a buffer, since the engine does not count what each
 * buffer costs, and lets dead ones pile up. It is so short that a piece's cost pays for all of it.
 */
export function heldCopy(bytes: Uint8Array): Uint8Array {
  if (bytes.length > MAX_SHARED) return new Uint8Array(bytes);
  if (sharedUsed + bytes.length > shared.byteLength) {
    shared = new ArrayBuffer(SHARED_SIZE);
    sharedUsed = 0;
  }
  const copy = new Uint8Array(shared, sharedUsed, bytes.length);
  copy.set(bytes);
  sharedUsed += bytes.length;
  return copy;
}

/**
 * An empty list for what waits. Once many from one literal have lived long, V8 makes all later ones in
 * its old space, where a flood's dead ones pile up. For that reason too, a piece is of a class.
 */
export function heldList<Item>(): Item[] {
  return Array.of<Item>();
}

export class Piece {
  /** `bytes` are shorter than the piece, where the capture cut its packet. */
  constructor(readonly start: number, readonly end: number, readonly bytes: Uint8Array) {}
}

/** What `add` found where its piece belongs: nothing, the same bytes, or other ones. */
export const FRESH = 0, REPEATED = 1, CONFLICT = 2;

/** Whether `size` bytes are the same in both buffers. */
export function sameBytes(
  a: Uint8Array,
  at: number,
  b: Uint8Array,
  bAt: number,
  size: number,
): boolean {
  for (let n = 0; n < size; n++) if (a[at + n] !== b[bAt + n]) return false;
  return true;
}

/** Pieces in order, which never overlap: the first copy of each byte wins. */
export class Pieces {
  readonly list: Piece[] = heldList();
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
    const bytes = heldCopy(source.subarray(start - sourceStart, end - sourceStart));
    this.covered += end - start;
    this.cost += bytes.length + PIECE_COST;
    return new Piece(start, end, bytes);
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
