// Interfaces without their names, descriptions, addresses, filters and comments.

import { NO_BYTES } from "../base/bytes.ts";
import type { Link, Section } from "../packets/batch.ts";

const BARE_SECTION: Section = { littleEndian: true, options: NO_BYTES };

export class BareLinks {
  #lists = new WeakMap<readonly Link[], Link[]>();
  /** Writers tell interfaces apart by identity, so each has one stand-in, in whatever list. */
  #links = new WeakMap<Link, Link>();

  /** The stand-ins for a source's list, which only grows. */
  of(links: readonly Link[]): readonly Link[] {
    const list = this.#lists.get(links) ?? [];
    if (list.length === 0) this.#lists.set(links, list);
    while (list.length < links.length) list.push(this.#bare(links[list.length]));
    return list;
  }

  #bare(link: Link): Link {
    const { type, snapLength, digits, bigEndian, timeOffset } = link;
    const section = link.section && BARE_SECTION;
    const bare = this.#links.get(link) ??
      { type, snapLength, digits, bigEndian, timeOffset, section };
    this.#links.set(link, bare);
    return bare;
  }
}
