import assert from "node:assert/strict";
import { MonotonicClock } from "../../ffi/monotonic_clock.ts";

const ROUNDING_MS = 1e-5;

Deno.test("the pacing thread's clock never leads, which would shorten latencies", {
  ignore: Deno.build.os !== "linux",
}, () => {
  const clock = new MonotonicClock(), reading = { now: NaN };
  for (let n = 0; n < 50_000; n++) {
    clock.read(reading);
    const lead = reading.now - performance.now();
    if (lead > ROUNDING_MS) assert.fail(`it leads by ${lead} ms`);
  }
});
