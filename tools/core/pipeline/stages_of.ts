// The one way from options to stages. Each part loads only when it is asked for.

import type { Stage } from "../../../codecs/packets/batch.ts";
import type { EditOptions } from "../edit/options.ts";
import { eachOnce, timeShiftError } from "../edit/warnings.ts";
import type { PacketFunction } from "./packet_stage.ts";

/** In the order in which the stages run. The values have been checked one by one. */
export interface StageOptions {
  /** Reassembles IP fragments. */
  defragment?: boolean;
  /** Keeps only what matches this rule, or only what does not. */
  include?: string;
  exclude?: string;
  /** A command's own stages, which must come before `edit`'s `dedup`, `defragment` and `decap`. */
  beforeIntake?: readonly Stage[];
  /** Keeps only what matches this filter expression. */
  filter?: string;
  /** False leaves out libpcap's optimizer. */
  optimize?: boolean;
  /** A command's own stages, which prepare packets for the edits. */
  beforeEdit?: readonly Stage[];
  edit?: EditOptions;
  each?: PacketFunction;
  /** A command's own stages, which check the result. */
  afterEdit?: readonly Stage[];
  /** Pads cut packets to their length on the wire. */
  pktlen?: boolean;
  /** Makes the packets fit ports of these link types: the primary one, and any secondary one. */
  portTypes?: readonly number[];
  onWarning?: (message: string) => void;
  /** Gets the lines of fragroute's `echo` and `print`. */
  onText?: (line: string) => void;
}

async function needsNoEditor(edit: EditOptions): Promise<boolean> {
  const { hasOnly, INTAKE_KEYS } = await import("../edit/table.ts");
  return hasOnly(edit, [...INTAKE_KEYS, "inputDlt"]);
}

export async function stagesOf(options: StageOptions): Promise<Stage[]> {
  const { include, exclude, filter, optimize, edit, each, portTypes, onWarning, onText } = options;
  const stages: Stage[] = [];
  // Filters too must read the packets by their true link type.
  if (edit?.inputDlt !== undefined) {
    stages.push((await import("../edit/relabel.ts")).relabelStage(edit.inputDlt));
  }
  const warn = eachOnce(onWarning);
  if (portTypes && edit?.timeShift !== undefined) throw timeShiftError();
  if (edit && (edit.from ?? edit.until) !== undefined) {
    stages.push(await (await import("../edit/intake.ts")).rangeStage(edit, warn));
  }
  if (options.defragment) {
    const { defragmentStage } = await import("../../../codecs/flows/defragment_stage.ts");
    stages.push(defragmentStage({ onWarning }));
  }
  if ((include ?? exclude) !== undefined) {
    const { ruleTest } = await import("../edit/rules.ts");
    const passes = (await ruleTest(options))!;
    stages.push((batch) => batch.keep(passes));
  }
  stages.push(...options.beforeIntake ?? []);
  if (edit?.dedup || edit?.defragment || edit?.decap) {
    const { intakeStages } = await import("../edit/intake.ts");
    stages.push(...await intakeStages(edit, warn));
  }
  if (filter !== undefined) {
    const { filterStage } = await import("./filter.ts");
    stages.push(filterStage(filter, { optimize }));
  }
  stages.push(...options.beforeEdit ?? []);
  if (edit && await needsNoEditor(edit)) {
    (await import("../edit/plan.ts")).checkCompany(edit);
  } else if (edit) {
    const { checkedEditStage } = await import("../edit/stage.ts");
    stages.push(
      await checkedEditStage({ ...edit, inputDlt: undefined }, warn, onText ?? onWarning),
    );
  }
  if (each) {
    const { packetStage } = await import("./packet_stage.ts");
    stages.push(packetStage(each));
  }
  stages.push(...options.afterEdit ?? []);
  if (options.pktlen || portTypes) {
    const { byDirection, linkFitStage, padding } = await import("./link_fit.ts");
    if (portTypes) stages.push((await import("../../../codecs/edit/fcs.ts")).fcsRemover());
    if (options.pktlen) stages.push(padding());
    if (portTypes && portTypes.length > 1) stages.push(byDirection);
    // A header of the user's own making is theirs to judge.
    if (portTypes && edit?.dlt !== "user") stages.push(linkFitStage(portTypes, onWarning));
  }
  for (const stage of portTypes ? stages : []) stage.prepareToSend?.();
  return stages;
}
