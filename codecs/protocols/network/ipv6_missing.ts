import type { Sink } from "../../text/sink.ts";

/** Prints the warning for a packet that is shorter on the wire than its header says. */
export function printMissingBytes(missing: number, out: Sink): void {
  if (missing > 0) out.text("truncated-ip6 - ").dec(missing).text(" bytes missing!");
}
