// Performs a task inside the lab. A process with threads cannot enter a user namespace, so a second
// copy of pktkit does the work there, and reports in lines of JSON.

import { DeviceError } from "../../codecs/base/errors.ts";
import { UnnamedFile } from "../../ffi/unnamed_file.ts";
import { LAB_ROLE, selfCommand } from "../core/process/entry.ts";
import { environment } from "../core/process/environment.ts";
import { type PackedError, packError, unpackError } from "../core/process/error_transfer.ts";
import { temporaryFileError } from "../core/files/file_error.ts";
import { makeTemporaryFile, writeStdout } from "../core/files/output.ts";
import { openLab, supervise } from "../lab/lab.ts";
import type { RunProgress } from "../verify/trial.ts";
import type { Task, TaskHooks, TaskResult } from "./task.ts";

type Report = { progress: RunProgress } | { warning: string } | { result: TaskResult } | {
  error: PackedError;
};

const PROGRESS_EVERY_MS = 200;
const KILLED_EXIT = 137;

/** `folder` is where the `dut` command runs. */
export async function performInLab(
  task: Task,
  hooks: TaskHooks,
  folder?: string,
): Promise<TaskResult> {
  const { dut, ports: named } = task.scenario, ports = named && Object.keys(named);
  const command = await selfCommand();
  await using lab = await openLab({ dut, ports, folder, onWarning: hooks.onWarning });
  // Standard input may carry a capture, so the task goes in a file: if it can, in one without a name.
  using unnamed = UnnamedFile.create(environment("TMPDIR") || "/tmp", 0o600, true);
  const path = unnamed?.path ?? makeTemporaryFile("pktkit-task-");
  try {
    writeTask(path, task);
    const child = lab.spawn([...command, LAB_ROLE, path], { stdout: "piped" });
    unnamed?.[Symbol.dispose]();
    const [code, last] = await Promise.all([
      supervise(child, hooks.signal),
      relay(child.stdout, hooks),
    ]);
    if (last && "result" in last) return last.result;
    throw last && "error" in last ? unpackError(last.error) : earlyEnd(code);
  } finally {
    // The other process removes it as soon as it can.
    if (!unnamed) await Deno.remove(path).catch(() => {});
  }
}

function earlyEnd(code: number): DeviceError {
  const hint = code === KILLED_EXIT ? ": it was killed, as happens when memory runs out" : "";
  return new DeviceError(`the run in the lab ended early, with exit code ${code}${hint}`);
}

function writeTask(path: string, task: Task): void {
  const text = JSON.stringify(task, (_, value) => value instanceof Uint8Array ? [...value] : value);
  try {
    Deno.writeTextFileSync(path, text);
  } catch (cause) {
    throw temporaryFileError(cause);
  }
}

/** Passes on warnings and progress, and gives the last report. */
async function relay(
  lines: ReadableStream<BufferSource>,
  hooks: TaskHooks,
): Promise<Report | undefined> {
  let unfinished = "", last: Report | undefined;
  for await (const text of lines.pipeThrough(new TextDecoderStream())) {
    // A large matrix makes a long line, which is not searched again for each of its pieces.
    const parts = text.split("\n");
    parts[0] = unfinished + parts[0];
    unfinished = parts.pop()!;
    for (const line of parts) {
      last = JSON.parse(line) as Report;
      if ("warning" in last) hooks.onWarning?.(last.warning);
      else if ("progress" in last) hooks.onProgress?.(last.progress);
    }
  }
  return last;
}

/** The other end, inside the lab. */
export async function serveTask(path: string, signal: AbortSignal): Promise<void> {
  const report = (message: Report): void => writeStdout(`${JSON.stringify(message)}\n`);
  let nextProgress = 0;
  const onProgress = (progress: RunProgress): void => {
    if (performance.now() < nextProgress) return;
    nextProgress = performance.now() + PROGRESS_EVERY_MS;
    report({ progress });
  };
  try {
    const task: Task = JSON.parse(Deno.readTextFileSync(path));
    if (!path.startsWith("/proc/")) Deno.removeSync(path);
    const { performTask } = await import("./perform.ts");
    report({
      result: await performTask(task, {
        signal,
        onProgress,
        onWarning: (warning) => report({ warning }),
      }),
    });
  } catch (error) {
    report({ error: packError(error) });
  }
}
