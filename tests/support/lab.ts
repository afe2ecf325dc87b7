// Live tests: everything runs inside a lab, with real tcpdump as the receiver.

import assert from "node:assert/strict";
import { type LabOptions, openLab } from "../../tools/lab/lab.ts";
import { readPackets } from "./packets.ts";
import { PKTKIT, run, type RunOptions, scratch } from "./process.ts";
import { TCPDUMP } from "./tcpdump.ts";

/** What a listener keeps of a frame. */
export const SNAP_LENGTH = 16384;

/** Polls until `condition` holds, and fails after half a minute. */
export async function until(condition: () => unknown, what: string): Promise<void> {
  for (const deadline = Date.now() + 30_000; !await condition();) {
    assert.ok(Date.now() < deadline, `timed out waiting for ${what}`);
    await new Promise((resolve) => setTimeout(resolve, 10));
  }
}

/** A lab with a scratch folder. Write `await using lab = await testLab()`. */
export async function testLab(options: LabOptions = {}) {
  const lab = await openLab(options), files = scratch();
  const running = new Set<Promise<unknown>>();
  let serial = 0;

  /** Starts a program in the background; `out` and `err` grow as it prints. */
  function start(command: string[], env: Record<string, string> = {}) {
    const child = lab.spawn(command, {
      stdin: "null",
      stdout: "piped",
      stderr: "piped",
      env: { TZ: "UTC", ...env },
    });
    const text = { out: "", err: "" };
    const collect = async (stream: ReadableStream<BufferSource>, key: "out" | "err") => {
      for await (const part of stream.pipeThrough(new TextDecoderStream())) text[key] += part;
    };
    const ended = Promise.all([
      child.status,
      collect(child.stdout, "out"),
      collect(child.stderr, "err"),
    ])
      .then(([{ code }]) => ({ code, ...text }));
    running.add(ended);
    return Object.assign(text, {
      pid: child.pid,
      ended,
      kill: (signal: Deno.Signal) => child.kill(signal),
      /** Waits until it has printed this, on either stream. */
      says: (pattern: RegExp) =>
        until(() => pattern.test(text.out + text.err), `${pattern} from ${command.join(" ")}`),
      stop(signal: Deno.Signal = "SIGINT") {
        child.kill(signal);
        return ended;
      },
    });
  }

  /** Starts tcpdump on what comes in at a port. `prefix` can run it in another namespace. */
  async function listen(port = "lab1", prefix: string[] = []) {
    const path = files.path(`heard-${serial++}.pcap`);
    const flags = [
      "-n",
      "-Q",
      "in",
      "-U",
      "--nano",
      "-B",
      "65536",
      "-s",
      `${SNAP_LENGTH}`,
      "--immediate-mode",
    ];
    const tcpdump = start([...prefix, ...TCPDUMP, ...flags, "-i", port, "-w", path]);
    await tcpdump.says(/listening on/);
    const sofar = () => readPackets(path).catch(() => []);
    return {
      sofar,
      /** Waits for `count` packets, and a moment for any surplus; then gives all that came. */
      async packets(count: number) {
        await until(async () => (await sofar()).length >= count, `${count} packets on ${port}`);
        await new Promise((resolve) => setTimeout(resolve, 30));
        await tcpdump.stop();
        return readPackets(path);
      },
    };
  }

  /** Runs a shell script, which must succeed. */
  async function sh(script: string) {
    const result = await run(lab.wrap(["sh", "-ec", script]));
    assert.equal(result.code, 0, result.err);
    return result.out;
  }

  return {
    ...files,
    wrap: lab.wrap,
    start,
    listen,
    run: (command: string[], options?: RunOptions) => run(lab.wrap(command), options),
    pktkit: (args: string[], options?: RunOptions) => run(lab.wrap([...PKTKIT, ...args]), options),
    sh,
    /** How many packets have come in at a port. */
    arrived: async (port = "lab1") =>
      Number(await sh(`cat /sys/class/net/${port}/statistics/rx_packets`)),
    async [Symbol.asyncDispose]() {
      await lab[Symbol.asyncDispose]();
      await Promise.all(running);
      files[Symbol.dispose]();
    },
  };
}
