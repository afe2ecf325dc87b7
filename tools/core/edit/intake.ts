// The edits that decide which packets there are, and so come before the filter and all other edits.

import { OptionError, quote } from "../../../codecs/base/errors.ts";
import type { DedupPlan } from "../../../codecs/edit/deduplicator.ts";
import type { FcsFinder } from "../../../codecs/edit/fcs_finder.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";
import { LINK_ETHERNET } from "../../../codecs/links/link_types.ts";
import type { Batch, Stage } from "../../../codecs/packets/batch.ts";
import { convertsEarly, type EditOptions } from "./table.ts";
import { parseBound, parseSpan } from "./times.ts";

/** As in `editcap -d`. */
const DEFAULT_WINDOW = 5;

/** The stage of `from` and `until`. It goes first, so that it knows the input's first packet. */
export async function rangeStage(options: EditOptions, warn: Warn): Promise<Stage> {
  const [from, until] = (["from", "until"] as const).map((key) =>
    options[key] === undefined ? undefined : parseBound(key, options[key])
  );
  if (from && until && from.isRelative === until.isRelative && until.nanos <= from.nanos) {
    throw new OptionError("until", "must be later than `from`");
  }
  const { timeRangeStage } = await import("../../../codecs/edit/timing.ts");
  return timeRangeStage(from, until, warn);
}

function dedupPlan(
  { dedupWindow = DEFAULT_WINDOW, dedupRouted }: EditOptions,
  most: number,
): DedupPlan {
  const routed = dedupRouted ?? false, text = String(dedupWindow).trim();
  if (/^\d+$/.test(text) && +text >= 2 && +text <= most) return { packets: +text, routed };
  const nanos = /[a-z]$/i.test(text) ? Number(parseSpan("dedupWindow", text)) : -1;
  if (nanos >= 0) return { packets: most, nanos, routed };
  const expected = `2 to ${most} packets, or a time with its unit such as 10ms`;
  throw new OptionError("dedupWindow", `expected ${expected}, got ${quote(text)}`);
}

/** Stages for `count` places in the order. Each input starts with an empty window. */
async function dedupStages(options: EditOptions, count: number, warn: Warn): Promise<Stage[]> {
  const { Deduplicator, MAX_WINDOW } = await import("../../../codecs/edit/deduplicator.ts");
  const plan = dedupPlan(options, MAX_WINDOW);
  if (options.inner) {
    plan.innermost = (await import("../../../codecs/edit/through_tunnels.ts")).innermostFinder();
  }
  const all = Array.from({ length: count }, () => new Deduplicator(plan));
  function report(): void {
    if (all.some(({ overflowed }) => overflowed)) {
      warn(`\`dedup\` may have missed duplicates: its window held over ${MAX_WINDOW} packets`);
    } else if (all[0].seen > 0 && all.every(({ dropped }) => dropped === 0)) {
      warn("`dedup` found no duplicate: see `dedupWindow` and `dedupRouted`");
    }
  }
  return all.map((one) => {
    const flush = (): undefined => void one.forget();
    return Object.assign((batch: Batch) => one.filter(batch), { flush, report });
  });
}

/** `efcs` comes later and cuts any 4 bytes, so a trailer must last until then, even a wrong one. */
async function fcsFinder({ efcs }: EditOptions): Promise<FcsFinder> {
  return new (await import("../../../codecs/edit/fcs_finder.ts")).FcsFinder(efcs);
}

/** The stage for outer fragments, and with `decap` or `inner` one for those inside tunnels. */
async function defragmentStages(options: EditOptions, onWarning: Warn): Promise<Stage[]> {
  const { defragmentStage } = await import("../../../codecs/flows/defragment_stage.ts");
  const finder = await fcsFinder(options);
  const all = [defragmentStage({ onWarning }, finder)];
  if (options.decap) all.push(defragmentStage({ onWarning }, finder));
  else if (options.inner) {
    const { InnerFragments } = await import("../../../codecs/edit/inner_fragments.ts");
    all.push(defragmentStage({ onWarning }, finder, new InnerFragments()));
  }
  all[0].report = () => {
    if (all.some(({ counts }) => counts.fragments > 0)) return;
    const hint = all.length === 1 ? "; it looks into tunnels only with `inner` or `decap`" : "";
    onWarning(`\`defragment\` found no fragment${hint}`);
  };
  return all;
}

/**
 * Changes the link type ahead of its turn, so that the frames inside tunnels can stay whole. That
 * takes check sequences off, so `efcs` comes with it, or it would later cut data.
 */
async function toEthernet(options: EditOptions, warn: Warn): Promise<Stage> {
  const { checkedEditStage } = await import("./stage.ts");
  const { enetSmac, enetDmac, skipl2broadcast, proto, only, efcs } = options;
  const macs = only === undefined ? { enetSmac, enetDmac, skipl2broadcast } : {};
  const convert = await checkedEditStage({ dlt: "enet", proto, efcs, ...macs }, warn);
  const stage: Stage = (batch) =>
    !efcs && batch.links.every(({ type }) => type === LINK_ETHERNET) ? batch : convert(batch);
  return Object.assign(stage, { report: convert.report });
}

async function decapStage(options: EditOptions, warn: Warn): Promise<Stage> {
  const [{ Decapsulator }, { FcsKeeper }, { SizedRecords }] = await Promise.all([
    import("../../../codecs/edit/decapsulator.ts"),
    import("../../../codecs/edit/fcs.ts"),
    import("../../../codecs/edit/sized_records.ts"),
  ]);
  const decapsulator = new Decapsulator(warn);
  const keeper = new FcsKeeper(false, await fcsFinder(options));
  const strip: Stage = (batch) => decapsulator.strip(batch);
  const records = new SizedRecords();
  const bare: Stage = (batch) => records.around(batch, strip);
  const stage: Stage = (batch) => keeper.around(batch, bare);
  return Object.assign(stage, { report: () => decapsulator.report() });
}

/**
 * The stages of `dedup`, `defragment` and `decap`. A tunnel's own fragments must be joined before it
 * is stripped or entered, and those inside it after; duplicates go before either is joined.
 */
export async function intakeStages(options: EditOptions, warn: Warn): Promise<Stage[]> {
  const { decap, dedup, defragment } = options;
  const joins = defragment ? await defragmentStages(options, warn) : [];
  const dedups = dedup ? await dedupStages(options, Math.max(1, joins.length), warn) : [];
  const stages = convertsEarly(options) ? [await toEthernet(options, warn)] : [];
  if (joins.length > 1) stages.push(...dedups.splice(0, 1), ...joins.splice(0, 1));
  if (decap) stages.push(await decapStage(options, warn));
  return [...stages, ...dedups, ...joins];
}
