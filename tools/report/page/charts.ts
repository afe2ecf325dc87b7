// Charts as data. browser.js draws them.

import type { Durations } from "../../core/values/durations.ts";
import { duration } from "../../core/values/figures.ts";
import type { Timeline } from "../../verify/results.ts";
import { addTimelines } from "../timelines.ts";
import type { Burstiness } from "../types.ts";

export interface Series {
  label: string;
  values: (number | null)[];
  style?: "area" | "dashed" | "dots" | "bars";
}

export interface Axis {
  label: string;
  /** `nines` is a percentile: 1 is 90%, and 2 is 99%. */
  unit: "seconds" | "bits" | "nines" | "number";
  log?: boolean;
  /** Names for the positions 0, 1, 2… */
  names?: string[];
  /** The least and the greatest value to show, where it is to match another chart's. */
  span?: [number, number];
}

export interface Chart {
  caption?: string;
  x: Axis;
  y: Axis;
  at: number[];
  series: Series[];
  /** One of a stack of low charts. */
  strip?: boolean;
}

/** As many as there are colours to tell apart. */
export const MAX_SERIES = 8;
const MAX_POINTS = 128, MIN_POINTS = 16, PACKETS_PER_POINT = 16;
const STEPS_PER_NINE = 20, MAX_NINES = 6;

const TIME: Axis = { label: "Time", unit: "seconds" }, RATE: Axis = { label: "Rate", unit: "bits" };

/** Of several lines, the first is the one to compare with, and is dashed. */
export function rateChart(lines: [label: string, parts: Timeline[]][], caption?: string): Chart {
  const all = addTimelines(lines.flatMap(([, parts]) => parts));
  const packets = all.packets.reduce((sum, count) => sum + count, 0) / lines.length;
  // Bins that hold only a few packets would show their rounding, and not the rate.
  const points = Math.min(MAX_POINTS, Math.max(MIN_POINTS, packets / PACKETS_PER_POINT));
  const binMs = all.binMs * 2 ** Math.max(0, Math.ceil(Math.log2(all.packets.length / points)));
  const { bytes: total } = addTimelines([all], binMs);
  // The traffic ends somewhere inside the last bin, so a fall there is not one of the rate.
  const length = total.length - Number(total.length > 2 && total.at(-1)! < total.at(-2)!);
  const at = Array.from({ length }, (_, n) => n * binMs / 1000);
  const series = lines.map(([label, parts], n): Series => {
    const { bytes } = addTimelines(parts, binMs);
    const style = n === 0 && lines.length > 1 ? "dashed" : "area";
    return { label, style, values: at.map((_, bin) => (bytes[bin] ?? 0) * 8000 / binMs) };
  });
  return { caption, x: TIME, y: RATE, at, series };
}

/** Each line goes as far as its count of samples can tell. */
export async function percentileCharts(
  lines: [label: string, times: Durations][],
): Promise<Chart[]> {
  const { Histogram } = await import("../../core/values/histogram.ts");
  const timed = lines.filter(([, times]) => times.count > 0), charts: Chart[] = [];
  const stepsOf = ({ count }: Durations): number =>
    Math.ceil(STEPS_PER_NINE * Math.min(MAX_NINES, Math.max(1, Math.log10(count))));
  while (timed.length > 0) {
    const some = timed.splice(0, MAX_SERIES);
    const length = 1 + Math.max(...some.map(([, times]) => stepsOf(times)));
    const at = Array.from({ length }, (_, step) => step / STEPS_PER_NINE);
    const series = some.map(([label, times]): Series => {
      const histogram = Histogram.merge([times]);
      const seconds = (nines: number): number =>
        Math.max(1, histogram.percentile(100 - 100 / 10 ** nines)) / 1e9;
      return { label, values: at.map((nines, n) => n > stepsOf(times) ? null : seconds(nines)) };
    });
    const y: Axis = { label: "Time", unit: "seconds", log: true };
    charts.push({ x: { label: "Percentile", unit: "nines" }, y, at, series });
  }
  return charts;
}

export function scaleCharts({ scales }: Burstiness): Chart[] {
  return scales.map(({ binSeconds, bytes }) => ({
    caption: `Bins of ${duration(binSeconds * 1e6)}`,
    strip: true,
    x: TIME,
    y: RATE,
    at: bytes.map((_, n) => n * binSeconds),
    series: [{ label: "Rate", style: "bars", values: bytes.map((sum) => sum * 8 / binSeconds) }],
  }));
}

export function varianceCharts({ variances, hurst }: Burstiness): Chart[] {
  const points = variances.filter(({ variance }) => variance > 0);
  if (points.length < 2) return [];
  const [first] = points, at = points.map(({ seconds }) => seconds);
  const values = points.map(({ variance }) => variance / first.variance);
  const series: Series[] = [
    { label: "Measured", style: "dots", values },
    { label: "No memory (H = 0.5)", style: "dashed", values: at.map((time) => at[0] / time) },
  ];
  if (hurst) {
    const isFitted = (time: number): boolean =>
      time >= hurst.fromSeconds && time <= hurst.toSeconds;
    const slope = 2 * hurst.estimate - 2;
    const logs = at.flatMap((time, n) => isFitted(time) ? Math.log(values[n] / time ** slope) : []);
    const factor = Math.exp(logs.reduce((sum, log) => sum + log, 0) / logs.length);
    const fit = at.map((time) => isFitted(time) ? factor * time ** slope : null);
    series.push({ label: `Fit (H = ${hurst.estimate.toFixed(2)})`, values: fit });
  }
  const x: Axis = { label: "Block", unit: "seconds", log: true };
  return [{ x, y: { label: "Variance", unit: "number", log: true }, at, series }];
}

/** Gives the charts of two inputs the same upright axis, so that they compare by eye. */
export function matchAxes(left: Chart[], right: Chart[]): void {
  left.forEach((chart, n) => {
    const pair = [chart, right[n]];
    if (!right[n] || chart.caption !== right[n].caption) return;
    const values = pair.flatMap(({ series }) => series.flatMap(({ values }) => values));
    const shown = values.filter((value) => value !== null);
    if (shown.length === 0) return;
    for (const each of pair) each.y = { ...each.y, span: [Math.min(...shown), Math.max(...shown)] };
  });
}
