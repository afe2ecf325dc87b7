/** Measured durations, as results hold them. With a count of 0, every figure is 0. */
export interface Durations {
  /** How many were measured. */
  count: number;
  /** The shortest, in microseconds. */
  minMicros: number;
  /** The mean. */
  meanMicros: number;
  /** The median. */
  p50Micros: number;
  /** The 99th percentile. */
  p99Micros: number;
  /** The 99.9th percentile. */
  p999Micros: number;
  /** The longest. */
  maxMicros: number;
  /** All of them in nanoseconds, as an HDR histogram in its compressed base64 form. */
  histogram: string;
}
