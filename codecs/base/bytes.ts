// Unchecked integer access. Network byte order, unless the name ends in "le".

export const NO_BYTES: Uint8Array = new Uint8Array(0);

export function getU16(bytes: Uint8Array, at: number): number {
  return bytes[at] << 8 | bytes[at + 1];
}

/** Signed, which V8 keeps in a register: for comparing, masking and hashing. */
export function getI32(bytes: Uint8Array, at: number): number {
  return bytes[at] << 24 | bytes[at + 1] << 16 | bytes[at + 2] << 8 | bytes[at + 3];
}

export function getU32(bytes: Uint8Array, at: number): number {
  return getI32(bytes, at) >>> 0;
}

export function getU16le(bytes: Uint8Array, at: number): number {
  return bytes[at] | bytes[at + 1] << 8;
}

export function getU32le(bytes: Uint8Array, at: number): number {
  return (bytes[at] | bytes[at + 1] << 8 | bytes[at + 2] << 16 | bytes[at + 3] << 24) >>> 0;
}

export function setU16(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >> 8;
  bytes[at + 1] = value;
}

export function setU32(bytes: Uint8Array, at: number, value: number): void {
  bytes[at] = value >> 24;
  bytes[at + 1] = value >> 16;
  bytes[at + 2] = value >> 8;
  bytes[at + 3] = value;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Rounds up to a multiple of `unit`, a power of two. */
export function alignUp(size: number, unit: number): number {
  return size + unit - 1 & -unit;
}

export function concatBytes(parts: readonly Uint8Array[]): Uint8Array {
  const whole = new Uint8Array(parts.reduce((size, part) => size + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** Above this size, `set` on a temporary subarray beats a loop. */
const LOOP_COPY_LIMIT = 160;

/** Copies between two different buffers, each given with its view. */
export function copyBytes(
  from: DataView,
  start: number,
  size: number,
  to: DataView,
  toBytes: Uint8Array,
  at: number,
): void {
  if (size <= LOOP_COPY_LIMIT) return copyInLoop(from, start, size, to, toBytes, at);
  toBytes.set(new Uint8Array(from.buffer, from.byteOffset + start, size), at);
}

/** {@link copyBytes} that leaves no garbage, at any size. */
export function copyInLoop(
  from: DataView,
  start: number,
  size: number,
  to: DataView,
  toBytes: Uint8Array,
  at: number,
): void {
  const last = size - 16 | 0;
  if (last < 0) {
    for (let done = 0; done < size; done++) toBytes[at + done] = from.getUint8(start + done);
    return;
  }
  // The last 16 bytes overlap those before.
  for (let done = 0; done < size; done = done + 16 | 0) {
    const step = Math.min(done, last), source = start + step | 0, target = at + step | 0;
    to.setInt32(target, from.getInt32(source, true), true);
    to.setInt32(target + 4 | 0, from.getInt32(source + 4 | 0, true), true);
    to.setInt32(target + 8 | 0, from.getInt32(source + 8 | 0, true), true);
    to.setInt32(target + 12 | 0, from.getInt32(source + 12 | 0, true), true);
  }
}

const POOL_SIZE = 8192, MAX_POOLED = 64;
let pool: Uint8Array = NO_BYTES, poolBuffer = NO_BYTES.buffer, pooled = 0;

/** A copy of `bytes[at..end)`. Small ones share a buffer, since making one costs a microsecond. */
export function pooledCopy(bytes: Uint8Array, at: number, end: number): Uint8Array {
  const size = end - at;
  if (size <= 0) return NO_BYTES;
  if (size > MAX_POOLED) return new Uint8Array(bytes.subarray(at, end));
  if (pooled + size > pool.length) {
    pool = new Uint8Array(poolBuffer = new ArrayBuffer(POOL_SIZE));
    pooled = 0;
  }
  const target = pool, start = pooled;
  for (let n = 0; n < size; n++) target[start + n] = bytes[at + n];
  pooled += alignUp(size, 8);
  return new Uint8Array(poolBuffer, start, size);
}

/** Two lower-case digits for each byte. Older engines lack `toHex`. */
export function hexOf(bytes: Uint8Array): string {
  return bytes.toHex?.() ??
    Array.from(bytes, (byte) => byte.toString(16).padStart(2, "0")).join("");
}
