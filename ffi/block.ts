let cell: Int32Array | undefined;

/** Holds the thread for `ms`. It wakes within tens of microseconds, and needs no permission. */
export function block(ms: number): void {
  Atomics.wait(cell ??= new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
}
