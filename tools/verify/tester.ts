// The tester's two ports. They stay open from one trial to the next, since a card may take seconds
// to enter promiscuous mode.

import { awaitCarriers, Path, type PathOptions } from "./path.ts";

export interface TesterOptions extends PathOptions {
  tx: string;
  rx: string;
}

export type Direction = "forward" | "reverse";

export class Tester implements Disposable {
  #resources = new DisposableStack();
  #paths = new Map<Direction, Path>();

  /** Opens the ports for these directions, and waits for their links. */
  static async open(directions: Iterable<Direction>, options: TesterOptions): Promise<Tester> {
    const { tx, rx, signal } = options;
    const tester = new Tester();
    using opened = new DisposableStack();
    opened.use(tester);
    for (const direction of new Set(directions)) {
      const [from, to] = direction === "forward" ? [tx, rx] : [rx, tx];
      tester.#paths.set(direction, tester.#resources.use(await Path.open(from, to, options)));
    }
    await awaitCarriers([...tester.#paths.values()], signal);
    opened.move();
    return tester;
  }

  path(direction: Direction): Path {
    return this.#paths.get(direction)!;
  }

  [Symbol.dispose](): void {
    this.#resources.dispose();
  }
}
