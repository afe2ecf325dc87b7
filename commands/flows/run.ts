// Joins the flags of `flows` to the tool.

import { OptionError, quote } from "../../codecs/base/errors.ts";
import { STANDARD_STREAM } from "../../tools/core/files/file_error.ts";
import { writeStdout } from "../../tools/core/files/output.ts";
import { isStandardOutput } from "../../tools/core/files/output_paths.ts";
import { infoOf } from "../../tools/core/files/paths.ts";
import { counted, whole } from "../../tools/core/values/figures.ts";
import { FlowLines } from "../../tools/flows/lines.ts";
import { runFlows } from "../../tools/flows/run.ts";
import { tableLines } from "../../tools/flows/text.ts";
import type { Flow, FlowsResult, RunOptions } from "../../tools/flows/types.ts";
import { type Options, UsageError } from "../framework/command.ts";
import { say, stopSignal } from "../framework/terminal.ts";

const TABLE_ROWS = 20;
/** A filter starts with a plain word, where a file's name mostly has a dot or a slash. */
const FILTER_START = /^[(!\s]*([a-z][a-z\d]*($|[\s[(<>=!])|$)/i;

const tell = (line: string): void => say(`pktkit flows: ${line}`);

/** The files and the filter among the operands. */
function inputOf({ interface: port, filter }: RunOptions, operands: string[]): RunOptions {
  const [word = ""] = operands;
  const startsFilter = (word: string, n: number): boolean =>
    n > 0 && FILTER_START.test(word) && !infoOf(word);
  if (port === undefined && operands.length === 0) {
    throw new UsageError("name a capture, or a port with -i");
  }
  const isFile = word === STANDARD_STREAM || (!FILTER_START.test(word) && infoOf(word)?.isFile);
  if (port !== undefined && isFile) throw new UsageError("-i does not go with a file");
  const first = port === undefined ? operands.findIndex(startsFilter) : 0;
  const read = first < 0 ? operands : operands.slice(0, first), words = operands.slice(read.length);
  if (filter !== undefined && words.length > 0) {
    throw new UsageError(`${quote(words[0])} is no file, and --filter gives the filter already`);
  }
  return { read: port === undefined ? read : undefined, filter: words.join(" ") || filter };
}

function numbersOf(lists: readonly string[] | undefined): number[] | undefined {
  return lists?.flatMap((list) => list.split(",")).map((text) => {
    if (/^\s*0*[1-9]\d{0,14}\s*$/.test(text)) return Number(text);
    throw new UsageError(`--flow: ${quote(text)} is not a flow's number, as in --flow 1,7`);
  });
}

/** All that was left out or cut short. */
function warnings(result: FlowsResult): string[] {
  const { dropped, evicted, overflows, fragments, extractedWithGaps } = result;
  const lines: [count: number, noun: string, text: string][] = [
    [dropped, "packet", "dropped by the kernel"],
    [evicted, "flow", "ended early, since the table was full: raise --max-flows"],
    [overflows, "overflow", "of a TCP stream's buffer, whose holes became gaps"],
    [fragments.incomplete, "fragmented datagram", "never became whole"],
    [fragments.conflicts, "fragment", "contradicted an earlier one"],
    [extractedWithGaps, "extracted stream", "with bytes missing: see the .gaps files"],
  ];
  return lines.filter(([count]) => count > 0).map(([count, noun, text]) =>
    `${counted(count, noun)} ${text}`
  );
}

function summary(result: FlowsResult, shown: number, { write, extract }: RunOptions): string {
  const { flows, packets, otherPackets, chosen } = result;
  const parts = [`${counted(flows, "flow")} in ${counted(packets - otherPackets, "packet")}`];
  if (otherPackets > 0) parts.push(`${counted(otherPackets, "other packet")} without IP`);
  if (chosen < flows) parts.push(`${whole(chosen)} chosen`);
  if (shown < chosen) parts.push(`${whole(shown)} shown (--top N shows more)`);
  if (write !== undefined) parts.push(`${counted(result.written, "packet")} saved`);
  if (extract !== undefined) parts.push(`${counted(result.extracted, "stream")} extracted`);
  return `${parts.join("; ")}\n`;
}

export async function runCommand(
  { json, csv, numbers, ...flags }: Options,
  operands: string[],
): Promise<number> {
  const options: RunOptions = { ...flags, ...inputOf(flags, operands) };
  const { follow, write } = options;
  for (const key of ["interface", "name", "extract", "write"] as const) {
    if (options[key] === "") throw new UsageError(`--${key} needs a value that is not empty`);
  }
  const isPiping = write !== undefined && isStandardOutput(write);
  const isListing = json || csv || follow;
  if (isPiping && isListing) {
    throw new UsageError("-w - and the flows' text cannot share standard output");
  }
  options.numbers = follow ? [follow] : numbersOf(numbers as string[] | undefined);
  if (options.interface !== undefined) options.signal = stopSignal();

  const lines = json || csv ? new FlowLines(json ? "json" : "csv", writeStdout) : undefined;
  const rows: Flow[] = [], hasTable = !isListing && !isPiping;
  if (lines) options.onFlow = (flow) => lines.add(flow);
  if (hasTable) {
    options.shown = Math.max(TABLE_ROWS, options.numbers?.length ?? 0);
    options.onFlow = (flow) => rows.push(flow);
  }
  options.onResult = (result) => {
    if (hasTable) {
      writeStdout([...tableLines(rows), summary(result, rows.length, options)].join(""));
    }
    lines?.finish();
    warnings(result).forEach(tell);
  };
  options.onListening = () => tell(`listening on ${options.interface}`);
  options.onText = writeStdout;
  options.onPause = () => lines?.flush();
  const { flows } = await runFlows(options);
  const absent = options.numbers?.find((number) => number > flows);
  if (absent === undefined) return 0;
  const reason = `there is no flow ${absent}: the capture has ${counted(flows, "flow")}`;
  throw new OptionError(follow ? "follow" : "numbers", reason);
}
