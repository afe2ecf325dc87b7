import type { Batch, Link } from "../../codecs/packets/batch.ts";
import type { DumpCounts } from "./options.ts";

/** Where the loop prints. */
export interface TextOutput {
  print(batch: Batch): void | Promise<void>;
  /** Is called after the last batch of a run that has not failed. */
  finish?(): void;
}

/** What a source shares with the loop. */
export interface Run {
  /** The loop keeps `packets` up to date, and the source the rest. */
  readonly counts: DumpCounts;
  /** Aborts when the source should end. */
  readonly signal: AbortSignal;
  /** Makes the outputs ready. Call it once the input is open and its filter known to be good. */
  begin(links: readonly Link[]): Promise<void>;
}
