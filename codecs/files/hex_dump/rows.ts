// One line of a hex dump: an offset, groups of hex digits, and perhaps the same bytes as text.

export interface Row {
  line: number;
  /** The digits of its offset, or "" in a dump without offsets. */
  offset: string;
  /** How the offset is written, with a 0 for each digit: `0x0000:`. */
  shape: string;
  /** Where the offset starts. */
  indent: number;
  /** All that follows the offset. */
  rest: string;
  /** The groups of hex digits that `rest` starts with. The last ones may belong to its text. */
  groups: Group[];
  /** A `*` came before it: the row before repeats up to this offset. */
  afterRepeat?: boolean;
}

export interface Group {
  digits: string;
  /** The separator before it. */
  gap: string;
  /** Where it ends in the row's `rest`. */
  end: number;
}

/** Indentation, the marks of quoted mail, and what a pager leaves on a router's terminal. */
// deno-lint-ignore no-control-regex
const MARGIN = /^(?:[\s>"`\x08]|\x1b\[\d*[A-Z]|<?-{2,4} ?\(?more[^-]{0,8}-{2,4}>?)*/i;
/** What a log puts before each line, ahead of an offset with a colon. */
const LOG_PREFIX = /^.{1,200}?[\]:] +(?=(?:0x)?(?:[\da-f]{4}|[\da-f]{8}):\s+[\da-f]{2})/i;
/** The number that `cat -n`, `grep -n` or a paste site puts before a row with an offset. */
const LINE_NUMBER =
  /^\s*[1-9]\d{0,6}(?:[:-]?\s+(?=(?:0x)?(?:[\da-f]{4}|[\da-f]{8}):\s+[\da-f]{2})|\t(?=[\da-f]{4,8} {1,3}[\da-f]{2}\b|0[\da-f]{5,7}$|\*$))/i;
const OFFSET = /^(0x)?([\da-f]{3,16})(h?:|h(?=\s)|(?=\s|$))/i;
const GROUP = /(\s*-\s*|\s+|^)((?:[\da-f]{2})+)(?=[\s-]|$)/iy;
/** Wireshark's details of a bit field, such as `0000 0101 = Length`. */
const BIT_FIELD = /^(?:[01.]{4} )+= /;
const BARE_SEPARATORS = /0x|\\x|[,:;"{}\\]|\/\*.{0,40}\*\//gi;
const BARE_GROUP = /^(?:[\da-f]{2})+$/i;

export function marginOf(line: string): number {
  return (LINE_NUMBER.exec(line) ?? MARGIN.exec(line)!)[0].length;
}

/** The line as a row with an offset, which may hold no bytes. */
export function offsetRow(text: string, line: number): Row | undefined {
  let indent = marginOf(text);
  if (!OFFSET.test(text.slice(indent))) indent = LOG_PREFIX.exec(text)?.[0].length ?? indent;
  const content = text.slice(indent).trimEnd(), match = OFFSET.exec(content);
  if (!match || BIT_FIELD.test(content)) return undefined;
  const [whole, prefix = "", offset, suffix] = match;
  const shape = (prefix + "0".repeat(offset.length) + suffix).toLowerCase();
  const rest = content.slice(whole.length);
  return { line, offset, shape, indent, rest, groups: groupsOf(rest), afterRepeat: false };
}

function groupsOf(rest: string): Group[] {
  const groups: Group[] = [];
  GROUP.lastIndex = 0;
  for (let match; (match = GROUP.exec(rest));) {
    groups.push({ gap: match[1], digits: match[2], end: GROUP.lastIndex });
  }
  return groups;
}

/** For a line without an offset: its leading digits, and whether they are all that it holds. */
export function bareDigits(text: string): { digits: string; isAll: boolean } {
  const words = text.slice(marginOf(text)).replace(BARE_SEPARATORS, " ").trim().split(/[\s-]+/);
  const stop = words.findIndex((word) => !BARE_GROUP.test(word));
  return { digits: (stop < 0 ? words : words.slice(0, stop)).join(""), isAll: stop < 0 };
}

/** Digits are 0x30 to 0x39, and letters of either case end in 1 to 6 and have bit 6 set. */
const nibbleOf = (code: number): number => (code & 0xf) + 9 * (code >> 6);

export function byteAt(digits: string, at: number): number {
  return nibbleOf(digits.charCodeAt(at)) << 4 | nibbleOf(digits.charCodeAt(at + 1));
}

export function bytesOfDigits(digits: string): Uint8Array {
  const bytes = new Uint8Array(digits.length / 2);
  for (let n = 0; n < bytes.length; n++) bytes[n] = byteAt(digits, 2 * n);
  return bytes;
}
