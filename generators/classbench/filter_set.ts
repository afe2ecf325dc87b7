// A filter set as scripts see it.

import { formatIpv4, formatIpv6, parseIp } from "../../codecs/base/addresses.ts";
import { getU32, setU32 } from "../../codecs/base/bytes.ts";
import { OptionError, quote } from "../../codecs/base/errors.ts";
import * as row from "../header_row.ts";
import { Classifier } from "./classifier.ts";
import { type FilterTable, protocolMask, tupleWidth } from "./filter_table.ts";
import { parseFilterTable } from "./filter_text.ts";

/** The five fields of one filter. */
export interface ClassbenchFilter {
  /** The source prefix, such as `10.1.2.0/24`. */
  src: string;
  /** The destination prefix. */
  dst: string;
  /** The lowest and the highest source port. */
  srcPorts: [low: number, high: number];
  /** The lowest and the highest destination port. */
  dstPorts: [low: number, high: number];
  /** What the IP protocol must be under the mask. */
  protocol: number;
  /** 255 for one protocol, and 0 for any. */
  protocolMask: number;
}

/** The five fields of one packet. */
export interface FiveTuple {
  /** The source address. */
  src: string;
  /** The destination address. */
  dst: string;
  /** The source port. */
  srcPort: number;
  /** The destination port. */
  dstPort: number;
  /** The IP protocol number. */
  protocol: number;
}

const TABLES = new WeakMap<FilterSet, FilterTable>();

/** The inside of a set, which is no part of the public interface. */
export function tableOf(filters: FilterSet): FilterTable {
  return TABLES.get(filters)!;
}

/**
 * Filters in ClassBench's format, in order of priority.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const filters = new FilterSet("@10.0.0.0/8 0.0.0.0/0 0 : 65535 80 : 80 0x06/0xFF");
 * const header = { src: "10.1.1.1", dst: "192.0.2.1", srcPort: 5, dstPort: 80, protocol: 6 };
 * assert.equal(filters.firstMatch(header), 1);
 * assert.equal([...filters][0].src, "10.0.0.0/8");
 * ```
 */
export class FilterSet implements Iterable<ClassbenchFilter> {
  /** The number of filters. */
  readonly count: number;
  #classifier: Classifier | undefined;

  /** Reads the text of a filter file. `name` is what messages call it. */
  constructor(text: string, name = "the filter set") {
    const table = parseFilterTable(text, name);
    TABLES.set(this, table);
    this.count = table.count;
  }

  /** The filters, from the first. */
  *[Symbol.iterator](): Iterator<ClassbenchFilter> {
    const table = tableOf(this), { low, high, width } = table;
    for (let at = 0; at < low.length; at += width) {
      const protocol = low[at + row.PROTOCOL];
      yield {
        src: prefixText(table, at, row.SRC_WORDS),
        dst: prefixText(table, at, row.DST_WORDS),
        srcPorts: [low[at + row.SRC_PORT], high[at + row.SRC_PORT]],
        dstPorts: [low[at + row.DST_PORT], high[at + row.DST_PORT]],
        protocol,
        protocolMask: protocolMask(protocol, high[at + row.PROTOCOL]),
      };
    }
  }

  /** The number, from 1, of the first filter that matches in the five fields; 0 for none. */
  firstMatch(header: FiveTuple): number {
    const table = tableOf(this), words = new Uint32Array(row.WIDE_ROW);
    const [version, other] = (["src", "dst"] as const).map((end) => {
      const address = parseIp(header[end]);
      if (!address) throw new OptionError(end, `${quote(header[end])} is not an IP address`);
      return putAddress(address, words, end === "src" ? row.SRC_WORDS : row.DST_WORDS);
    });
    if (version !== other) throw new OptionError("dst", "its IP version is not that of src");
    if (version === 6 && !table.wide) return 0;
    words.set([header.srcPort, header.dstPort, header.protocol, version], row.SRC_PORT);
    return (this.#classifier ??= new Classifier(table, tupleWidth(table))).firstMatch(words, 0);
  }
}

/** Writes an address into a wide row, and returns its IP version. */
export function putAddress(address: Uint8Array, to: Uint32Array, words: readonly number[]): number {
  words.forEach((word, i) => to[word] = 4 * i < address.length ? getU32(address, 4 * i) : 0);
  return address.length === 4 ? 4 : 6;
}

function prefixText(table: FilterTable, at: number, words: readonly number[]): string {
  const { low, high } = table, isIpv6 = table.wide && low[at + row.VERSION] === 6;
  const address = new Uint8Array(16);
  let length = 0;
  for (const [i, word] of words.slice(0, isIpv6 ? 4 : 1).entries()) {
    setU32(address, 4 * i, low[at + word]);
    length += Math.clz32(low[at + word] ^ high[at + word]);
  }
  return `${(isIpv6 ? formatIpv6 : formatIpv4)(address)}/${length}`;
}
