import assert from "node:assert/strict";
import { unconfirmed } from "./derived_types.ts";
import { offered, promised } from "./promises.ts";

Deno.test("no export, type, flag, exit code or JSON field has gone", async () => {
  const now = await offered(), record = promised();
  assert.deepEqual(
    [...new Set(record.map((line) => line.split(" ")[0]))],
    ["exit", "export", "flag", "json", "type"],
  );
  const broken = ["type Ipv4.gone: number", "type Ipv4.ttl: string"];
  const unlisted = record.filter((line) => !now.has(line));
  assert.deepEqual(await unconfirmed([...unlisted, ...broken]), broken);
});
