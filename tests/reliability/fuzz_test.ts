import assert from "node:assert/strict";
import { scratch } from "../support/process.ts";
import { fuzz } from "./fuzz/fuzz.ts";

Deno.test("no damaged input crashes a parser, hangs it or fills the memory", async () => {
  using files = scratch();
  const { tried, faults } = await fuzz(files.dir, 1, 20);
  assert.deepEqual(faults, [], "deno task fuzz 1 1 tries them again, and keeps their files");
  assert.ok(tried >= 1000, `only ${tried} inputs were tried`);
});
