// Debian's kernel, unpacked into a cache folder. It is not installed, so the host never boots it.

import { existsSync, readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { run } from "../support/process.ts";

const CACHE = join(Deno.env.get("XDG_CACHE_HOME") ?? `${Deno.env.get("HOME")}/.cache`, "pktkit");
const FOLDER = join(CACHE, "kernel");

/** apt gets package lists of its own, since the system's may be old, and updating them needs root. */
const DOWNLOAD = `
  mkdir -p lists/partial cache
  own="-o Dir::State::Lists=$PWD/lists -o Dir::Cache=$PWD/cache -o APT::Sandbox::User=$(id -un)"
  apt-get $own -qq update
  package=$(apt-cache $own depends linux-image-amd64 | sed -n 's/.*Depends: \\(linux-image-.*\\)/\\1/p')
  test -n "$package" || { echo "apt has no linux-image-amd64: this needs Debian" >&2; exit 1; }
  apt-get $own -qq download "$package"
  dpkg -x ./*.deb kernel`;

async function download() {
  console.error(`Downloading Debian's kernel into ${FOLDER}`);
  Deno.mkdirSync(CACHE, { recursive: true });
  const cwd = Deno.makeTempDirSync({ dir: CACHE });
  try {
    const { code, err } = await run(["sh", "-ec", DOWNLOAD], { cwd, timeoutMs: 1_800_000 });
    if (code !== 0) throw new Error(`cannot download the kernel: ${err}`);
    Deno.renameSync(join(cwd, "kernel"), FOLDER);
  } finally {
    Deno.removeSync(cwd, { recursive: true });
  }
}

async function readModule(path: string) {
  return path.endsWith(".xz")
    ? (await run(["busybox", "xzcat", path])).bytes
    : Deno.readFileSync(path);
}

/** The kernel's file, and the wanted modules that are not built in, each after those that it needs. */
export async function debianKernel(wanted: string[]) {
  if (!existsSync(FOLDER)) await download();
  const files = readdirSync(FOLDER, { recursive: true }).map((name) => join(FOLDER, String(name)));
  const modules = new Map<string, Uint8Array>();
  async function add(name: string) {
    const path = files.find((file) => /([^/]+)\.ko(\.xz)?$/.exec(file)?.[1] === name);
    if (!path || modules.has(name)) return;
    const bytes = await readModule(path);
    const needs = /\0depends=([^\0]*)/.exec(new TextDecoder("latin1").decode(bytes))?.[1] ?? "";
    for (const needed of needs.split(",")) await add(needed);
    modules.set(name, bytes);
  }
  for (const name of wanted) await add(name);
  return { image: files.find((file) => basename(file).startsWith("vmlinuz"))!, modules };
}
