// The editor as one stage. Rare parts, and zod, load only when they are needed.

import type { Batch, Stage } from "../../../codecs/packets/batch.ts";
import { Editor } from "../../../codecs/edit/editor.ts";
import { fcsCutter, FcsKeeper } from "../../../codecs/edit/fcs.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";
import { applyStages } from "../pipeline/stages.ts";
import type { EditOptions } from "./options.ts";
import { DEFAULT_MTU, planOf } from "./plan.ts";
import { convertsEarly, hasOnly, INTAKE_KEYS } from "./table.ts";
import { eachOnce } from "./warnings.ts";

/** Added to a packet's direction while the stage runs, which makes the editor pass over it. */
const NOT_CHOSEN = 4;
/** So many packets fit in memory when each grows as far as it may. */
const FRAGROUTE_BATCH = 4, PADDED_BATCH = 128;
/** With only these, packets of any link type pass, and none is parsed. */
const BESIDE_EDITOR = [
  ...INTAKE_KEYS,
  "snaplen",
  "timeShift",
  "only",
  "anonymize",
  "keepPayload",
] as const;
/** The options that can change a packet's size. */
// deno-fmt-ignore
const RESIZING = ["dlt", "userDlink", "proto", "enetVlan", "segment", "fixlen", "mtuTrunc", "fixhdrlen", "fragroute"] as const;

/**
 * A stage that edits packets by their `direction`; those marked `SKIP` change only if the link type
 * does. It works in the batch's own bytes where it can, and otherwise gives a batch that it owns.
 * The edits of intake.ts are stages of their own, which `stagesOf` puts before it.
 * `warn` gets each warning once, and `say` the lines of fragroute's `echo` and `print`.
 */
export async function editStage(options: EditOptions, warn?: Warn, say?: Warn): Promise<Stage> {
  const [{ validate }, { editSchema }] = await Promise.all([
    import("../values/schema.ts"),
    import("./options.ts"),
  ]);
  return await checkedEditStage(validate(editSchema, options), warn, say);
}

/** {@link editStage} for options that a schema or a flag table has checked. It loads no zod. */
export async function checkedEditStage(
  options: EditOptions,
  warnEach?: Warn,
  say: Warn | undefined = warnEach,
): Promise<Stage> {
  const warn = eachOnce(warnEach);
  const plan = planOf(options, warn);
  const inner = options.inner
    ? new (await import("./inner.ts")).InnerOption(options, warn)
    : undefined;
  const deep = options.deep
    ? new (await import("../../../codecs/edit/deep/deep_editor.ts")).DeepEditor(plan, warn)
    : undefined;
  const editor = await Editor.for(plan, warn, inner?.aim, deep);
  // These get frames without their check sequences.
  const stages: Stage[] = [];
  if (options.segment) {
    const { Segmenter } = await import("../../../codecs/edit/segmenter.ts");
    const segmenter = new Segmenter(options.mtu ?? DEFAULT_MTU, warn, options.inner);
    stages.push((batch) => segmenter.segment(batch));
  }
  stages.push((batch) => editor.edit(batch));
  if (options.fragroute !== undefined) {
    const { fragrouteStage } = await import("./fragroute.ts");
    stages.push(await fragrouteStage(options, warn, (line) => say?.(line)));
  }
  const { encap, snaplen, timeShift } = options;
  if (encap) stages.push(await (await import("./finishing.ts")).encapStage(encap, options, warn));
  const chosen = hasOnly(options, BESIDE_EDITOR)
    ? []
    : [await withoutTrailers(options, stages, editor)];
  if ((snaplen ?? timeShift) !== undefined) {
    chosen.push(...(await import("./finishing.ts")).recordStages(options, warn));
  }
  const all: Stage = (batch) => applyStages(chosen, batch);
  // These come before `only`, so that it sees whole packets of their true link type.
  const whole: Stage[] = [];
  if (options.inputDlt !== undefined) {
    whole.push((await import("./relabel.ts")).relabelStage(options.inputDlt));
  }
  if (plan.link.kind !== undefined) {
    whole.push((await import("../../../codecs/edit/preemption.ts")).preemptionJoiner(warn));
  }
  whole.push(options.only === undefined ? all : await onlyMatching(options.only, all));
  const stage: Stage = (batch) => applyStages(whole, batch);
  stage.report = () => {
    for (const part of [...whole, ...stages, ...chosen, editor, inner, deep]) part?.report?.();
  };
  if (inner) stage.addressSpreader = () => inner.spreader();
  if (options.fixlen === "pad") stage.batchLimit = PADDED_BATCH;
  if (options.fragroute !== undefined) stage.batchLimit = FRAGROUTE_BATCH;
  stage.isRandom = (options.fuzzSeed ?? options.fragroute) !== undefined;
  if ((options.anonymize ?? options.keepPayload) === undefined) return stage;
  const { anonymizing } = await import("./anonymize.ts");
  return await anonymizing(stage, options, (line) => say?.(line));
}

/** Keeps check sequences and NFLOG's padding from the stages, and puts them right after them. */
async function withoutTrailers(
  options: EditOptions,
  stages: readonly Stage[],
  editor: Editor,
): Promise<Stage> {
  const edit: Stage = (batch) => applyStages(stages, batch);
  const records = RESIZING.some((key) => options[key])
    ? new (await import("../../../codecs/edit/sized_records.ts")).SizedRecords()
    : undefined;
  const bare: Stage = records ? (batch) => records.around(batch, edit) : edit;
  if (options.efcs && !convertsEarly(options)) {
    const cut = fcsCutter();
    return (batch) => bare(cut(batch));
  }
  const keeper = new FcsKeeper(options.fixcsum);
  if (!records && stages.length === 1) return (batch) => editor.editKeepingFcs(batch, keeper);
  return (batch) => keeper.around(batch, bare);
}

async function onlyMatching(expression: string, edit: Stage): Promise<Stage> {
  const filter = new (await import("../pipeline/filter.ts")).Filter(expression);
  const unmark = ({ count, direction }: Batch): void => {
    for (let i = 0; i < count; i++) direction[i] &= ~NOT_CHOSEN;
  };
  return (batch) => {
    filter.prepare(batch);
    for (let i = 0; i < batch.count; i++) {
      if (!filter.matches(batch, i)) batch.direction[i] |= NOT_CHOSEN;
    }
    const edited = edit(batch);
    unmark(batch);
    unmark(edited);
    return edited;
  };
}
