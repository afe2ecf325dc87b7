import { NO_BYTES } from "../base/bytes.ts";

/** Borrows a header inside a batch. Make one, then move it to each packet. */
export abstract class HeaderView<Value> {
  /** The buffer that holds the header. */
  protected bytes: Uint8Array = NO_BYTES;
  /** Where the header starts. */
  protected at = 0;
  /** Where the captured bytes end. */
  protected end = 0;
  #size: number;

  /** `size` is that of the header's fixed part. */
  protected constructor(size: number) {
    this.#size = size;
  }

  /** The only bounds check: use the fields only after it returns true. */
  moveTo(bytes: Uint8Array, at: number, end: number): boolean {
    this.bytes = bytes;
    this.at = at;
    this.end = end;
    return at >= 0 && end - at >= this.#size;
  }

  /** Copies the fields into a plain object, which the protocol's builder takes back. */
  abstract value(): Value;
}
