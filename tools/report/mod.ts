import type { SuiteResult } from "../run/suite.ts";
import type { Report, ReportOptions, SavedResult } from "./types.ts";

export type { ReportOptions };

/**
 * The figures of captures, self-similar traces and results, and their page. Results of the ranks of
 * one job are merged, and the job does not pass while one is missing.
 *
 * @param inputs Results, or paths of files, whose kind is told by their content.
 * @example
 * ```ts
 * import assert from "node:assert/strict";
 * const trace = Deno.makeTempFileSync();
 * Deno.writeTextFileSync(trace, "0.5 1000\n1.0 1500\n");
 * const { entries: [{ figures }] } = await report([trace]);
 * assert.equal(figures.kind === "trace" && figures.mbps, 0.02);
 * Deno.removeSync(trace);
 * ```
 */
export async function report(
  inputs: readonly (string | SavedResult | SuiteResult)[],
  options: ReportOptions = {},
): Promise<Report> {
  return await (await import("./report.ts")).makeReport(inputs, options);
}
