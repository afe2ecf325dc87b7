// The first thing that a report says of each entry.

import { counted, duration, rounded, whole } from "../figures.ts";
import type { RunResult } from "../verify/results.ts";
import { lossText } from "../workload/summary.ts";
import type { SavedResult, Traffic } from "./types.ts";

export interface Verdict {
  word: "PASS" | "FAIL" | "INCONCLUSIVE" | "DAMAGED" | "CAPTURE" | "TRACE";
  reason: string;
}

export function isTraffic(figures: Traffic | SavedResult): figures is Traffic {
  return figures.kind === "capture" || figures.kind === "trace";
}

function runVerdict({ streams, problem, passed, sent, received }: RunResult): Verdict {
  if (problem) return { word: "INCONCLUSIVE", reason: problem };
  const failed = streams.filter(({ passed }) => !passed).map(({ name }) => name);
  const arrived = `${whole(received)} of ${counted(sent, "packet")} arrived`;
  const all = counted(streams.length, "stream");
  const outcome = passed
    ? `${all} did as expected`
    : `${failed.length} of ${all} failed: ${failed.join(", ")}`;
  return {
    word: passed ? "PASS" : "FAIL",
    reason: streams.length > 1 ? `${outcome}; ${arrived}` : arrived,
  };
}

export function verdictFor(figures: Traffic | SavedResult): Verdict {
  if (isTraffic(figures)) {
    const { kind, damage, packets, seconds, mbps } = figures;
    const held = `${counted(packets, "packet")} in ${duration(seconds * 1e6)}, ${
      rounded(mbps)
    } Mbps`;
    if (damage) return { word: "DAMAGED", reason: `${damage}; before that, ${held}` };
    return { word: kind === "capture" ? "CAPTURE" : "TRACE", reason: held };
  }
  if (figures.kind === "run") return runVerdict(figures);
  const word = figures.passed ? "PASS" : "FAIL";
  if (figures.kind === "workload") return { word, reason: lossText(figures) };
  const found = figures.sizes.filter(({ pps }) => pps > 0).length;
  const sizes = counted(figures.sizes.length, "frame size");
  return { word, reason: `a rate without loss was found for ${found} of ${sizes}` };
}
