// A result for the terminal.

import { withoutControls } from "../../codecs/base/errors.ts";
import { counted, duration, rounded, whole } from "../core/values/figures.ts";
import type { Check, RunResult, StreamResult, Throughput, ThroughputResult } from "./results.ts";
import { type Judged, type Verdict, verdictOf } from "./verdict.ts";

const joined = (lines: string[]): string =>
  lines.map((line) => `${withoutControls(line)}\n`).join("");

export function offenderLines({ offenders }: Check): string[] {
  return offenders.map(({ number, text }) => `#${number}  ${text}`);
}

const CHECK_WORDS: Record<Verdict, string> = {
  pass: "ok",
  fail: "FAILED",
  inconclusive: "INCONCLUSIVE",
};

const wordFor = (judged: Judged): string => verdictOf(judged).toUpperCase();

function setupLines({ tx, rx, dut }: RunResult | ThroughputResult): string[] {
  const command = dut?.trim().split(/\r?\n/) ?? [];
  return [
    ...tx && rx ? [`ports ${tx} → ${rx}`] : [],
    ...command.map((line, n) => `${n === 0 ? "device" : "      "} ${line.trim()}`),
  ];
}

/** What the packets that did not arrive are called. */
function absenceOf({ expectsNone, problem }: StreamResult): string {
  if (!expectsNone) return "lost";
  return problem ? "missing" : "blocked";
}

function changeLines({ changes }: StreamResult): string[] {
  if (!changes) return [];
  const { fields, before, after } = changes;
  return [
    `changed: ${fields.join(", ") || "bytes outside the known fields"}`,
    `  #${before.number} sent     ${before.text}`,
    `  #${after.number} arrived  ${after.text}`,
  ];
}

function streamLines(stream: StreamResult): string[] {
  const { latency } = stream;
  const rare = (["damaged", "failed", "unverified"] as const).filter((key) => stream[key]);
  const keys = ["sent", "received", "lost", "duplicated", "reordered", "changed", ...rare] as const;
  const lines = [
    keys.map((key) => `${key === "lost" ? absenceOf(stream) : key} ${whole(stream[key] ?? 0)}`)
      .join("  "),
    `rate ${rounded(stream.pps)} pps, ${rounded(stream.mbps)} Mbps, for ${
      duration(stream.seconds * 1e6)
    }`,
  ];
  if (latency.count > 0) {
    const times = {
      p50: latency.p50Micros,
      p99: latency.p99Micros,
      max: latency.maxMicros,
      jitter: stream.jitterMicros,
    };
    lines.push(
      `latency ${
        Object.entries(times).map(([key, micros]) => `${key} ${duration(micros)}`).join(", ")
      }`,
    );
  }
  if (stream.heldBack > 0) {
    lines.push("the sending port was full at times, and held the sender back");
  }
  lines.push(...changeLines(stream));
  for (const check of stream.checks) {
    lines.push(`${CHECK_WORDS[verdictOf(check)]}: ${check.expectation}: ${check.found}`);
    lines.push(...offenderLines(check).map((line) => `  ${line}`));
  }
  const direction = stream.direction === "reverse" ? " (reverse)" : "";
  return [
    `${wordFor(stream)}  ${stream.name}${direction}`,
    ...lines.map((line) => `      ${line}`),
  ];
}

function runLines(result: RunResult): string[] {
  const { other, captureDrops, seed, problem } = result;
  // A result may have a problem that none of its streams names.
  const isOfWhole = result.streams.every((stream) => !stream.problem);
  const streams = result.streams.map((stream) =>
    isOfWhole && stream.passed ? { ...stream, problem } : stream
  );
  const lines = streams.flatMap(streamLines);
  const failed = streams.filter((stream) => verdictOf(stream) === "fail").map(({ name }) => name);
  const passed = streams.filter((stream) => verdictOf(stream) === "pass");
  if (other > 0) lines.push(`Other traffic on the port: ${counted(other, "packet")}.`);
  if (captureDrops > 0) lines.push(`Our own capture dropped ${counted(captureDrops, "packet")}.`);
  lines.push(...result.notes);
  if (result.interrupted) lines.push("The run was interrupted.");
  if (streams.length > 1) {
    const verdict = failed.length > 0 ? `FAIL: ${failed.join(", ")}` : wordFor(result);
    lines.push(
      `${verdict} (${passed.length} of ${streams.length} streams passed)`,
    );
  }
  return seed === undefined ? lines : [`seed ${seed}`, ...lines];
}

export const LIMITS: Record<Throughput["limit"], string> = {
  device: "the device",
  port: "the sending port, which took no more: the device may do more",
  tester: "the tester's own speed: the device may do more",
  ceiling: "the rate given",
};

function throughputLines(result: ThroughputResult): string[] {
  const row = (cells: string[], last: string): string =>
    `${cells.map((cell) => cell.padStart(11)).join("")}  ${last}`;
  return [
    row(["Frame size", "pps", "Mbps", "Line Mbps", "p50 delay"], "Limited by"),
    ...result.sizes.map(({ size, pps, mbps, lineMbps, latency, limit, problem }) =>
      row(
        [
          String(size),
          whole(pps),
          rounded(mbps),
          rounded(lineMbps),
          latency ? duration(latency.p50Micros) : "-",
        ],
        problem
          ? `inconclusive: ${problem}`
          : pps > 0
          ? LIMITS[limit]
          : "the device: every rate lost or damaged packets",
      )
    ),
    "Sizes include the check sequence and Mbps does not. Line Mbps has it, with preamble and gap.",
    ...result.interrupted ? ["The search was interrupted."] : [],
  ];
}

/** The table and the verdict that `pktkit run` prints for a result. */
export function verdictText(result: RunResult | ThroughputResult): string {
  const lines = result.kind === "run" ? runLines(result) : throughputLines(result);
  return joined([...lines, ...setupLines(result)]);
}
