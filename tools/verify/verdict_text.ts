// A result for the terminal.

import { withoutControls } from "../../codecs/base/errors.ts";
import type { ConnectionsResult } from "../conversations/results.ts";
import { conversationLines, matrixLines, searchLines } from "../conversations/text.ts";
import { counted, duration, rounded, whole } from "../core/values/figures.ts";
import type { PortSetup } from "../hosts/options.ts";
import { streamsOf } from "../report/streams.ts";
import { checkLines, indented, problemLine, wordFor } from "./check_text.ts";
import type { RunResult, Setup, StreamResult, Throughput, ThroughputResult } from "./results.ts";
import { judgeTogether, partsOf, verdictOf } from "./verdict.ts";

const MOST_ADDRESSES = 4;

const joined = (lines: string[]): string =>
  lines.map((line) => `${withoutControls(line)}\n`).join("");

export function portLine([name, port]: [string, PortSetup]): string {
  const { interface: real, vlan, address = [], gateway = [] } = port;
  const gateways = [gateway].flat(), addresses = [address].flat();
  const words = [
    name,
    ...real ? [`on ${real}`] : [],
    ...vlan ? [`VLAN ${vlan}`] : [],
    ...addresses.length > MOST_ADDRESSES ? [...addresses.slice(0, MOST_ADDRESSES), "…"] : addresses,
    ...gateways.length > 0 ? ["via", ...gateways] : [],
  ];
  return words.join(" ");
}

function setupLines({ tx, rx, ports = {}, dut }: Setup): string[] {
  const command = dut?.trim().split(/\r?\n/) ?? [];
  return [
    ...tx && rx ? [`ports ${tx} → ${rx}`] : [],
    ...Object.entries(ports).map((port, n) => `${n === 0 ? "ports " : "      "} ${portLine(port)}`),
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
  const time = duration(stream.seconds * 1e6);
  const rare = (["damaged", "failed", "unverified"] as const).filter((key) => stream[key]);
  const keys = ["sent", "received", "lost", "duplicated", "reordered", "changed", ...rare] as const;
  const lines = [
    keys.map((key) => `${key === "lost" ? absenceOf(stream) : key} ${whole(stream[key] ?? 0)}`)
      .join("  "),
    `rate ${rounded(stream.pps)} pps, ${rounded(stream.mbps)} Mbps, for ${time}`,
  ];
  if (latency.count > 0) {
    const times = {
      p50: latency.p50Micros,
      p99: latency.p99Micros,
      max: latency.maxMicros,
      jitter: stream.jitterMicros,
    };
    const shown = Object.entries(times).map(([key, micros]) => `${key} ${duration(micros)}`);
    lines.push(`latency ${shown.join(", ")}`);
  }
  if (stream.heldBack > 0) {
    lines.push("the sending port was full at times, and held the sender back");
  }
  lines.push(...changeLines(stream));
  lines.push(...stream.checks.flatMap(checkLines));
  const reverse = stream.direction === "reverse" ? " (reverse)" : "";
  const way = stream.from ? ` (${stream.from} → ${stream.to})` : reverse;
  return indented(`${wordFor(stream)}  ${stream.name}${way}`, lines);
}

/** The verdict on several streams, conversations and a matrix. */
function summaryLines(result: RunResult, streams: readonly StreamResult[]): string[] {
  const { conversations = [], matrix } = result;
  const ofMatrix = matrix ? [{ name: "matrix", ...judgeTogether(matrix) }] : [];
  const parts = [...streams, ...conversations, ...ofMatrix];
  if (parts.length < 2) return [];
  const failed = parts.filter((part) => verdictOf(part) === "fail").map(({ name }) => name);
  const passed = parts.filter((part) => verdictOf(part) === "pass").length;
  const verdict = failed.length > 0 ? `FAIL: ${failed.join(", ")}` : wordFor(result);
  const noun = parts.length === streams.length ? "streams" : "tests";
  return [`${verdict} (${passed} of ${parts.length} ${noun} passed)`];
}

/** Each cause once. A failed run has no problem of its own, though some of its parts may. */
function problemLines(result: RunResult): string[] {
  const ofParts = partsOf(result).flatMap(({ problem }) => problem ?? []);
  if (ofParts.length === 0 && result.problem) return [problemLine(result.problem)];
  return [...new Set(ofParts)]
    .filter((problem) => !result.notes.some((note) => note.includes(problem)))
    .map(problemLine);
}

function runLines(result: RunResult): string[] {
  const { other, captureDrops, seed, conversations = [], matrix, allow } = result;
  const streams = streamsOf(result);
  const lines = [
    ...streams.flatMap(streamLines),
    ...conversations.flatMap(conversationLines),
    ...matrix ? matrixLines(matrix, allow) : [],
  ];
  const where = result.ports ? "ports" : "port";
  if (other > 0) lines.push(`Other traffic on the ${where}: ${counted(other, "packet")}.`);
  if (captureDrops > 0) lines.push(`Our own capture dropped ${counted(captureDrops, "packet")}.`);
  lines.push(...result.notes, ...problemLines(result));
  if (result.interrupted) lines.push("The run was interrupted.");
  lines.push(...summaryLines(result, streams));
  return seed === undefined ? lines : [`seed ${seed}`, ...lines];
}

export const LIMITS: Record<Throughput["limit"], string> = {
  device: "the device",
  port: "the sending port, which took no more: the device may do more",
  tester: "the tester's own speed: the device may do more",
  ceiling: "the rate given",
};

function limitText({ pps, limit, problem }: Throughput): string {
  if (problem) return `inconclusive: ${problem}`;
  return pps > 0 ? LIMITS[limit] : "the device: every rate lost or damaged packets";
}

function throughputLines(result: ThroughputResult): string[] {
  const row = (cells: string[], last: string): string =>
    `${cells.map((cell) => cell.padStart(11)).join("")}  ${last}`;
  const rows = result.sizes.map((found) => {
    const { size, pps, mbps, lineMbps, latency } = found;
    const delay = latency ? duration(latency.p50Micros) : "-";
    return row(
      [String(size), whole(pps), rounded(mbps), rounded(lineMbps), delay],
      limitText(found),
    );
  });
  return [
    row(["Frame size", "pps", "Mbps", "Line Mbps", "p50 delay"], "Limited by"),
    ...rows,
    "Sizes include the check sequence and Mbps does not. Line Mbps has it, with preamble and gap.",
    ...result.interrupted ? ["The search was interrupted."] : [],
  ];
}

function bodyLines(result: RunResult | ThroughputResult | ConnectionsResult): string[] {
  if (result.kind === "run") return runLines(result);
  return result.kind === "throughput" ? throughputLines(result) : searchLines(result);
}

/** The table and the verdict that `pktkit run` prints for a result. */
export function verdictText(result: RunResult | ThroughputResult | ConnectionsResult): string {
  return joined([...bodyLines(result), ...setupLines(result)]);
}
