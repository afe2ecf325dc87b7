// A scenario: traffic, and what should become of it.

import { OptionError, quote } from "../../codecs/base/errors.ts";
import { MAX_STREAMS } from "../../codecs/matching/signature.ts";
import type { Zod } from "../../deps.ts";
import {
  type Conversation,
  conversationShape,
  type Matrix,
  matrixShape,
  MAX_CONVERSATIONS,
} from "../conversations/options.ts";
import { type EditOptions, editSchema } from "../core/edit/options.ts";
import { seedSchema } from "../gen/inputs.ts";
import { type SelfSimilarOptions, selfSimilarSchema } from "../gen/selfsimilar_options.ts";
import { type Time, timeSchema } from "../core/values/quantities.ts";
import { listOf, type Schema, validate, z } from "../core/values/schema.ts";
import { onlyOneOf } from "../core/ports/options.ts";
import { checkPace, type Pace, paceShape, type Template } from "../gen/stream/options.ts";
import { templateSchema } from "../gen/stream/schema.ts";
import { hostShape, type PortSetup } from "../hosts/options.ts";
import { type Expectation, expectationSchema } from "../verify/expectations.ts";
import type { DeviceEvent } from "./events.ts";
import { withWordsInLowerCase } from "./letter_case.ts";
import { checkTopology } from "./topology.ts";

/** Packets at the corners of a ClassBench filter set. */
export interface ClassbenchStream {
  /** The path of the filter file. */
  filters: string;
  /** The Pareto shape of the bursts. The default is 1. */
  a?: number;
  /** Their Pareto scale. The default, 0, repeats no header. */
  b?: number;
  /** Headers drawn for each filter. The default is 10. */
  scale?: number;
  /** The frame size. The default, 96, has room for a signature behind IPv6 and TCP. */
  size?: number;
  /** Keeps only packets whose first matching filter is in this list, from 1: `"1-5,9,72-"`. */
  firstMatch?: string;
}

/** One stream. It has exactly one of `capture`, `classbench`, `selfsimilar` and `template`. */
export interface Stream extends Pace {
  /** Its name in verdicts and reports. */
  name: string;
  /** A capture file, or several in a row. */
  capture?: string | string[];
  /** Packets for a filter set. */
  classbench?: ClassbenchStream;
  /** Self-similar traffic. Without a rate, it keeps its own times. */
  selfsimilar?: Omit<SelfSimilarOptions, "seed" | "sizes"> & { sizes?: string };
  /** Packets from a template. Without `count` or `duration`, there are 10,000. */
  template?: Template;
  /** `forward`, the default, goes from `tx` to `rx`. */
  direction?: "forward" | "reverse";
  /** In a scenario with `ports`: the port that it leaves by, which gives it MACs and addresses. */
  from?: string;
  /** The port at which it should arrive. A packet that comes out of any other is a leak. */
  to?: string;
  /** Between named ports, leaves a capture's IP addresses as they are. */
  keepAddresses?: boolean;
  /** Sends only the packets that match this filter expression. */
  filter?: string;
  /** Edits them, as `pktkit rewrite` would. */
  edit?: EditOptions;
  /** Sends a capture this many times; 0 is for ever. */
  loop?: number;
  /** What should become of it. The default is `"all"`. */
  expect?: Expectation;
}

/** What to send through a device, and what to expect. Without ports, it runs in the lab. */
export interface Scenario {
  /** The version of the format. */
  version: 1;
  /** Its name in reports. */
  name?: string;
  /** The port that forward streams leave by. */
  tx?: string;
  /** The port at which they should arrive. */
  rx?: string;
  /** In the lab: the shell command that sets up the device under test. */
  dut?: string;
  /** For all that is drawn at random. Without it, one is picked and reported. */
  seed?: number;
  /** Missing packets are lost once none has arrived for this long. The default is half a second. */
  wait?: Time;
  /** Up to 16 ports that act as hosts, by their names, in place of `tx` and `rx`. */
  ports?: Record<string, PortSetup>;
  /** The streams, which all run at once. */
  streams: Stream[];
  /** Connections between the ports, which run beside the streams. */
  conversations?: Conversation[];
  /** Every service from every port to every other. */
  matrix?: Matrix;
  /** Commands for the device, at their times in the run. */
  events?: DeviceEvent[];
  /** A command that clears the device's connections, between the trials of a search on them. */
  reset?: string;
}

/** A scenario as it may be written: one with conversations or a matrix needs no streams. */
export interface ScenarioInput extends Omit<Scenario, "streams"> {
  /** The streams, which all run at once. */
  streams?: Stream[];
}

const text = z.string().min(1);
const WHOLE_RUN_KEYS = ["version", "tx", "rx", "dut", "seed", "wait", "events", "reset"];
const MAX_EVENTS = 1024;

/** In TOML, a key below a table's heading is that table's. */
const misplacedKey = (first: string): Zod.core.$ZodErrorMap => (issue) => {
  const key = issue.code === "unrecognized_keys" &&
    issue.keys.find((k) => WHOLE_RUN_KEYS.includes(k));
  return key ? `${key} is for the whole scenario: put it above the first ${first}` : undefined;
};
const table = <Shape extends Zod.ZodRawShape>(shape: Shape) =>
  z.strictObject(shape, { error: misplacedKey("table") });

const streamSchema = z.strictObject({
  name: text.max(200),
  capture: z.union([text, listOf(text, 1)], "expected a file's path, or a list of them")
    .optional(),
  classbench: z.strictObject({
    filters: text,
    a: z.number().positive().optional(),
    b: z.number().min(0).optional(),
    scale: z.int().positive().optional(),
    size: z.int().min(60).max(0xffff).optional(),
    firstMatch: text.optional(),
  }).optional(),
  selfsimilar: selfSimilarSchema.omit({ seed: true }).extend({ sizes: text.optional() }).optional(),
  template: templateSchema.optional(),
  direction: z.enum(["forward", "reverse"]).optional(),
  from: text.optional(),
  to: text.optional(),
  keepAddresses: z.boolean().optional(),
  filter: text.optional(),
  edit: editSchema.optional(),
  ...paceShape,
  loop: z.int().min(0).optional(),
  expect: expectationSchema.optional(),
}, { error: misplacedKey("stream") });

const scenarioSchema = z.strictObject({
  $schema: z.string().optional(),
  version: z.literal(1, "expected 1, the only version of scenarios that this pktkit reads"),
  name: text.optional(),
  tx: text.optional(),
  rx: text.optional(),
  dut: text.optional(),
  seed: seedSchema.optional(),
  wait: timeSchema.optional(),
  ports: z.record(z.string(), table({ ...hostShape, interface: text.optional() })).optional(),
  streams: listOf(streamSchema, 0, MAX_STREAMS).optional(),
  conversations: listOf(table(conversationShape), 0, MAX_CONVERSATIONS).optional(),
  matrix: table(matrixShape).optional(),
  events: listOf(
    table({ at: z.literal([0, "0s", "0ms"]).or(timeSchema), dut: text }),
    0,
    MAX_EVENTS,
  ).optional(),
  reset: text.optional(),
}) as Schema<ScenarioInput, unknown>;

const SOURCE_KEYS = ["capture", "classbench", "selfsimilar", "template"] as const;

function checkStream(stream: Stream, prefix: string): void {
  const source = onlyOneOf(stream, SOURCE_KEYS, prefix);
  if (!source) {
    throw new OptionError(prefix.slice(0, -1), `expected one of ${SOURCE_KEYS.join(", ")}`);
  }
  checkPace(stream, prefix);
  if (stream.loop !== undefined && source !== "capture") {
    throw new OptionError(`${prefix}loop`, "needs a capture");
  }
  if (stream.multiplier && (source === "template" || source === "classbench")) {
    throw new OptionError(
      `${prefix}multiplier`,
      "these packets have no times of their own: use pps or mbps",
    );
  }
}

function checkNames({ streams, conversations = [] }: Scenario): void {
  const taken = new Set<string>();
  for (const [key, list] of Object.entries({ streams, conversations })) {
    for (const [n, { name }] of list.entries()) {
      if (taken.has(name)) {
        throw new OptionError(`${key}[${n}].name`, `${quote(name)} is used twice`);
      }
      taken.add(name);
    }
  }
}

/** Checks a scenario. Its parts come back as given, but for letter case: it is still plain data. */
export function checkScenario(given: unknown, needsTraffic = true): Scenario {
  const input = withWordsInLowerCase(given);
  const { tx, rx, dut, streams = [], conversations = [], matrix } = validate(scenarioSchema, input);
  const scenario = { ...input as ScenarioInput, streams: (input as ScenarioInput).streams ?? [] };
  if (needsTraffic && streams.length + conversations.length === 0 && !matrix) {
    throw new OptionError("streams", "expected a stream, a conversation or a matrix");
  }
  if (!tx !== !rx) throw new OptionError(tx ? "tx" : "rx", `needs ${tx ? "rx" : "tx"} too`);
  if (tx && dut) throw new OptionError("dut", "is for the lab, and does not go with tx and rx");
  streams.forEach((stream, n) => checkStream(stream, `streams[${n}].`));
  checkNames(scenario);
  checkTopology(scenario);
  return scenario;
}

export function nameOf({ name, streams, conversations }: Scenario): string {
  return name ?? (streams[0] ?? conversations?.[0])?.name ?? "matrix";
}

/** The JSON Schema of scenario files, for editors. */
export function scenarioJsonSchema(): object {
  return {
    title: "pktkit scenario",
    ...z.toJSONSchema(scenarioSchema, { io: "input", unrepresentable: "any" }),
  };
}

/** The files that a scenario reads. */
export function inputsOf({ streams, conversations = [] }: Scenario): string[] {
  const played = conversations.flatMap(({ capture }) => capture ?? []);
  const sent = streams.flatMap(({ capture, classbench, selfsimilar, template, edit }) => {
    const size = template?.size;
    const sizes = typeof size === "object" && "distribution" in size && size.distribution;
    const settings = [edit?.fragroute, edit?.anonymize];
    return [capture, classbench?.filters, selfsimilar?.sizes, sizes, settings].flat();
  }).filter((path) => typeof path === "string");
  return [...sent, ...played];
}
