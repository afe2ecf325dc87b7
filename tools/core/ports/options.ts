// The schemas that everything which sends has in common.

import { OptionError } from "../../../codecs/base/errors.ts";
import { z } from "../values/schema.ts";

/** Far beyond any link, and small enough that a schedule's steps do not vanish. */
const MAX_RATE = 1e12, MIN_RATE = 1e-9;
export const rateValue = z.number().min(MIN_RATE).max(MAX_RATE);

export const rateShape = {
  pps: rateValue.optional(),
  mbps: rateValue.optional(),
  multiplier: rateValue.optional(),
  topspeed: z.boolean().optional(),
};

export const senderShape = {
  sender: z.enum(["socket", "pcap"]).optional(),
  xdp: z.boolean().optional(),
  xdpBatchSize: z.int().min(1).max(4096).optional(),
  netmap: z.boolean().optional(),
};

/** Which of `keys` is given. Two are an error, in which `prefix` comes before the key. */
export function onlyOneOf<Key extends string>(
  options: Partial<Record<Key, unknown>>,
  keys: readonly Key[],
  prefix = "",
): Key | undefined {
  const [first, second] = keys.filter((key) =>
    options[key] !== undefined && options[key] !== false
  );
  if (second) throw new OptionError(prefix + second, `does not go with ${first}`);
  return first;
}

export const RATE_KEYS = ["pps", "mbps", "multiplier", "topspeed"] as const;
export const SENDER_KEYS = ["sender", "xdp", "netmap"] as const;
