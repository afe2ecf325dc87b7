// Lets whoever is shown some bytes keep them a while longer, in place of copying them. The owner
// of the buffer and the borrower know nothing of each other.

/** For each buffer that may be borrowed, what waits for the end of each of its loans. */
const loans = new WeakMap<ArrayBufferLike, (() => void)[]>();

/** A new buffer, whose owner calls {@link reclaim} before it changes bytes that it has shown. */
export function lendableBytes(size: number): Uint8Array {
  const bytes = new Uint8Array(size);
  loans.set(bytes.buffer, []);
  return bytes;
}

export function canBorrow(bytes: Uint8Array): boolean {
  return loans.has(bytes.buffer);
}

/** Keeps `bytes` as they are until `finish` has been called, which waits until they are free. */
export function borrow(bytes: Uint8Array, finish: () => void): void {
  loans.get(bytes.buffer)!.push(finish);
}

/** Whether any part of the buffer is borrowed. */
export function isOnLoan(bytes: Uint8Array): boolean {
  return Boolean(loans.get(bytes.buffer)?.length);
}

/** Waits for the end of every loan of the buffer. */
export function reclaim(bytes: Uint8Array): void {
  const open = loans.get(bytes.buffer)?.splice(0) ?? [];
  for (const finish of open) finish();
}

/** Refuses all further loans of the buffer, for bytes that a script may change at any time. */
export function stopLending(bytes: Uint8Array): void {
  reclaim(bytes);
  loans.delete(bytes.buffer);
}
