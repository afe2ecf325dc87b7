// Results with known figures, made without sending anything.

import type { RunResult, ThroughputResult } from "../../mod.ts";
import { Histogram } from "../../tools/core/values/histogram.ts";
import { judgeTogether } from "../../tools/verify/verdict.ts";
import { ROOT } from "../support/process.ts";

export const FIREWALL = `${ROOT}tests/fixtures/firewall-1`;
export const stored = (name: string) =>
  JSON.parse(Deno.readTextFileSync(`${FIREWALL}/${name}.json`));

export function timesOf(nanos: number[]) {
  const histogram = new Histogram();
  for (const value of nanos) histogram.record(value);
  return histogram.summary();
}

/** A run of one second, in which a packet of 100 bytes arrived after each of the delays. */
export function runResult(
  delays: number[],
  { lost = 0, binMs = 1, name = "probe", ...rest }: Partial<RunResult> & { binMs?: number } = {},
): RunResult {
  const received = delays.length, sent = received + lost, passed = lost === 0;
  const counts = {
    ...{ sent, received, lost, bytes: 100 * sent, seconds: 1, pps: sent, mbps: sent * 800 / 1e6 },
    ...{ failed: 0, unverified: 0, duplicated: 0, reordered: 0, changed: 0 },
  };
  const timeline = (count: number) => ({
    binMs,
    packets: [1, count - 1],
    bytes: [100, 100 * count - 100],
  });
  const offenders = passed ? [] : [{ number: 1, text: name }];
  const stream = {
    ...{ name, direction: "forward" as const, passed, ...counts, heldBack: 0, jitterMicros: 1 },
    ...{ receivedPps: received, receivedMbps: received * 800 / 1e6, latency: timesOf(delays) },
    ...{ sentOverTime: timeline(sent), receivedOverTime: timeline(received) },
    ...{ firstLost: offenders, firstReceived: [], slowest: [] },
    checks: [{ expectation: "all arrives", passed, found: `${lost} lost`, offenders }],
  };
  return {
    ...{ version: 1, kind: "run", name, startedAt: "2030-01-01T00:00:00.000Z", passed, ...counts },
    ...{ interrupted: false, other: 0, captureDrops: 0, streams: [stream], notes: [], ...rest },
  };
}

export function searchResult(pps: number, rank?: number): ThroughputResult {
  const trials = [
    { targetPps: null, pps: 2 * pps, sent: 2 * pps, lost: pps },
    { targetPps: pps, pps, sent: pps, lost: 0 },
  ];
  const rates = { pps, mbps: pps * 480 / 1e6, lineMbps: pps * 672 / 1e6 };
  return {
    ...{ version: 1, kind: "throughput", name: "search", startedAt: "2030-01-01T00:00:00.000Z" },
    ...{ rank, passed: true, interrupted: false, trialSeconds: 1 },
    sizes: [{ size: 64, ...rates, limit: "device", latency: timesOf([1000]), trials }],
  };
}

/** A stream that a firewall blocked, as the first release saved it. */
export function blockedResult(): RunResult {
  const result = runResult([], { name: "telnet", lost: 100, passed: true });
  const check = { expectation: "none arrives", passed: true, found: "0 of 100", offenders: [] };
  const receivedOverTime = { binMs: 1, packets: [], bytes: [] };
  Object.assign(result.streams[0], { passed: true, checks: [check], receivedOverTime });
  return result;
}

/** A run of only a matrix, in which TCP's first ports are blocked both ways, but for the changes. */
export function matrixResult(ports: number, changeOf = (_cell: number) => ({})): RunResult {
  const matrix = Array.from({ length: 2 * ports }, (_, n) => ({
    ...n < ports ? { from: "lan", to: "wan" } : { from: "wan", to: "lan" },
    service: `tcp/${n % ports + 1}`,
    family: "ipv4",
    outcome: "dropped",
    expected: "blocked",
    passed: true,
    ...changeOf(n),
  }));
  return { ...runResult([], { name: "zones" }), streams: [], matrix, ...judgeTogether(matrix) };
}

/** A run whose one check is inconclusive. */
export function doubtedResult(problem: string): RunResult {
  const result = runResult([1], { name: "doubted" }), [stream] = result.streams;
  for (const part of [result, stream, stream.checks[0]]) {
    Object.assign(part, { passed: false, problem });
  }
  return result;
}
