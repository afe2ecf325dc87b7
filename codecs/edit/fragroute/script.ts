// Reads a file of fragroute directives.

import { parseIpv4, parseIpv6 } from "../../base/addresses.ts";
import { concatBytes } from "../../base/bytes.ts";
import { FormatError, quote } from "../../base/errors.ts";
import { IP_ROUTING } from "../../protocols/numbers.ts";
import { contentLines } from "../../typed/text_input.ts";
import type { Warn } from "../plan.ts";
import { LOOSE_ROUTE, STRICT_ROUTE } from "../../protocols/network/ipv4.ts";
import * as disguises from "./disguises.ts";
import { Dice, type Directive, isOverLimit, type Piece } from "./piece.ts";
import { fragment, FRAGMENT_UNIT, type Overlap, segment } from "./splitting.ts";

const MAX_DIRECTIVES = 1000, MAX_OPTION_SIZE = 40, MAX_EXTENSION_SIZE = 2048;
const TCP_MSS = 2, TCP_WINDOW_SCALE = 3;

/** Where `echo`, `print` and warnings go. */
export interface ScriptOutput {
  echo(line: string): void;
  print(piece: Piece): void;
  warn: Warn;
}

/** The words after a directive's name, taken from the left. */
class Words {
  constructor(readonly rest: string[], readonly place: string) {}

  fail(expected: string, got?: string): never {
    const found = got === undefined ? "" : `, got ${quote(got)}`;
    throw new FormatError(`${this.place}: expected ${expected}${found}`);
  }

  oneOf<T extends string>(choices: readonly T[], orElse = ""): T {
    const word = this.rest.shift();
    return choices.find((choice) => choice === word?.toLowerCase()) ??
      this.fail(`one of ${choices.join(", ")}${orElse}`, word);
  }

  number(min: number, max: number, hex = false): number {
    const word = this.rest.shift(), digits = hex ? word?.replace(/^(0x)?/i, "0x") : word;
    const value = /^(\d+|0x[\da-f]+)$/i.test(digits ?? "") ? Number(digits) : NaN;
    if (value >= min && value <= max) return value;
    return this.fail(
      hex ? `hex up to ${max.toString(16)}` : `a number from ${min} to ${max}`,
      word,
    );
  }

  ttlOr<T extends string>(choices: readonly T[]): T | number {
    return /^\d/.test(this.rest[0]) ? this.number(0, 255) : this.oneOf(choices, ", or a TTL");
  }

  overlap(): Overlap {
    return this.rest.length > 0 ? this.oneOf(["old", "new"] as const) : undefined;
  }

  /** All remaining words, which may make at most `limit` bytes. */
  bytes(parse: (word: string) => Uint8Array | undefined, what: string, limit: number): Uint8Array {
    // One word past the limit is enough to fail.
    const bytes = concatBytes(
      this.rest.splice(0).slice(0, limit + 1).map((w) => parse(w) ?? this.fail(what, w)),
    );
    return bytes.length > 0 && bytes.length <= limit
      ? bytes
      : this.fail(`${what}, 1 to ${limit} bytes in all`);
  }

  hex(limit: number): Uint8Array {
    return this.bytes(parseHex, "hex bytes", limit);
  }
}

function parseHex(word: string): Uint8Array | undefined {
  const digits = /^(?:0x)?([\da-f]|(?:[\da-f]{2})+)$/i.exec(word)?.[1];
  return digits === undefined ? undefined : Uint8Array.fromHex(digits.padStart(2, "0"));
}

const each = (change: (piece: Piece) => Piece | Piece[]): Directive => (queue) => {
  const next: Piece[] = [];
  let size = 0;
  const add = (piece: Piece): void => void (size += piece.size, next.push(piece));
  for (let i = 0; i < queue.length && !isOverLimit(next.length, size); i++) {
    const result = change(queue[i]);
    if (Array.isArray(result)) result.forEach(add);
    else add(result);
  }
  return next;
};

/** Reads `first|last|random PERCENT`. With that chance, the entry becomes what `change` gives. */
function byChance(words: Words, dice: Dice, change: (piece: Piece) => Piece[]): Directive {
  const which = words.oneOf(["first", "last", "random"]);
  if (words.rest.length > 0) words.rest[0] = words.rest[0].replace(/%$/, "");
  const percent = words.number(0, 100);
  return (queue) => {
    if (queue.length === 0 || dice.below(100) >= percent) return queue;
    const at = which === "first"
      ? 0
      : which === "last"
      ? queue.length - 1
      : dice.below(queue.length);
    return queue.toSpliced(at, 1, ...change(queue[at]));
  };
}

type Parser = (words: Words, dice: Dice, output: ScriptOutput) => Directive;

const PARSERS: Record<string, Parser> = {
  ip_frag(words, dice) {
    const size = words.number(FRAGMENT_UNIT, 0xffff), overlap = words.overlap();
    if (size % FRAGMENT_UNIT !== 0) words.fail("a multiple of 8", String(size));
    return each((piece) => fragment(piece, size, overlap, dice));
  },
  tcp_seg(words, dice) {
    const size = words.number(1, 0xffff), overlap = words.overlap();
    return each((piece) => segment(piece, size, overlap, dice));
  },
  order(words, dice) {
    if (words.oneOf(["reverse", "random"]) === "reverse") return (queue) => queue.reverse();
    return (queue) => {
      for (let last = queue.length - 1; last > 0; last--) {
        const other = dice.below(last + 1);
        [queue[last], queue[other]] = [queue[other], queue[last]];
      }
      return queue;
    };
  },
  dup: (words, dice) => byChance(words, dice, (piece) => [piece, piece.copy()]),
  drop: (words, dice) => byChance(words, dice, () => []),
  ip_ttl(words) {
    const ttl = words.number(0, 255);
    return each((piece) => disguises.setTtl(piece, ttl));
  },
  ip_tos(words) {
    const tos = words.number(0, 255);
    return each((piece) => disguises.setTos(piece, tos));
  },
  ip6_qos(words) {
    const trafficClass = words.number(0, 0xff, true), label = words.number(0, 0xfffff, true);
    return each((piece) => disguises.setQos(piece, trafficClass, label));
  },
  ip_opt(words) {
    const kind = words.oneOf(["lsrr", "ssrr", "raw"]);
    let option: Uint8Array;
    if (kind === "raw") option = words.hex(MAX_OPTION_SIZE);
    else {
      const pointer = words.number(4, 255), hops = words.bytes(parseIpv4, "IPv4 addresses", 36);
      const type = kind === "lsrr" ? LOOSE_ROUTE : STRICT_ROUTE;
      option = Uint8Array.of(type, 3 + hops.length, pointer, ...hops);
    }
    return each((piece) => disguises.addIpv4Option(piece, option));
  },
  ip6_opt(words) {
    const isRoute = words.oneOf(["route", "raw"]) === "route";
    const number = words.number(0, 255, !isRoute);
    const body = isRoute
      ? [0, number, 0, 0, 0, 0, ...words.bytes(parseIpv6, "IPv6 addresses", MAX_EXTENSION_SIZE - 8)]
      : words.hex(MAX_EXTENSION_SIZE - 2);
    const header = new Uint8Array(Math.ceil((2 + body.length) / 8) * 8);
    header.set([0, header.length / 8 - 1, ...body]);
    return each((piece) => disguises.addIpv6Header(piece, isRoute ? IP_ROUTING : number, header));
  },
  tcp_opt(words) {
    const kind = words.oneOf(["mss", "wscale", "raw"]);
    const value = kind === "raw" ? 0 : words.number(0, kind === "mss" ? 0xffff : 0xff);
    const known = kind === "mss" ? [TCP_MSS, 4, value >> 8, value] : [TCP_WINDOW_SCALE, 3, value];
    const option = kind === "raw" ? words.hex(MAX_OPTION_SIZE) : Uint8Array.from(known);
    return each((piece) => disguises.addTcpOption(piece, option));
  },
  ip_chaff(words, dice) {
    const kind = words.ttlOr(["dup", "opt"]);
    return each((piece) => disguises.withIpChaff(piece, kind, dice));
  },
  tcp_chaff(words, dice) {
    const kind = words.ttlOr(disguises.TCP_CHAFF);
    return each((piece) => disguises.withTcpChaff(piece, kind, dice));
  },
  delay(words, _, { warn }) {
    words.oneOf(["first", "last", "random"]);
    words.number(0, 2 ** 31);
    warn(`${words.place}: delay does nothing, since all pieces keep their packet's time`);
    return (queue) => queue;
  },
  echo(words, _, { echo }) {
    const text = words.rest.splice(0).join(" ");
    return (queue) => (echo(text), queue);
  },
  print: (_, __, { print }) => each((piece) => (print(piece), piece)),
};

/** `name` is the file's, for messages. */
export function parseScript(text: string, name: string, output: ScriptOutput): Directive[] {
  const dice = new Dice(), directives: Directive[] = [];
  for (const line of contentLines(text)) {
    const words = new Words(
      line.text.split(/\s#/)[0].trimEnd().split(/\s+/),
      `${name}, line ${line.number}`,
    );
    if (directives.length === MAX_DIRECTIVES) words.fail(`at most ${MAX_DIRECTIVES} directives`);
    directives.push(PARSERS[words.oneOf(Object.keys(PARSERS))](words, dice, output));
    if (words.rest.length > 0) words.fail("the end of the line", words.rest[0]);
  }
  return directives;
}
