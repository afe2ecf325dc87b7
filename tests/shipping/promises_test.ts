import assert from "node:assert/strict";
import { offered, promised } from "./promises.ts";

Deno.test("no export, type, flag, exit code or JSON field has gone", async () => {
  const now = await offered(), record = promised();
  assert.deepEqual(
    [...new Set(record.map((line) => line.split(" ")[0]))],
    ["exit", "export", "flag", "json", "type"],
  );
  assert.deepEqual(record.filter((line) => !now.has(line)), []);
});
