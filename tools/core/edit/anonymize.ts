// `anonymize` as the last of the edits, so that none can bring anything past it.

import { Anonymizer } from "../../../codecs/anonymize/anonymizer.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";
import type { Batch, Stage } from "../../../codecs/packets/batch.ts";
import { loadKey } from "./key_file.ts";
import type { EditOptions } from "./table.ts";
import { parsePortSet } from "./values.ts";

/** The stage `edit`, followed by the anonymizer. `say` gets the summary, once. */
export async function anonymizing(edit: Stage, options: EditOptions, say: Warn): Promise<Stage> {
  const { anonymize, keepPayload, ...others } = options;
  const payloadPorts = keepPayload === undefined
    ? undefined
    : parsePortSet("keepPayload", [keepPayload].flat());
  const anonymizer = new Anonymizer(await loadKey(anonymize!, say), payloadPorts);
  anonymizer.fills = others.fixlen === "pad";
  let hasSaid = false;
  function flush(): Batch | undefined {
    const held = edit.flush?.();
    if (held) return anonymizer.anonymize(held);
    if (!hasSaid) { for (const line of anonymizer.summary()) say(line); }
    hasSaid = true;
  }
  const prepareToSend = (): void => void (anonymizer.fills = true);
  // The editor refuses link types that it does not know, whose packets are simply emptied here.
  const hasEdits = Object.values(others).some((value) => value !== undefined);
  const stage: Stage = (batch) => anonymizer.anonymize(hasEdits ? edit(batch) : batch);
  return Object.assign(stage, edit, { flush, prepareToSend });
}
