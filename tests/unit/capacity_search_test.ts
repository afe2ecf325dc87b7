// The search for a capacity, against devices that are written as functions.

import assert from "node:assert/strict";
import { searchCapacity } from "../../tools/conversations/search.ts";

/** Holds 300 connections. After it has overflowed, it takes none for `lag` trials. */
function device(lag: number) {
  let blocked = 0;
  return (asked: number) => {
    const completed = blocked-- > 0 ? 0 : Math.min(asked, 300);
    if (asked > 300) blocked = lag;
    const step = { asked, started: asked, completed, perSecond: 0, isClean: completed === asked };
    return Promise.resolve(step);
  };
}

for (const [lag, expected] of [[0, 300], [1, 300], [4, 300], [Infinity, undefined]]) {
  Deno.test(`the capacity of a device that recovers after ${lag} trials`, async () => {
    const { best, limit } = await searchCapacity(device(lag), 10_000);
    assert.deepEqual([best?.completed, limit], [expected, "device"]);
  });
}
