// `--skip` and `--print-sampling`, which both count the packets that pass the filter, from 1.

import type { Stage } from "../../codecs/packets/batch.ts";
import type { DumpOptions } from "./options.ts";

export function skipping(count: number): Stage {
  const isWanted = (): boolean => count-- <= 0;
  return (batch) => count > 0 ? batch.keep(isWanted) : batch;
}

/** For the packets that are left after `skip`. */
export function sampling({ skip = 0, printSampling = 1 }: DumpOptions): Stage {
  let number = skip;
  const isDue = (): boolean => ++number % printSampling === 0;
  return (batch) => batch.keep(isDue);
}

/** The numbers of the packets that get printed. */
export function numberingOf(options: DumpOptions): { first: number; step: number } {
  const { skip = 0, printSampling: step = 1 } = options;
  return { first: skip - skip % step + step, step };
}
