// A capture's report, beside printing the capture.

import { PKTKIT, race, type Row, speedup } from "./measure.ts";
import { memoryRows } from "./memory.ts";
import { mixedCapture } from "./traffic.ts";

export async function* suite(dir: string): AsyncGenerator<Row> {
  const file = await mixedCapture(dir), ours = [...PKTKIT, "report", "-o", `${dir}/report.html`];
  const [original, seconds] = await race([["tcpdump", "-nr", file], [...ours, file]]);
  yield speedup("report, beside tcpdump -nr", original, seconds, 1);
  yield* memoryRows("report", ours, file);
}
