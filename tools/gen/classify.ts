// First matches for the lines of an existing trace.

import { FormatError } from "../../codecs/base/errors.ts";
import { type FilterSet, tableOf } from "../../generators/classbench/filter_set.ts";
import { TraceClassifier } from "../../generators/classbench/trace_text.ts";
import { describePath } from "../core/files/file_error.ts";
import { openInput } from "../core/files/input.ts";
import { openOutput } from "../core/files/output.ts";
import { wholeLines } from "../core/files/text_file.ts";
import { validate, z } from "../core/values/schema.ts";
import { filtersSchema, loadFilters } from "./classbench.ts";
import { checkOutputs } from "../core/files/output_paths.ts";

/** A trace, and the filters to classify it by. */
export interface ClassifyOptions {
  /** The path of the trace, or `-` for standard input. */
  trace: string;
  /** The path of a filter file, or a set that is already read. */
  filters: string | FilterSet;
  /** The file for the answers, or `-` for standard output. */
  output: string;
  /** Leaves out flags and extra fields. */
  fiveTuple?: boolean;
}

const schema = z.strictObject({
  trace: z.string().min(1),
  filters: filtersSchema,
  output: z.string().min(1),
  fiveTuple: z.boolean().default(false),
});

/**
 * Writes a line for each header of a trace: its first matching filter, from 1, or 0 for none.
 * Returns the number of headers.
 *
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const [trace, output] = [Deno.makeTempFileSync(), Deno.makeTempFileSync()];
 * Deno.writeTextFileSync(trace, "10.0.0.1 192.0.2.80 50000 443 6\n");
 * await classifyTrace({ trace, filters: "examples/generators/office.filters", output });
 * assert.equal(Deno.readTextFileSync(output), "2\n");
 * for (const path of [trace, output]) Deno.removeSync(path);
 * ```
 */
export async function classifyTrace(options: ClassifyOptions): Promise<number> {
  const { trace, filters, output, fiveTuple } = validate(schema, options);
  checkOutputs({ output }, [trace, filters]);
  const name = describePath(trace, "input");
  const classifier = new TraceClassifier(tableOf(await loadFilters(filters)), name, fiveTuple);
  using answers = openOutput(output);
  for await (const lines of wholeLines(await openInput(trace), name)) {
    answers.write(classifier.classify(lines));
  }
  if (classifier.count === 0) throw new FormatError(`${name} holds no header`);
  answers.commit();
  return classifier.count;
}
