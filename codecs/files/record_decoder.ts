// What the decoders of snoop, ERF and Network Monitor files share.

import type { Batch, Link } from "../packets/batch.ts";
import { FormatError } from "../base/errors.ts";
import { type CaptureDecoder, MAX_PACKET_SIZE } from "./format.ts";

/** Decodes a file that is a row of records, of which the first may be its header. */
export abstract class RecordDecoder implements CaptureDecoder {
  protected readonly links: Link[] = [];
  #indexOfKey = new Map<number, number>();
  #packets = 0;

  /** Gives the record's size, or 0 if it is not all there. */
  protected abstract decodeRecord(batch: Batch, at: number, end: number): number;

  decode(batch: Batch, start: number, end: number): number {
    batch.links = this.links;
    let at = start;
    try {
      for (let size; (size = this.decodeRecord(batch, at, end)) > 0;) at += size;
    } catch (error) {
      if (at === start) throw error;
    }
    return at;
  }

  /** The index of the link that a number stands for, or -1 before it is added. */
  protected findLink(key: number): number {
    return this.#indexOfKey.get(key) ?? -1;
  }

  protected addLink(key: number, link: Omit<Link, "snapLength">): number {
    this.#indexOfKey.set(key, this.links.length);
    return this.links.push({ ...link, snapLength: 0 }) - 1;
  }

  /** Gives packet `i` its number and its link. */
  protected count(batch: Batch, i: number, link: number): void {
    batch.number[i] = ++this.#packets;
    batch.link[i] = link;
  }

  protected checkSize(size: number): void {
    if (size <= MAX_PACKET_SIZE) return;
    this.fail(`claims ${size} bytes, and the limit is ${MAX_PACKET_SIZE}: the file is damaged`);
  }

  protected fail(fault: string): never {
    throw new FormatError(`packet ${this.#packets + 1} ${fault}`);
  }
}
