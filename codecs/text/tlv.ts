import { alignUp } from "../base/bytes.ts";
import type { Reader } from "./reader.ts";

/** How a protocol lays out its type-length-value items. */
export interface TlvFormat {
  typeSize: number;
  lengthSize: number;
  /** The length comes before the type. */
  lengthFirst?: boolean;
  /** The bytes before the value, where there are more than type and length. */
  headerSize?: number;
  /** The length counts the header too. */
  inclusive?: boolean;
  /** The length counts units of this many bytes. */
  unit?: number;
  /** Items are padded to a multiple of this power of two. */
  align?: number;
  /** Types that are a type field alone, such as padding. */
  bare?: readonly number[];
  /** A last header is read even where it runs past the end, and then does not fit. */
  overruns?: boolean;
}

/**
 * Walks the items in `packet[start..end)`: `for (const tlv = new Tlvs(…); tlv.next();)`. It always
 * moves forward, so no length can make it hang. An item that does not fit is still visited, as the
 * last one, with `fits` false: each protocol has its own words for that.
 */
export class Tlvs {
  type = 0;
  /** The length field as it stands. */
  length = 0;
  /** The offsets of the item and of its value, and the value's size. */
  at = 0;
  value = 0;
  size = 0;
  #next: number;

  constructor(
    readonly format: TlvFormat,
    readonly packet: Reader,
    start = 0,
    readonly end = packet.wireLength,
  ) {
    this.#next = start;
  }

  /** Whether the length covers its header, and the value ends within the range. */
  get fits(): boolean {
    return this.size >= 0 && this.value + this.size <= this.end;
  }

  /** The bytes not yet walked. Above 0 after the loop, they were too few for a header. */
  get left(): number {
    return Math.max(0, this.end - this.#next);
  }

  /** Moves to the next item, if there is room for its header. */
  next(): boolean {
    const { format, packet } = this, at = this.#next;
    const { typeSize, lengthSize, lengthFirst, headerSize = typeSize + lengthSize } = format;
    if (format.bare && this.left >= typeSize && format.bare.includes(packet.uint(at, typeSize))) {
      this.type = packet.uint(this.at = at, typeSize);
      this.length = this.size = 0;
      this.#next = this.value = at + typeSize;
      return true;
    }
    if (this.left < (format.overruns ? 1 : headerSize)) return false;
    this.type = packet.uint(lengthFirst ? at + lengthSize : at, typeSize);
    this.length = packet.uint(lengthFirst ? at : at + typeSize, lengthSize);
    this.at = at;
    this.value = at + headerSize;
    this.size = this.length * (format.unit ?? 1) - (format.inclusive ? headerSize : 0);
    this.#next = this.fits ? at + alignUp(headerSize + this.size, format.align ?? 1) : this.end;
    return true;
  }

  /** A window on the value. */
  body(): Reader {
    return this.packet.from(this.value, this.size);
  }
}
