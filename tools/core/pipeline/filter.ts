import type { Batch, Link, Stage } from "../../../codecs/packets/batch.ts";
import { type BpfMatcher, compileBpf } from "../../../codecs/matching/bpf.ts";
import { OptionError } from "../../../codecs/base/errors.ts";
import { compileFilter, type FilterOptions } from "../../../ffi/filter.ts";

const NEVER: BpfMatcher = () => false;
/** libpcap's optimizer takes a minute for a list of a thousand hosts, and saves little on it. */
const LONGEST_OPTIMIZED = 4000;

/** A filter expression, compiled for each link that it meets. */
export class Filter {
  #expression: string;
  #options: FilterOptions;
  #byKind = new Map<string, BpfMatcher | OptionError>();
  #links: readonly Link[] = [];
  #matchers: BpfMatcher[] = [];

  constructor(expression: string, options: FilterOptions = {}) {
    this.#expression = expression;
    this.#options = expression.length > LONGEST_OPTIMIZED
      ? { ...options, optimize: false }
      : options;
  }

  /** Compiles for the batch's links. Call it before {@link Filter.matches}. */
  prepare(batch: Batch): void {
    const { links } = batch;
    if (links !== this.#links) this.#matchers = [];
    this.#links = links;
    for (let i = this.#matchers.length; i < links.length; i++) {
      this.#matchers.push(this.#matcherFor(links[i], links));
    }
  }

  matches = (batch: Batch, i: number): boolean =>
    this.#matchers[batch.link[i]](batch.view, batch.offset[i], batch.captured[i], batch.wire[i]);

  #matcherFor(link: Link, links: readonly Link[]): BpfMatcher {
    const result = this.#compile(link);
    if (!(result instanceof OptionError)) return result;
    // In a mixed file, `ether host …` is right for some links and matches nothing on others.
    for (const other of links) this.#compile(other);
    if (this.#byKind.values().some((each) => !(each instanceof OptionError))) return NEVER;
    throw result;
  }

  #compile(link: Link): BpfMatcher | OptionError {
    const kind = `${link.type} ${link.bigEndian}`;
    if (this.#byKind.has(kind)) return this.#byKind.get(kind)!;
    try {
      this.#byKind.set(kind, compileBpf(compileFilter(this.#expression, link, this.#options)));
    } catch (error) {
      if (!(error instanceof OptionError)) throw error;
      this.#byKind.set(kind, error);
    }
    return this.#byKind.get(kind)!;
  }
}

/** A stage that keeps the packets that match a filter expression. */
export function filterStage(expression: string, options: FilterOptions = {}): Stage {
  const filter = new Filter(expression, options);
  return (batch) => {
    filter.prepare(batch);
    return batch.keep(filter.matches);
  };
}
