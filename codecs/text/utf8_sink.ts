import { Sink } from "./sink.ts";

const encoder = new TextEncoder();
const MAX_BYTES_PER_UNIT = 3;
/** Room for the numbers, addresses and punctuation that follow a checked write. */
const SLACK = 4096;

/** A sink that is given room ahead of its writes, and takes any text. */
export class Utf8Sink extends Sink {
  /** Makes room for `size` bytes, and for a few short writes after them. */
  reserve(size = 0): this {
    while (this.length + size + SLACK > this.bytes.length) this.grow();
    return this;
  }

  /** Writes text as it is, in UTF-8. */
  utf8(text: string): this {
    this.reserve(MAX_BYTES_PER_UNIT * text.length);
    this.length += encoder.encodeInto(text, this.bytes.subarray(this.length)).written;
    return this;
  }

  /** Writes text if every character is one of ASCII that `plain` marks, and says whether it did. */
  tryPlain(text: string, plain: Uint8Array): boolean {
    const { bytes, length } = this.reserve(text.length);
    for (let i = 0; i < text.length; i++) {
      const code = text.charCodeAt(i);
      if (code > 0x7f || plain[code] === 0) return false;
      bytes[length + i] = code;
    }
    this.length += text.length;
    return true;
  }

  /** Borrows the text so far, and empties the sink. */
  take(): Uint8Array {
    const text = this.bytes.subarray(0, this.length);
    this.length = 0;
    return text;
  }
}

/** For each byte, 1 if `pattern` matches it as a character. */
export function byteSet(pattern: RegExp): Uint8Array {
  return Uint8Array.from({ length: 256 }, (_, code) => +pattern.test(String.fromCharCode(code)));
}

/** What could drive a terminal, end a line, or turn the text around it backwards. */
export const HARMFUL: RegExp = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;
