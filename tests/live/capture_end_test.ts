// How a script's capture ends.

import assert from "node:assert/strict";
import { testLab } from "../support/lab.ts";
import { ROOT } from "../support/process.ts";

const SCRIPT = `import { build, capture, ethernet, from, ipv4, udp } from "${ROOT}mod.ts";
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  const packet = build(ethernet(), ipv4(), udp());
  const send = (loop, signal) => from([packet]).send("lab0", { topspeed: true, loop, signal });
  await send(1);
  const stop = new AbortController(), { signal } = stop;
  const captures = [
    capture("lab1", { signal }),
    capture("lab1", { duration: 1 }),
    capture("lab0", { signal, direction: "in" }),
  ];
  const timeIsUp = pause(1010);
  await send(20000);
  stop.abort();
  const counts = [await captures[2].count()];
  await timeIsUp;
  const endFlood = new AbortController(), flood = send(1e7, endFlood.signal);
  await pause(20);
  counts.push(await captures[0].count(), await captures[1].count());
  endFlood.abort();
  console.log(JSON.stringify([...counts, (await flood).sent > 0]));`;

Deno.test("a capture gives all that came before its signal or time, and none of a later flood", async () => {
  await using lab = await testLab();
  const { out, err } = await lab.run([Deno.execPath(), "eval", SCRIPT]);
  assert.equal(out, "[0,20000,20000,true]\n", err);
});
