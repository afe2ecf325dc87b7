// `anonymize` as the last of the edits, so that none can bring anything past it.

import { Anonymizer } from "../../../codecs/anonymize/anonymizer.ts";
import { fcsRemover } from "../../../codecs/edit/fcs.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";
import type { Stage } from "../../../codecs/packets/batch.ts";
import { loadKey } from "./key_file.ts";
import type { EditOptions } from "./table.ts";
import { parsePortSet } from "./values.ts";

/** The stage `edit`, followed by the anonymizer. `say` gets the summary of the first pass. */
export async function anonymizing(edit: Stage, options: EditOptions, say: Warn): Promise<Stage> {
  const { anonymize, keepPayload, fixlen } = options;
  const payloadPorts = keepPayload === undefined
    ? undefined
    : parsePortSet("keepPayload", [keepPayload].flat());
  const anonymizer = new Anonymizer(await loadKey(anonymize!, say), payloadPorts);
  anonymizer.fills = fixlen === "pad";
  const removeFcs = fcsRemover();
  const stage: Stage = (batch) => anonymizer.anonymize(removeFcs(edit(batch)));
  Object.assign(stage, edit);
  stage.prepareToSend = () => void (anonymizer.fills = true);
  stage.flush = () => {
    const held = edit.flush?.();
    return held && anonymizer.anonymize(removeFcs(held));
  };
  let hasSaid = false;
  stage.report = () => {
    edit.report?.();
    for (const line of hasSaid ? [] : anonymizer.summary()) say(line);
    hasSaid = true;
  };
  return stage;
}
