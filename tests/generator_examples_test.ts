import assert from "node:assert/strict";
import { ROOT, run } from "./support/process.ts";

const EXAMPLES: [script: string, output: RegExp][] = [
  ["classbench", /^(.*: \d+ first\n){4}filter 5, 10.0.66.8\/29 .* never first\n(.*\d first\n){3}$/],
  [
    "selfsimilar",
    /^pareto: Hurst exponent 0\.[78]\d\nexponential: Hurst exponent 0\.(4[6-9]|5[0-4])\n$/,
  ],
  ["workload", /^pool false: 100 requests, .*\npool true: 100 requests, 0 flows queued, .*\n$/],
];
for (const [script, output] of EXAMPLES) {
  Deno.test(`examples/${script}.ts runs`, async () => {
    const { out, err } = await run([Deno.execPath(), "run", "-A", `${ROOT}examples/${script}.ts`]);
    assert.match(out, output, out + err);
  });
}
