import { OptionError, quote } from "../codecs/base/errors.ts";
import { decimal } from "../generators/table_text.ts";
import type { ClassbenchTraceOptions } from "../tools/gen/classbench.ts";
import type { ClassifyOptions } from "../tools/gen/classify.ts";
import { STANDARD_STREAM } from "../tools/core/files/file_error.ts";
import { writeStdout } from "../tools/core/files/output.ts";
import { type Command, integer, type Options, UsageError } from "./framework/command.ts";
import { say, writeStderr } from "./framework/terminal.ts";
import { CAPTURE, SEED, showSeed } from "./gen_flags.ts";

const NUMBERS = ["a", "b", "scale"];

export const command: Command = {
  name: "gen classbench",
  summary: "Make headers or packets that probe a filter set, as ClassBench does",
  operands: "A B SCALE FILTERS",
  exitCodes: { usage: 2, failure: 1 },
  flags: {
    "Trace (SCALE headers a filter, in bursts of Pareto shape A and scale B; B = 0 for none)": [
      {
        long: "output",
        short: "o",
        value: "FILE",
        help: "Write the text here, not to FILTERS_trace; - is standard output",
      },
      { long: "count", ...integer(1), help: "Make exactly N headers" },
      SEED,
    ],
    "Packets (the text is then written only with -o or --first-match)": [
      CAPTURE,
      {
        long: "size",
        value: "BYTES",
        type: "integer",
        needs: ["write"],
        help: "Fill each frame to this size; by default it has no payload",
      },
      {
        long: "pps",
        value: "RATE",
        type: "number",
        needs: ["write"],
        help: "The packets a second that the timestamps show (100000)",
      },
    ],
    "First matches (from 1; 0 for none)": [
      { long: "first-match", help: "Add the first matching filter as a last column" },
      {
        long: "classify",
        key: "trace",
        value: "TRACE",
        excludes: ["count", "seed", "write", "first-match"],
        help: "Print it for each line of a trace. FILTERS is then the only operand",
      },
      { long: "five-tuple", help: "Match without flags and extra fields, as -w always does" },
    ],
  },
  examples: [
    "pktkit gen classbench 1 0.1 10 office.filters",
    "pktkit gen classbench 1 0 10 office.filters --count 1000000 -w probe.pcap --first-match",
    "pktkit gen classbench --classify office.filters_trace office.filters",
  ],
  async run(options, operands): Promise<number> {
    await (options.trace === undefined ? generate : classify)(options, operands);
    return 0;
  },
};

async function classify(options: Options, operands: string[]): Promise<void> {
  if (operands.length !== 1) throw new UsageError("expected --classify TRACE FILTERS");
  const { classifyTrace } = await import("../tools/gen/classify.ts");
  await classifyTrace(
    { output: STANDARD_STREAM, ...options, filters: operands[0] } as ClassifyOptions,
  );
}

async function generate(options: Options, operands: string[]): Promise<void> {
  if (operands.length !== 4) throw new UsageError("expected A B SCALE FILTERS");
  if (options.fiveTuple && !options.firstMatch) {
    throw new UsageError("--five-tuple needs --first-match or --classify");
  }
  const [a, b, scale] = NUMBERS.map((name, i) => {
    if (!Number.isNaN(decimal(operands[i]))) return decimal(operands[i]);
    throw new UsageError(`${name.toUpperCase()}: expected a number, got ${quote(operands[i])}`);
  });
  const filters = operands[3], given = options as Partial<ClassbenchTraceOptions>;
  const usual = filters === STANDARD_STREAM ? filters : `${filters}_trace`;
  const output = given.output ?? (!given.write || given.firstMatch ? usual : undefined);
  const replaces = output !== given.output && await Deno.stat(usual).then(() => true, () => false);
  const tell = [output, given.write].includes(STANDARD_STREAM) ? writeStderr : writeStdout;
  const { classbenchTrace } = await import("../tools/gen/classbench.ts");
  const { headers, burstCut } = await classbenchTrace({
    ...{ ...given, a, b, scale, filters, output },
    onStart({ threshold, seed }): void {
      showSeed(seed, given.seed);
      if (replaces) say(`Replacing ${quote(usual)}`);
      tell(`Generating a trace using a threshold of ${threshold}\n`);
    },
  }).catch((error) => {
    if (!(error instanceof OptionError && NUMBERS.includes(error.option))) throw error;
    throw new UsageError(`${error.option.toUpperCase()}: ${error.reason}`);
  });
  if (burstCut) say("The last burst ran far past the threshold and was cut; --count sets a length");
  tell(`Generated a trace containing ${headers} headers\n`);
}
