import type { Printer } from "../../text/dispatch.ts";

/** A printer of a list of entries of `size` bytes, each of which is printed whole or not at all. */
export function each(size: number, print: Printer, separator = ""): Printer {
  return (list, out) => {
    for (let at = 0; at + size <= list.wireLength; at += size) {
      list.need(at, size);
      print(list.from(at, size), at > 0 ? out.text(separator) : out);
    }
  };
}
