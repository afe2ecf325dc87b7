// The pacer on a simulated clock, with a sender that notes when each packet left.

import assert from "node:assert/strict";
import { Batch } from "../../codecs/packets/batch.ts";
import { NO_BUFFERS, type Sender, TOO_BIG } from "../../ffi/sender.ts";
import { Random } from "../../generators/random.ts";
import type { Clock } from "../../tools/core/ports/clock.ts";
import { PlannedFeed } from "../../tools/core/ports/feed.ts";
import { Lane, type LaneOptions } from "../../tools/core/ports/lane.ts";
import { Port } from "../../tools/core/ports/port.ts";
import { type Rate, scheduleFor } from "../../tools/core/ports/schedule.ts";
import { Transmitter } from "../../tools/core/ports/transmitter.ts";
import type { Batches } from "../../tools/core/pipeline/stages.ts";

/** Packets of `size` bytes, recorded at these milliseconds. The bytes are never read. */
function recorded(times: number[], size = 125): Batch {
  const batch = new Batch([{ type: 1, snapLength: 0, digits: 9 }]);
  for (const ms of times) {
    batch.point(0, size, size, 1e9 + Math.floor(ms / 1000), (ms % 1000 + 1000) % 1000 * 1e6);
  }
  return batch;
}

function simulation(refuse: (attempt: number) => number | undefined = () => undefined) {
  let time = 5000, attempts = 0;
  const left: number[] = [], warnings: string[] = [], signal = { at: Infinity, handler() {} };
  const clock: Clock = {
    now: () => time += 1e-3,
    spin: ({ until }) => void (time = Math.max(time, until)),
    read: (into) => void (into.now = clock.now()),
    doze: ({ until }) => void (time = Math.max(time, until)),
    block: (ms) => void (time += ms),
    sleep(ms) {
      time += ms + 1;
      if (time >= signal.at) signal.at = Infinity, signal.handler();
      return Promise.resolve();
    },
    turns: { due: () => false, take: () => Promise.resolve() },
  };
  const sender: Sender = {
    name: "fake",
    linkType: 1,
    mtu: 1500,
    reason: "",
    send(_batch, from, to) {
      const refusal = refuse(attempts++);
      if (refusal === undefined) { for (let i = from; i < to; i++) left.push(time); }
      return refusal ?? to - from;
    },
    hasCarrier: () => true,
    flush: () => 0,
    [Symbol.dispose]() {},
  };
  const port = new Port(sender, (message) => warnings.push(message)),
    transmitter = new Transmitter({ clock });
  return {
    port,
    left,
    warnings,
    transmitter,
    /** Like a signal, it is seen only from the event loop. */
    signalIn: (ms: number, handler: () => void) =>
      Object.assign(signal, { at: time + ms, handler }),
    stall: (ms: number) => time += ms,
    /** When each packet left, in milliseconds after the first, to a tenth. */
    async send(batches: Batches, rate: Rate, more: Partial<LaneOptions> = {}) {
      const feed = new PlannedFeed(batches, scheduleFor(rate));
      const lane = new Lane({ feed, ports: [port], ...more });
      await transmitter.run([lane]);
      return { lane, times: left.map((at) => Math.round((at - left[0]) * 10) / 10) };
    },
  };
}

const HOUR = 3_600_000;
const CASES: [name: string, recorded: number[], rate: Rate, sent: number[]][] = [
  ["as recorded", [0, 10, 10, 510], {}, [0, 10, 10, 510]],
  ["a multiplier", [0, 10, 510], { multiplier: 4 }, [0, 2.5, 127.5]],
  ["a longest gap", [0, 10, HOUR, HOUR + 5], { maxsleep: 20 }, [0, 10, 30, 35]],
  ["packets a second", [0, 500, 501], { pps: 200 }, [0, 5, 10]],
  ["groups", [0, 0, 0, 0, 0], { pps: 200, ppsMulti: 2 }, [0, 0, 10, 10, 20]],
  ["bits a second", [0, 0, 0], { mbps: 0.5 }, [0, 2, 4]],
  ["top speed", [0, HOUR], { topspeed: true }, [0, 0]],
  ["slightly reordered timestamps", [0, 20, 10, 30], {}, [0, 20, 20, 30]],
  ["one timestamp far in the past", [0, 10, -1000 * HOUR, 20], {}, [0, 10, 10, 20]],
  ["a clock that was set back", [0, 10, -HOUR, -HOUR + 7, -HOUR + 9], {}, [0, 10, 10, 17, 19]],
];
for (const [name, times, rate, expected] of CASES) {
  Deno.test(`pacing: ${name}`, async () => {
    assert.deepEqual((await simulation().send([recorded(times)], rate)).times, expected);
  });
}

for (const [keepsRunTime, deadlineMs] of [[false, 1400], [true, 1000]] as const) {
  Deno.test(`pacing: a lane of 1000 ms that starts 400 ms late ends at ${deadlineMs}`, () => {
    const feed = new PlannedFeed([], scheduleFor({ pps: 1 }));
    const lane = new Lane({ feed, ports: [], durationMs: 1000, keepsRunTime });
    lane.startAt({ now: 5400, elapsed: 400 });
    assert.equal(lane.deadlineMs, deadlineMs);
  });
}

Deno.test("pacing: lateness does not add up", async () => {
  const { send, stall } = simulation();
  const { times } = await send([recorded(Array.from({ length: 2000 }, (_, n) => n * 10))], {}, {
    afterSend: (_, from) => void (from % 100 === 50 && stall(35)),
  });
  assert.deepEqual([times[51], times.at(-1)], [535, 19_990]);
});

Deno.test("pacing: a short hold-up is made good by gaps 5 µs shorter, not by a burst", async () => {
  const { send, stall, left } = simulation();
  const { times } = await send([recorded(Array(200).fill(0))], { pps: 10_000 }, {
    afterSend: (_, from) => void (from === 10 && stall(0.5)),
  });
  const gaps = left.slice(1).map((time, i) => time - left[i]);
  assert.ok(gaps[10] >= 0.5 && Math.min(...gaps.slice(11)) > 0.09, `${gaps}`);
  assert.equal(times.at(-1), 19.9);
});

Deno.test("pacing: no more than 2 ms of a long hold-up are made good slowly", async () => {
  const { send, stall } = simulation();
  const { times } = await send([recorded(Array(1000).fill(0))], { pps: 10_000 }, {
    afterSend: (_, from) => void (from === 10 && stall(20)),
  });
  const lateness = times.map((time, i) => time - i / 10);
  assert.ok(Math.max(...lateness.slice(200)) < 2.1);
  assert.equal(times.at(-1), 99.9);
});

for (const delay of [0, 20, 200]) {
  Deno.test(`pacing: there is no burst after a stop, if its end is heard of ${delay} ms late`, async () => {
    const { send, stall, signalIn, transmitter } = simulation();
    const { times } = await send([recorded([0, 0, 0, 0])], { pps: 100 }, {
      afterSend(_, from) {
        if (from !== 1) return;
        stall(1000);
        if (delay === 0) transmitter.resume();
        else signalIn(delay, () => transmitter.resume());
      },
    });
    assert.ok(times[2] >= 1010 && times[2] <= 1010 + delay + 30, `${times}`);
    assert.equal(Math.round(times[3] - times[2]), 10);
  });
}

Deno.test("pacing: a suspension moves the later packets by its own length", async () => {
  const { send, stall, signalIn, transmitter } = simulation();
  let length = 0;
  const { times } = await send([recorded([0, 0, 0, 0])], { pps: 100 }, {
    afterSend(_, packet) {
      if (packet !== 1) return;
      transmitter.suspend();
      const from = stall(0);
      signalIn(1000, () => (length = stall(0) - from, transmitter.resume()));
    },
  });
  assert.deepEqual(times, [0, 10, 20 + Math.round(length), 30 + Math.round(length)]);
});

Deno.test("pacing: a limit and a duration end a lane", async () => {
  const ten = () => [recorded(Array(10).fill(0))];
  assert.equal((await simulation().send(ten(), { topspeed: true }, { limit: 3 })).lane.sent, 3);
  const { lane } = await simulation().send(ten(), { pps: 100 }, { durationMs: 45 });
  assert.deepEqual([lane.sent, lane.seconds], [5, 0.045]);
});

Deno.test("pacing: schedules are exact after a month at 10 Mpps", () => {
  const seconds = 31 * 86_400, due = new Float64Array(3), three = recorded([0, 0, 0], 1500);
  for (
    const [rate, unitsPerSecond] of [[{ pps: 1e7 }, 1e7], [{ mbps: 120_000 }, 1.5e10]] as const
  ) {
    const schedule = scheduleFor(rate);
    for (let second = 0; second < seconds; second++) schedule.advance(unitsPerSecond);
    schedule.plan(three, due);
    // Within 10 ns of where it should be, where a packet takes 100.
    for (const [n, ms] of due.entries()) {
      assert.ok(
        Math.abs(ms - seconds * 1000 - n * 1e-4) < 1e-5,
        `${ms}`,
      );
    }
  }
});

Deno.test("pacing: bytes are counted exactly past a month of full frames at 10 Mpps", async () => {
  const size = 2 ** 31 - 1, batch = recorded(Array(4096).fill(0), size), passes = 4800;
  const port = new Port({ ...simulation().port.sender, send: (_, from, to) => to - from });
  const { lane } = await simulation().send(Array(passes).fill(batch), { topspeed: true }, {
    ports: [port],
  });
  assert.ok(lane.bytes > 31n * 86_400n * 10_000_000n * 1500n);
  assert.equal(lane.bytes, BigInt(size) * 4096n * BigInt(passes));
});

Deno.test("pacing: a busy port is tried again, and a refusal is counted and explained once", async () => {
  const answers = [NO_BUFFERS, NO_BUFFERS, undefined, TOO_BIG, TOO_BIG];
  const { send, port, warnings } = simulation((attempt) => answers[attempt]);
  const { lane } = await send([recorded([0, 10, 20, 30])], {});
  assert.deepEqual([lane.sent, lane.failed, lane.bytes, port.stats.retriedNoBuffers], [
    2,
    2,
    250n,
    2,
  ]);
  assert.equal(warnings.length, 1);
});

Deno.test("pacing: a queue that never drains ends in counted failures", async () => {
  const { lane } = await simulation(() => NO_BUFFERS).send([recorded([0, 0, 0])], {});
  assert.deepEqual([lane.sent, lane.failed], [0, 3]);
});

Deno.test("pacing: Poisson gaps and ramps have their textbook shapes", () => {
  const many = recorded(Array(40_000).fill(0)), due = new Float64Array(many.count);
  scheduleFor({ pps: 1000 }, { random: new Random(1) }).plan(many, due);
  const long = due.slice(1).filter((time, i) => time - due[i] > 1).length / due.length;
  assert.ok(Math.abs(due.at(-1)! / due.length - 1) < 0.02 && Math.abs(long - Math.exp(-1)) < 0.01);
  // From 1,000 to 3,000 a second in 10 s: 7,500 packets in the first half, and 20,000 in all.
  scheduleFor({ pps: 1000 }, { ramp: { factor: 3, overMs: 10_000 } }).plan(many, due);
  assert.deepEqual([due[7500], due[20_000]].map(Math.round), [5000, 10_000]);
});
