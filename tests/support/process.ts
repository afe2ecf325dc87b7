// Runs pktkit and the original tools as a user would.

import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const PKTKIT = [Deno.execPath(), "run", "-A", `${ROOT}cli.ts`];

export interface RunOptions {
  stdin?: Uint8Array | string;
  cwd?: string;
  env?: Record<string, string>;
  /** The program is killed after this long. */
  timeoutMs?: number;
}

/** Runs a program to its end, in UTC. `bytes` is its standard output undecoded. */
export async function run([program, ...args]: string[], options: RunOptions = {}) {
  const child = new Deno.Command(program, {
    args,
    cwd: options.cwd,
    env: {
      TZ: "UTC",
      NO_COLOR: "1",
      PATH: `${Deno.env.get("PATH")}:/usr/sbin:/sbin`,
      ...options.env,
    },
    stdin: options.stdin === undefined ? "null" : "piped",
    stdout: "piped",
    stderr: "piped",
  }).spawn();
  const timer = setTimeout(() => child.kill("SIGKILL"), options.timeoutMs ?? 120_000);
  const feeding = options.stdin === undefined
    ? undefined
    : new Blob([options.stdin as BlobPart]).stream().pipeTo(child.stdin).catch(() => {});
  const [{ code, stdout, stderr }] = await Promise.all([child.output(), feeding]);
  clearTimeout(timer);
  const decoder = new TextDecoder();
  return { code, bytes: stdout, out: decoder.decode(stdout), err: decoder.decode(stderr) };
}

export function pktkit(args: string[], options?: RunOptions) {
  return run([...PKTKIT, ...args], options);
}

/** The command line that lets `command` allocate 1 GiB, touched or not. */
export function withMemoryCap(command: string[]) {
  return ["prlimit", `--data=${2 ** 30}`, "--core=0", ...command];
}

/** A folder that goes away with `using`. */
export function scratch() {
  const dir = Deno.makeTempDirSync({ prefix: "pktkit-test-" });
  const path = (name: string) => `${dir}/${name}`;
  return {
    dir,
    path,
    /** Writes a file and gives its path. */
    write(name: string, data: Uint8Array | string) {
      Deno.writeFileSync(
        path(name),
        typeof data === "string" ? new TextEncoder().encode(data) : data,
      );
      return path(name);
    },
    [Symbol.dispose]: () => Deno.removeSync(dir, { recursive: true }),
  };
}
