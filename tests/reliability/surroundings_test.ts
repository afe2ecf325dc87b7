// What the machine may do to a command: signal it, run out of memory, or hold the wrong programs.

import assert from "node:assert/strict";
import { FormatError, PktkitError } from "../../codecs/base/errors.ts";
import { packError, unpackError } from "../../tools/core/process/error_transfer.ts";
import { counting, pause } from "../live/support.ts";
import { testLab, until } from "../support/lab.ts";
import { PKTKIT, pktkit, ROOT, run, scratch, withMemoryCap } from "../support/process.ts";

/** Deno listens for SIGUSR1 from half a second after its start. */
const DENO_LISTENS_MS = 700;

Deno.test("SIGUSR1 opens no debugger in a command, or in its copy in the lab", async () => {
  await using lab = await testLab();
  const path = lab.write("in.pcap", counting(2000));
  const serve = ["workload", "server", "-p", "0", "--bind", "127.0.0.1"];
  const server = lab.start([...PKTKIT, ...serve]);
  const withoutFfi = lab.start([Deno.execPath(), "run", "-RN", `${ROOT}cli.ts`, ...serve]);
  const trial = lab.start([...PKTKIT, "run", path, "--pps", "50"]);
  const copyOf = (pid: number) =>
    Deno.readTextFileSync(`/proc/${pid}/task/${pid}/children`).trim().split(" ").filter(Boolean)
      .find((child) => {
        try {
          return Deno.readTextFileSync(`/proc/${child}/net/packet`).trim().includes("\n") &&
            Deno.readTextFileSync(`/proc/${child}/cmdline`).includes("pktkit:lab");
        } catch {
          return false; // It has just ended.
        }
      });
  await Promise.all([server.says(/Listening/), withoutFfi.says(/Listening/)]);
  await until(() => copyOf(trial.pid), "the copy in the lab");
  await pause(DENO_LISTENS_MS);
  for (const pid of [server.pid, withoutFfi.pid, trial.pid, copyOf(trial.pid)]) {
    Deno.kill(Number(pid), "SIGUSR1");
  }
  await pause(200);
  assert.doesNotMatch(server.err + trial.err, /Debugger/);
  assert.equal((await withoutFfi.ended).code, 138);
  assert.equal((await server.stop()).code, 0);
  assert.doesNotMatch((await trial.stop()).err, /Debugger|ended early/);
});

Deno.test("a program in the lab gets SIGUSR1 as usual", async () => {
  const script = "trap 'echo caught' USR1; kill -USR1 $$";
  const { out } = await pktkit(["lab", "--dut", "sleep 0.2", "--", "sh", "-c", script]);
  assert.equal(out, "caught\n");
});

Deno.test("memory running out is one clear line, or a typed error", async () => {
  await using lab = await testLab();
  const path = lab.write("in.pcap", counting(1)), bytes = Deno.readFileSync(path);
  // Past the file's header, a hole reads as packets without bytes: here, 67 million of them.
  Deno.truncateSync(lab.write("huge.pcap", bytes.subarray(0, 24)), 24 + 2 ** 30);
  const script = `import { capture, PktkitError } from "${ROOT}mod.ts";
    const held = [];
    try { for (;;) held.push(capture("lab1", { bufferSize: 1 << 16 })); }
    catch (error) { console.log(error instanceof PktkitError, error.name); }`;
  // Now and then V8's own heap meets the cap before a buffer does, and no program can catch that.
  const capped = async (words: string[], tries = 3) => {
    const result = await lab.run(withMemoryCap(words));
    const isOfV8 = result.err.includes("Fatal JavaScript out of memory");
    return isOfV8 && tries > 1 ? await capped(words, tries - 1) : result;
  };
  const [command, library] = await Promise.all([
    capped([...PKTKIT, "replay", "-Kti", "lab0", lab.path("huge.pcap")]),
    capped([Deno.execPath(), "eval", script]),
  ]);
  assert.match(command.err, /^File Cache.*\npktkit replay: out of memory: [^\n]*\n$/);
  assert.notEqual(command.code, 0);
  assert.equal(library.out, "true MemoryError\n", library.err);
});

Deno.test("memory running out keeps its name across threads, and behind another error", () => {
  const cause = new RangeError("Array buffer allocation failed");
  for (const error of [cause, new Error(`Uncaught ${cause}`), new FormatError("bad", { cause })]) {
    const passed = unpackError(packError(error));
    assert.ok(passed instanceof PktkitError);
    assert.equal(passed.name, "MemoryError");
  }
  assert.equal(unpackError(packError(new RangeError("Invalid array length"))).name, "Error");
});

Deno.test("BusyBox's ip or unshare is named", async () => {
  const busybox = (await run(["sh", "-c", "command -v busybox"])).out.trim();
  await Promise.all([["ip", "iproute2"], ["unshare", "util-linux"]].map(async ([name, remedy]) => {
    using files = scratch();
    Deno.symlinkSync(busybox, files.path(name));
    const env = { PATH: `${files.dir}:${Deno.env.get("PATH")}` };
    const { code, err } = await pktkit(["lab", "--", "true"], { env });
    assert.match(err, new RegExp(`^pktkit lab: .* BusyBox's ${name}: install ${remedy}, .*\n$`));
    assert.equal(code, 2);
  }));
});

Deno.test("a libpcap that will not load is not called missing", async () => {
  using files = scratch();
  const path = files.write("in.pcap", counting(1));
  files.write("libpcap.so.0.8", "x".repeat(1000));
  const cases = [
    [{ LD_LIBRARY_PATH: files.dir, PKTKIT_LIBPCAP: "libpcap.so.0.8" }, /invalid ELF header/],
    [{ PKTKIT_LIBPCAP: "libm.so.6" }, /undefined symbol: \w*(pcap|bpf)_/],
  ] as const;
  await Promise.all(cases.map(async ([env, cause]) => {
    const { code, err } = await pktkit(["dump", "-nr", path, "udp"], { env });
    assert.match(err, /^pktkit dump: .*, which will not load: /m);
    assert.match(err, cause);
    assert.equal(code, 1);
  }));
});
