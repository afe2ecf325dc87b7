// The interfaces of the merged capture, all in one little-endian section.

import { concatBytes, getU32le, hexOf, NO_BYTES, viewOf } from "../../codecs/base/bytes.ts";
import { FormatError } from "../../codecs/base/errors.ts";
import * as ng from "../../codecs/files/pcapng_blocks.ts";
import { swappedBlock, swappedOptions } from "../../codecs/files/pcapng_byte_order.ts";
import { keptOptions } from "../../codecs/files/pcapng_options.ts";
import type { Link, OtherBlock, Section } from "../../codecs/packets/batch.ts";

/** As many as can be read back. */
const MAX_LINKS = 1 << 16;
const MAX_COMMENTS_SIZE = 1 << 20;

/** Interfaces that several files describe alike, as the parts of one capture do, become one. */
export class MergedLinks {
  readonly links: Link[] = [];
  readonly section = { littleEndian: true, options: NO_BYTES };
  #indexOfKey = new Map<string, number>();
  #comments = new Set<string>();

  /** `twins` counts the alike interfaces of its own section, which stay apart. */
  indexOf(link: Link, twins: Map<string, number>): number {
    const { type, snapLength, digits, name, typeFlags = 0, timeOffset = 0 } = link;
    const raw = link.options ?? NO_BYTES;
    const options = link.section?.littleEndian === false ? swappedOptions(raw, "link") : raw;
    const facts = { type, snapLength, digits, name, typeFlags, timeOffset };
    const description = JSON.stringify(facts) + hexOf(options);
    const twin = twins.get(description) ?? 0, key = `${twin}${description}`;
    twins.set(description, twin + 1);
    if (!this.#indexOfKey.has(key)) {
      if (this.links.length === MAX_LINKS) {
        throw new FormatError(`the inputs pass the limit of ${MAX_LINKS} different interfaces`);
      }
      this.#indexOfKey.set(key, this.links.push({ ...facts, options, section: this.section }) - 1);
    }
    return this.#indexOfKey.get(key)!;
  }

  /** Adds a section's comments, before anything is written. False if there is no room for them. */
  addComments({ options, littleEndian }: Section): boolean {
    const raw = keptOptions(options, littleEndian, (code) => code === ng.COMMENT);
    const comments = littleEndian ? raw : swappedOptions(raw, "link"), key = hexOf(comments);
    if (this.#comments.has(key)) return true;
    if (this.section.options.length + comments.length > MAX_COMMENTS_SIZE) return false;
    this.#comments.add(key);
    this.section.options = concatBytes([this.section.options, comments]);
    return true;
  }
}

/** What one file's interfaces are in the merged capture. */
export class LinkMap {
  /** By the file's own index. */
  readonly indexes: number[] = [];
  #merged: MergedLinks;
  #section: Section | undefined;
  /** Where the current section's interfaces start. */
  #first = 0;
  #twins = new Map<string, number>();

  /** The file of an earlier pass has the merged interfaces as they are. */
  constructor(merged: MergedLinks, readonly isMerged: boolean) {
    this.#merged = merged;
  }

  /** Takes the file's interfaces so far. */
  update(links: readonly Link[]): void {
    for (let n = this.indexes.length; n < links.length; n++) {
      if (links[n].section !== this.#section) {
        this.#section = links[n].section;
        this.#first = n;
        this.#twins.clear();
      }
      this.indexes.push(this.isMerged ? n : this.#merged.indexOf(links[n], this.#twins));
    }
  }

  /** The block for the merged capture, if it can be put there. It may change the given one. */
  adopt(block: OtherBlock): OtherBlock | undefined {
    const bytes = block.section.littleEndian ? block.bytes : swappedBlock(block.bytes);
    if (!bytes) return undefined;
    if (getU32le(bytes, 0) === ng.INTERFACE_STATISTICS) {
      const index = this.indexes[this.#first + getU32le(bytes, ng.BLOCK_BODY)];
      if (index === undefined || block.section !== this.#section) return undefined;
      viewOf(bytes).setUint32(ng.BLOCK_BODY, index, true);
    }
    return { section: this.#merged.section, bytes };
  }
}
