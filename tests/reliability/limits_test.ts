// Input just past each limit of docs/limits.md is refused at once, with a line that names the limit.

import assert from "node:assert/strict";
import { ROOT, run, scratch, withMemoryCap } from "../support/process.ts";

async function outcomesOf(program: string) {
  using files = scratch();
  const { code, out, err } = await run(
    withMemoryCap([Deno.execPath(), "run", "-A", `${ROOT}tests/reliability/${program}`]),
    { cwd: files.dir, env: { XDG_CONFIG_HOME: files.dir } },
  );
  assert.equal(code, 0, err);
  return JSON.parse(out);
}

Deno.test("contrived input within the limits fits under a memory cap", async () => {
  for (const { what, expected, message } of await outcomesOf("below_limits.ts")) {
    assert.match(message, new RegExp(expected), `${what}: ${message}`);
  }
});

Deno.test("input past a limit is refused quickly, under a memory cap", async (t) => {
  const outcomes = await outcomesOf("past_limits.ts");
  const docs = Deno.readTextFileSync(`${ROOT}docs/limits.md`);
  for (const { what, limit, expected, message, seconds } of outcomes) {
    await t.step(what, () => {
      assert.match(message, new RegExp(expected));
      assert.ok(seconds < 1, `it took ${seconds} s of processor time`);
      const row = docs.split("\n").find((line) => line.startsWith(`| ${what}`));
      assert.ok(row?.includes(limit), `docs/limits.md should give ${limit}: ${row}`);
    });
  }
});
