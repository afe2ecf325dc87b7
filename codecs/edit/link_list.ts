import { Batch, DEFAULT_SNAP_LENGTH, type Link } from "../packets/batch.ts";

/** A copy of `link` whose snapshot length has room for packets that grow by `growth` bytes. */
export function withRoom(link: Link, growth: number): Link {
  const { snapLength } = link;
  if (snapLength === 0 || snapLength >= DEFAULT_SNAP_LENGTH) return { ...link };
  return { ...link, snapLength: Math.min(snapLength + growth, DEFAULT_SNAP_LENGTH) };
}

/** The interfaces of a stage's output. Writers tell links by identity, so each is made once. */
export class LinkList {
  /** Whether any link so far became another. */
  changed = false;
  #convert: (link: Link) => Link;
  #rows = new Batch();
  #lists = new WeakMap<readonly Link[], Link[]>();
  #converted = new WeakMap<Link, Link>();

  constructor(convert: (link: Link) => Link) {
    this.#convert = convert;
  }

  /** The list for a source's list, which only grows. */
  of(source: readonly Link[]): readonly Link[] {
    const list = this.#lists.get(source) ?? [];
    this.#lists.set(source, list);
    while (list.length < source.length) {
      const link = source[list.length];
      const converted = this.#converted.get(link) ?? this.#convert(link);
      this.#converted.set(link, converted);
      this.changed ||= converted !== link;
      list.push(converted);
    }
    return list;
  }

  /** The batch with the new interfaces. Its source may use it again, so it keeps its own. */
  apply(batch: Batch): Batch {
    const links = this.of(batch.links), rows = this.#rows;
    if (!this.changed) return batch;
    rows.copyRows(batch);
    rows.offset.set(batch.offset.subarray(0, batch.count));
    rows.use(batch.bytes);
    rows.links = links;
    return rows;
  }
}
