import { DeviceError, OptionError, quote } from "../../codecs/base/errors.ts";
import { checkPortNames } from "./port_names.ts";
import { DUT_FAILED, holderArguments } from "./script.ts";

/** How to build a lab. */
export interface LabOptions {
  /**
   * Puts a device under test into the wire: a second namespace with ports `dut0` and `dut1` on a
   * bridge `br0`, in which this shell command runs first.
   */
  dut?: string;
  /**
   * Names for the ports, in place of `lab0` and `lab1`. The device has an interface of each name, up
   * and on no bridge. Without a device, two ports are wired together, and more meet at a switch.
   */
  ports?: readonly string[];
  /** The folder in which that command runs. The default is the working directory. */
  folder?: string;
  /** Gets a line if that command takes so long that it may never end. */
  onWarning?: (message: string) => void;
}

const SLOW_DUT_MS = 10_000;

/** The programs that build a lab, and their packages. */
const PACKAGES: Record<string, string> = {
  ip: "iproute2",
  unshare: "util-linux",
  nsenter: "util-linux",
};

/** A private network namespace, by default with two ports, `lab0` and `lab1`, wired together. */
export interface Lab extends AsyncDisposable {
  /** The command line that runs `command` inside the lab. */
  wrap(command: readonly string[]): string[];
  /** Starts a program inside the lab. */
  spawn(command: readonly string[], options?: Omit<Deno.CommandOptions, "args">): Deno.ChildProcess;
}

/** Users' paths often lack the folders that hold `ip`, `tc` and `nft`. */
function searchPath(): string {
  return `${Deno.env.get("PATH") ?? "/usr/bin:/bin"}:/usr/local/sbin:/usr/sbin:/sbin`;
}

/**
 * Builds a lab. It needs no root. Disposing of it ends every process in it and leaves nothing.
 *
 * @example
 * ```ts
 * await using lab = await openLab();
 * await lab.spawn(["ip", "link", "show", "lab0"], { stdout: "null" }).status;
 * ```
 */
export async function openLab(options: LabOptions = {}): Promise<Lab> {
  if (Deno.build.os !== "linux") {
    throw new DeviceError("the lab needs Linux; elsewhere, name real ports with `tx` and `rx`");
  }
  if (options.ports) checkPortNames(options.ports);
  // Root needs no user namespace, and without one, programs can still change their user.
  const attempts = Deno.uid() === 0 ? [false, true] : [true];
  let reason = "";
  for (const ownUser of attempts) {
    const result = await startHolder(ownUser, options);
    if (typeof result !== "string") return result;
    reason = result;
    if (!reason.startsWith("unshare:")) break;
  }
  throw new DeviceError(await blameBusyBox() ?? explain(reason));
}

/** BusyBox has programs of these names that lack what a lab needs, and fail in many ways. */
async function blameBusyBox(): Promise<string | undefined> {
  const script = 'for p; do case $("$p" --help 2>&1) in *BusyBox*) echo "$p"; esac; done';
  const { stdout } = await new Deno.Command("sh", {
    args: ["-c", script, "sh", ...Object.keys(PACKAGES)],
    env: { PATH: searchPath() },
  }).output();
  const names = new TextDecoder().decode(stdout).split("\n").filter(Boolean);
  if (names.length === 0) return;
  const packages = [...new Set(names.map((name) => PACKAGES[name]))].join(" and ");
  return `the lab cannot be built with BusyBox's ${names.join(", ")}: install ${packages}, ` +
    "ahead of BusyBox on the PATH";
}

function explain(reason: string): string {
  const missing = /(\w+): (?:command )?not found/.exec(reason)?.[1];
  if (missing) {
    return `the lab needs the program ${missing}: apt install ${PACKAGES[missing] ?? "util-linux"}`;
  }
  if (!/^unshare:|not permitted/.test(reason)) return `cannot build the lab: ${reason}`;
  return `the lab needs user namespaces, which this system forbids (${reason}). Run as root, or ` +
    "allow them: sysctl kernel.apparmor_restrict_unprivileged_userns=0 on Ubuntu, " +
    "user.max_user_namespaces=1000 elsewhere, --privileged in Docker";
}

/** The lab, or the reason why it could not be built. */
async function startHolder(ownUser: boolean, options: LabOptions): Promise<Lab | string> {
  const { dut, onWarning } = options;
  const holder = new Deno.Command("sh", {
    args: holderArguments(ownUser, options),
    env: { PATH: searchPath() },
    stdin: "piped",
    stdout: "piped",
  }).spawn();
  const close = async (): Promise<number> => {
    await holder.stdin.close().catch(() => {}); // It may have ended already.
    return (await holder.status).code;
  };
  const hint = "still waiting for the device's command: start a program that stays with &";
  const timer = setTimeout(() => dut && onWarning?.(hint), SLOW_DUT_MS);
  using _ = { [Symbol.dispose]: () => clearTimeout(timer) };
  let said = "";
  for await (const text of holder.stdout.pipeThrough(new TextDecoderStream())) {
    if ((said += text).endsWith("ready\n")) return labOf(holder.pid, ownUser, close);
  }
  if (await close() === DUT_FAILED) throw new OptionError("dut", `${quote(dut!)} failed`);
  return said.trim().split("\n")[0] || "it was interrupted";
}

function labOf(pid: number, ownUser: boolean, close: () => Promise<unknown>): Lab {
  const user = ownUser ? ["--user", "--preserve-credentials"] : [];
  const wrap: Lab["wrap"] = (
    command,
  ) => ["nsenter", `--target=${pid}`, ...user, "--net", "--mount", "--wd", "--", ...command];
  return {
    wrap,
    spawn(command, options = {}): Deno.ChildProcess {
      const [program, ...args] = wrap(command);
      return new Deno.Command(program, {
        ...options,
        args,
        env: { PATH: searchPath(), ...options.env },
      }).spawn();
    },
    async [Symbol.asyncDispose](): Promise<void> {
      await close();
    },
  };
}

/** Waits for a child's exit code. An abort asks it to stop, as Ctrl-C would. */
export async function supervise(child: Deno.ChildProcess, signal?: AbortSignal): Promise<number> {
  const stop = (): void =>
    child.kill(
      signal?.reason === "SIGTERM" || signal?.reason === "SIGHUP" ? signal.reason : "SIGINT",
    );
  if (signal?.aborted) stop();
  signal?.addEventListener("abort", stop);
  try {
    return (await child.status).code;
  } finally {
    signal?.removeEventListener("abort", stop);
  }
}
