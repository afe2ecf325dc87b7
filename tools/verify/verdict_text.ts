// A result for the terminal.

import { withoutControls } from "../../codecs/errors.ts";
import { counted, duration, rounded, whole } from "../figures.ts";
import type { Check, RunResult, StreamResult, Throughput, ThroughputResult } from "./results.ts";

const joined = (lines: string[]): string =>
  lines.map((line) => `${withoutControls(line)}\n`).join("");

export function offenderLines({ offenders }: Check): string[] {
  return offenders.map(({ number, text }) => `#${number}  ${text}`);
}

function streamLines(stream: StreamResult, passWord: string): string[] {
  const { latency } = stream,
    rare = (["failed", "unverified"] as const).filter((key) => stream[key] > 0);
  const keys = ["sent", "received", "lost", "duplicated", "reordered", "changed", ...rare] as const;
  const lines = [
    keys.map((key) => `${key} ${whole(stream[key])}`).join("  "),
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
  for (const check of stream.checks) {
    lines.push(`${check.passed ? "ok" : "FAILED"}: ${check.expectation}: ${check.found}`);
    lines.push(...offenderLines(check).map((line) => `  ${line}`));
  }
  const direction = stream.direction === "reverse" ? " (reverse)" : "";
  return [
    `${stream.passed ? passWord : "FAIL"}  ${stream.name}${direction}`,
    ...lines.map((line) => `      ${line}`),
  ];
}

function runLines(result: RunResult): string[] {
  const { streams, other, captureDrops, seed } = result;
  const passWord = result.problem ? "INCONCLUSIVE" : "PASS";
  const lines = streams.flatMap((stream) => streamLines(stream, passWord));
  const failed = streams.filter(({ passed }) => !passed).map(({ name }) => name);
  if (other > 0) lines.push(`Other traffic on the port: ${counted(other, "packet")}.`);
  if (captureDrops > 0) lines.push(`Our own capture dropped ${counted(captureDrops, "packet")}.`);
  lines.push(...result.notes);
  if (result.interrupted) lines.push("The run was interrupted.");
  if (streams.length > 1) {
    const verdict = failed.length > 0 ? `FAIL: ${failed.join(", ")}` : passWord;
    lines.push(
      `${verdict} (${streams.length - failed.length} of ${streams.length} streams passed)`,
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
    ...result.sizes.map(({ size, pps, mbps, lineMbps, latency, limit }) =>
      row(
        [
          String(size),
          whole(pps),
          rounded(mbps),
          rounded(lineMbps),
          latency ? duration(latency.p50Micros) : "-",
        ],
        pps > 0 ? LIMITS[limit] : "the device: every rate lost packets",
      )
    ),
    "Sizes include the check sequence and Mbps does not. Line Mbps has it, with preamble and gap.",
    ...result.interrupted ? ["The search was interrupted."] : [],
  ];
}

/** The table and the verdict that `pktkit run` prints for a result. */
export function verdictText(result: RunResult | ThroughputResult): string {
  return joined(result.kind === "run" ? runLines(result) : throughputLines(result));
}
