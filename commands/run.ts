import { basename } from "node:path";
import { OptionError } from "../codecs/base/errors.ts";
import type { ConnectionsResult } from "../tools/conversations/results.ts";
import { pathForRank } from "../tools/core/process/cluster.ts";
import { whole } from "../tools/core/values/figures.ts";
import { writeStdout, writeWhole } from "../tools/core/files/output.ts";
import { report as makeReport } from "../tools/report/mod.ts";
import { typedTime } from "../tools/core/values/quantities.ts";
import { capacity, connectionRate, run, type RunOptions, throughput } from "../tools/run/run.ts";
import {
  checkScenario,
  inputsOf,
  type Scenario,
  scenarioJsonSchema,
} from "../tools/run/scenario.ts";
import { isScenarioPath, readScenario } from "../tools/run/scenario_file.ts";
import { runSuite, type SuiteOptions, type SuiteResult } from "../tools/run/suite.ts";
import { junitText } from "../tools/verify/junit.ts";
import type { RunResult, ThroughputResult } from "../tools/verify/results.ts";
import type { RunProgress } from "../tools/verify/trial.ts";
import { EXIT_CODES, verdictOf } from "../tools/verify/verdict.ts";
import { verdictText } from "../tools/verify/verdict_text.ts";
import { EDIT_FLAGS, splitEditOptions } from "./edit_flags.ts";
import { type Command, type Flag, integer, type Options, UsageError } from "./framework/command.ts";
import { nameOptionsBy } from "./framework/option_names.ts";
import { say, showStatus, stopSignal } from "./framework/terminal.ts";
import { DUT_FLAG } from "./lab.ts";
import {
  checkResultFiles,
  OUTPUT_FLAG,
  REPORT_FLAG,
  saveResult,
  START_AT_FLAG,
  startTimeOf,
} from "./result_flags.ts";
import { RATE_FLAGS, SENDER_FLAGS } from "./send_flags.ts";

type Result = RunResult | ThroughputResult | ConnectionsResult | SuiteResult;

/** The flags of a search on connections. */
interface ConnectionFlags {
  connectionRate?: unknown;
  capacity?: unknown;
  trial?: unknown;
  most?: unknown;
}

const COULD_NOT_RUN = EXIT_CODES.inconclusive;
const FILTER_WORD = /^(tcp|udp|icmp6?|ip6?|arp|vlan|host|net|port|src|dst|not)( |$)/;
const SEED_HELP = "For captures, scramble IP addresses; for a scenario, replace its seed";
const NOT_FOR_CONNECTIONS = ["write", "tx", "wait"];

// deno-fmt-ignore
const FLAGS: Record<string, readonly Flag[]> = {
  "Ports (by default, the lab's)": [
    { long: "tx", value: "PORT", needs: ["rx"], excludes: ["dut"], help: "Send on this port" },
    { long: "rx", value: "PORT", needs: ["tx"], help: "Capture on this one" },
    DUT_FLAG,
    ...SENDER_FLAGS,
    { long: "wait", value: "TIME", help: "Missing packets are lost after this long a silence; by default 0.5s" },
    START_AT_FLAG,
  ],
  "Captures (by default at top speed)": [
    { long: "filter", value: "EXPR", help: "Send only the packets that match" },
    ...RATE_FLAGS,
    { long: "loop", short: "l", ...integer(0), help: "Send everything N times; 0 is for ever" },
    { long: "limit", short: "L", key: "count", ...integer(1), help: "Stop after N packets" },
    { long: "duration", value: "TIME", help: "Stop after this long: 10, 1.5s, 200ms" },
    { long: "expect", value: "WHAT", choices: ["all", "none"], help: "What should arrive" },
  ],
  Searches: [
    { long: "throughput", excludes: ["write", "connection-rate", "capacity"], help: "Find the highest rate without loss, up to --pps, --mbps or the scenario's rate" },
    { long: "sizes", value: "LIST", needs: ["throughput"], help: "Frame sizes with the check sequence; by default 64,128,256,512,1024,1280,1518" },
    { long: "connection-rate", excludes: [...NOT_FOR_CONNECTIONS, "capacity"], help: "Find the highest rate of new connections, with the scenario's first conversation" },
    { long: "trial", value: "TIME", help: "The length of each trial of those two; by default 2s" },
    { long: "capacity", excludes: NOT_FOR_CONNECTIONS, help: "Find the most connections that can be open at once" },
    { long: "most", ...integer(1), needs: ["capacity"], help: "Open no more than N" },
  ],
  Results: [
    { long: "json", help: "Print the result as one JSON object" },
    OUTPUT_FLAG,
    REPORT_FLAG,
    { long: "junit", value: "FILE", help: "Save the checks as JUnit XML" },
    { long: "write", short: "w", value: "FILE", help: "Save the packets that arrive; in a suite, to a file for each scenario" },
    { long: "schema", help: "Print the JSON Schema of scenario files, and exit" },
  ],
};

const RUN_EDIT_FLAGS = Object.fromEntries(
  Object.entries(EDIT_FLAGS).map(([heading, flags]) => [
    heading,
    flags.map((flag) => flag.long === "seed" ? { ...flag, help: SEED_HELP } : flag),
  ]),
);

/** tcpdump takes a filter as its last words. A file may have such a name too. */
async function refuseBareFilter(operands: string[]): Promise<void> {
  for (const word of operands.slice(1).filter((word) => FILTER_WORD.test(word))) {
    await Deno.stat(word).catch(() => {
      throw new UsageError("a filter expression goes in quotes after --filter");
    });
  }
}

/** The scenarios that the operands and the flags for a stream stand for, and their seed. */
function scenariosOf(
  operands: string[],
  flags: Options,
  search: boolean,
): [(string | Scenario)[], seed?: number] {
  if (operands.some(isScenarioPath)) {
    const { seed, ...others } = flags, [key] = Object.keys(others);
    if (!operands.every(isScenarioPath)) {
      throw new UsageError("name only scenarios, or only captures");
    }
    if (key) {
      throw new UsageError(
        `with a scenario, ${key} belongs in its streams and not on the command line`,
      );
    }
    return [operands, seed as number];
  }
  if (search !== (operands.length === 0)) {
    throw new UsageError(
      search
        ? "--throughput makes its own packets, or takes a scenario"
        : "name a capture or a scenario",
    );
  }
  const { edit, rest } = splitEditOptions(flags);
  const source = search
    ? { name: "throughput", template: {} }
    : { name: basename(operands[0]), capture: operands };
  const duration = typedTime(rest.duration);
  try {
    return [[checkScenario({ version: 1, streams: [{ ...source, ...rest, duration, edit }] })]];
  } catch (error) {
    // The user typed a flag, and knows of no stream.
    if (!(error instanceof OptionError)) throw error;
    throw new OptionError(error.option.replace("streams[0].", ""), error.reason);
  }
}

/** The files that scenario files name, which no result may replace. */
async function filesOf(scenarios: (string | Scenario)[]): Promise<string[]> {
  const files = [];
  for (const given of scenarios) {
    // A pipe can be read only once, and that is for the run.
    if (typeof given !== "string" || !(await Deno.stat(given).catch(() => {}))?.isFile) continue;
    files.push(inputsOf((await readScenario(given)).scenario));
  }
  return files.flat();
}

function progressText({ sent, received, connections }: RunProgress): string {
  const started = connections === undefined ? [] : [`connections ${whole(connections)}`];
  const packets = sent > 0 || started.length === 0;
  return [...packets ? [`sent ${whole(sent)}, received ${whole(received)}`] : [], ...started]
    .join(", ");
}

function searchConnections(
  scenarios: (string | Scenario)[],
  { throughput: _, tx: _tx, rx: _rx, wait: _wait, write: _write, ...shared }: SuiteOptions,
  flags: ConnectionFlags,
): Promise<Result> {
  const [scenario] = scenarios;
  if (scenarios.length > 1 || typeof scenario !== "string") {
    throw new UsageError("a search on connections takes one scenario");
  }
  const options: RunOptions = { ...shared, onProgress: (now) => showStatus(progressText(now)) };
  return flags.capacity
    ? capacity(scenario, { ...options, most: flags.most as number })
    : connectionRate(scenario, { ...options, trial: typedTime(flags.trial) });
}

function perform(
  scenarios: (string | Scenario)[],
  options: SuiteOptions,
  flags: ConnectionFlags,
): Promise<Result> {
  if (flags.connectionRate ?? flags.capacity) return searchConnections(scenarios, options, flags);
  let prefix = "";
  const onProgress: RunOptions["onProgress"] = (now) => showStatus(prefix + progressText(now));
  if (scenarios.length > 1) {
    const onScenario = (name: string): void => void (prefix = `${name}: `);
    return runSuite(scenarios, { ...options, onProgress, onScenario });
  }
  const { throughput: search, write, ...shared } = options;
  return search
    ? throughput(scenarios[0], { ...shared, ...search, onProgress })
    : run(scenarios[0], { ...shared, write, onProgress });
}

async function textOf(result: Result): Promise<string> {
  if (result.kind !== "suite") return verdictText(result);
  const { reportText } = await import("../tools/report/text.ts");
  return reportText(await makeReport([result], { separate: true }));
}

function problemsOf(result: Result): string[] {
  if (result.kind !== "suite") return result.problem ? [result.problem] : [];
  return result.results.flatMap(({ name, problem }) => problem ? `${name}: ${problem}` : []);
}

export const command: Command = {
  name: "run",
  summary: "Send captures or scenarios through a device, and say what arrived",
  operands: "CAPTURE… | SCENARIO…",
  exitCodes: { usage: COULD_NOT_RUN, failure: COULD_NOT_RUN },
  flags: { ...FLAGS, ...RUN_EDIT_FLAGS },
  examples: [
    'pktkit run office.pcapng --filter "tcp" --pnat 10.0.0.0/8:192.0.2.0/24 --pps 100000',
    "pktkit run office.pcapng --dut 'nft -f rules.nft'",
    "pktkit run firewall.toml --tx eth1 --rx eth2 --junit results.xml",
    "pktkit run firewall.toml nat.toml --junit results.xml --report report.html",
    "pktkit run --throughput --tx eth1 --rx eth2",
    "pktkit run firewall.toml --connection-rate",
  ],
  async run(all, operands): Promise<number> {
    const { tx, rx, dut, sender, xdp, xdpBatchSize, wait, startAt, write, ...others } = all;
    const {
      throughput: search,
      sizes,
      connectionRate,
      capacity,
      most,
      trial,
      json,
      output,
      report,
      junit,
      schema,
      ...streamFlags
    } = others;
    if (schema) {
      writeStdout(`${JSON.stringify(scenarioJsonSchema(), null, 2)}\n`);
      return 0;
    }
    if (trial !== undefined && !search && !connectionRate) {
      throw new UsageError("--trial needs --throughput or --connection-rate");
    }
    const [scenarios, seed] = scenariosOf(operands, streamFlags, search === true);
    // A scenario spells its options as a script does.
    if (typeof scenarios[0] === "string") nameOptionsBy(Object.values(FLAGS).flat());
    await refuseBareFilter(operands);
    const inputs = [...operands, ...await filesOf(scenarios)];
    // A suite makes several names of `write`, and checks those itself.
    const isOne = scenarios.length === 1 || write === "-";
    checkResultFiles({ write: isOne ? write : undefined, output, report, junit }, inputs);
    const result = await perform(scenarios, {
      ...{ tx, rx, dut, sender, xdp, xdpBatchSize, seed, write } as RunOptions,
      throughput: search
        ? { sizes: (sizes as string)?.split(",").map(Number), trial: typedTime(trial) }
        : undefined,
      wait: typedTime(wait),
      startAt: startTimeOf(startAt),
      signal: stopSignal(),
      onWarning: (message) => say(`pktkit run: warning: ${message}`),
    }, { connectionRate, capacity, trial, most });
    showStatus("");
    try {
      writeStdout(json ? `${JSON.stringify(result)}\n` : await textOf(result));
    } finally {
      // A closed pipe must not cost the measurement.
      if (junit) writeWhole(pathForRank(junit as string, result.rank), junitText(result));
      await saveResult(result, { output, report });
    }
    // The text has them too, but it may be going to a file.
    if (json || !Deno.stdout.isTerminal()) {
      for (const problem of problemsOf(result)) say(`pktkit run: ${problem}`);
    }
    return EXIT_CODES[verdictOf(result)];
  },
};
