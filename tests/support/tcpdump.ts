// Real tcpdump inside a lab. In one that an ordinary user built, it takes itself for root and tries
// to set its groups, which no process may do there. So that one call is made to succeed.

import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { ROOT, run } from "./process.ts";

async function preloadFlag() {
  const library = `${ROOT}dist/keep_groups.so`, own = `${library}.${crypto.randomUUID()}`;
  if (!existsSync(library)) {
    Deno.mkdirSync(`${ROOT}dist`, { recursive: true });
    const stdin = "int initgroups(const char *user, unsigned group) { return 0; }";
    const { code, err } = await run(["gcc", "-shared", "-fPIC", "-xc", "-o", own, "-"], { stdin });
    assert.equal(code, 0, err);
    Deno.renameSync(own, library); // Other tests may be building it too.
  }
  return `LD_PRELOAD=${library}`;
}

export const TCPDUMP = [
  ...Deno.uid() === 0 ? [] : ["env", await preloadFlag()],
  "tcpdump",
  "-Z",
  "root",
];
