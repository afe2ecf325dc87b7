// The edits that come after all others: `encap`, and then `snaplen` and `timeShift`.

import { formatMac, parseIp } from "../../../codecs/base/addresses.ts";
import { OptionError, quote } from "../../../codecs/base/errors.ts";
import type { TunnelPlan } from "../../../codecs/edit/encapsulator.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";
import { snapStage } from "../../../codecs/edit/snapper.ts";
import { timeShiftStage } from "../../../codecs/edit/timing.ts";
import type { Stage } from "../../../codecs/packets/batch.ts";
import type { EditOptions } from "./table.ts";
import { parseSpan } from "./times.ts";
import { parseMacPair } from "./values.ts";

const DEFAULT_ENDS = "192.0.2.1:192.0.2.2", DEFAULT_MACS = "02:00:00:00:00:01,02:00:00:00:00:02";
const MAX_VNI = 0xffffff;

function parseEnds(text: string): [string, string] {
  const parts = /^\[([^\]]*)\]\s*[:,]\s*\[([^\]]*)\]$/.exec(text.trim())?.slice(1) ??
    text.split(text.includes(",") ? "," : ":");
  const ends = parts.map((part) => part.trim()), sizes = ends.map((end) => parseIp(end)?.length);
  if (ends.length === 2 && sizes[0] && sizes[0] === sizes[1]) return [ends[0], ends[1]];
  const expected = "two addresses of one IP version joined by a colon, with IPv6 in brackets";
  throw new OptionError("encapEndpoints", `expected ${expected}, got ${quote(text)}`);
}

function tunnelPlan(kind: TunnelPlan["kind"], options: EditOptions): TunnelPlan {
  const { encapId: id, encapPort: port, encapEndpoints = DEFAULT_ENDS, encapMacs = DEFAULT_MACS } =
    options;
  const isGre = kind.startsWith("gre"),
    [source, destination] = parseMacPair("encapMacs", encapMacs);
  if (isGre && port !== undefined) throw new OptionError("encapPort", "GRE has no port");
  if (!isGre && (id ?? 0) > MAX_VNI) {
    throw new OptionError("encapId", `expected a VNI of at most ${MAX_VNI}, got ${id}`);
  }
  return {
    kind,
    id,
    port,
    ips: parseEnds(encapEndpoints),
    macs: [formatMac(source), formatMac(destination)],
  };
}

export async function encapStage(
  kind: TunnelPlan["kind"],
  options: EditOptions,
  warn: Warn,
): Promise<Stage> {
  const { Encapsulator } = await import("../../../codecs/edit/encapsulator.ts");
  const encapsulator = new Encapsulator(tunnelPlan(kind, options), warn);
  return (batch) => encapsulator.wrap(batch);
}

/** The stages that change only what a capture records of a packet, on any link type. */
export function recordStages({ snaplen, timeShift, only }: EditOptions, warn: Warn): Stage[] {
  const stages = snaplen === undefined ? [] : [snapStage(snaplen, only === undefined, warn)];
  if (timeShift === undefined) return stages;
  const shift = parseSpan("timeShift", timeShift);
  if (shift === 0n) warn("`timeShift` is 0, and changes nothing");
  return [...stages, timeShiftStage(shift)];
}
