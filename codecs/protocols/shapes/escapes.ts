// Text from a packet as a harmless string that gives the same bytes back. It is UTF-8, and any byte
// that is not part of a visible character is written `\DDD`, in decimal (RFC 1035 §5.1).

const SPACE = 0x20, DELETE = 0x7f, BACKSLASH = 0x5c, SHORT = 256;
const decoder = new TextDecoder("utf-8", { ignoreBOM: true }), encoder = new TextEncoder();
const codes: number[] = [];

/** Whether a byte stands for itself. */
export function isPlain(byte: number): boolean {
  return byte >= SPACE && byte < DELETE && byte !== BACKSLASH;
}

/** `bytes[at..end)`, with `plain` applied to each run of visible characters. */
export function escaped(
  bytes: Uint8Array,
  at: number,
  end: number,
  plain: (run: string) => string,
): string {
  let text = "", run = "";
  while (at < end) {
    const byte = bytes[at], size = byte < 0xc2 ? 1 : byte < 0xe0 ? 2 : byte < 0xf0 ? 3 : 4;
    const character = byte <= DELETE
      ? String.fromCharCode(byte)
      : decoder.decode(bytes.subarray(at, Math.min(end, at + size)));
    if (/[\p{Cc}\p{Cf}\p{Zl}\p{Zp}\ufffd]/u.test(character)) {
      text += `${plain(run)}\\${String(byte).padStart(3, "0")}`;
      run = "";
      at++;
    } else {
      run += character;
      at += size;
    }
  }
  return text + plain(run);
}

/** A backslash stays as it is, unless it would read as an escape. */
export function textOfBytes(bytes: Uint8Array, at: number, end: number): string {
  let next = at;
  while (next < end && isPlain(bytes[next])) next++;
  if (next < end) return escaped(bytes, at, end, (run) => run.replace(/\\(?=\d{3})/g, "\\092"));
  if (end - at > SHORT) return decoder.decode(bytes.subarray(at, end));
  // For short text this is several times as fast as a decoder.
  codes.length = end - at;
  for (let n = 0; n < end - at; n++) codes[n] = bytes[at + n];
  return String.fromCharCode.apply(null, codes);
}

export function bytesOfText(text: string): number[] {
  const parts = text.split(/\\([01]\d\d|2[0-4]\d|25[0-5])/);
  return parts.flatMap((part, n) => n % 2 === 1 ? Number(part) : [...encoder.encode(part)]);
}
