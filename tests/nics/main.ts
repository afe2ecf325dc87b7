// Boots Debian's kernel under QEMU, and runs trials.ts in it. Arguments go to `deno test`.

import { dirname } from "node:path";
import { createInterface } from "node:readline";
import { Readable } from "node:stream";
import { hasProgram, installMissing, LAB_NEEDS } from "../../examples/demo/system_packages.ts";
import { ROOT, run, scratch } from "../support/process.ts";
import { CABLE_REQUEST, CARDS, portOf } from "./cards.ts";
import { debianKernel } from "./kernel.ts";

const TRIALS = `${ROOT}tests/nics/trials.ts`;
const MODULES = [
  "virtio_pci",
  "9pnet_virtio",
  "9p",
  "sch_tbf",
  "sch_ingress",
  "cls_u32",
  "act_mirred",
  ...CARDS.map((card) => card.driver),
];
/** With MSI-X, QEMU's e1000e does not tell its driver that the link has gone. */
const MODULE_OPTIONS: Record<string, string> = { e1000e: "IntMode=1,1" };
const EXIT_REPORT = "@exit";
const TIME_LIMIT_MS = 20 * 60_000;
const PORTS = CARDS.flatMap(({ driver, device }, hub) =>
  [0, 1].map((end) => ({ ...portOf(driver, end), device, hub }))
);

type Files = ReturnType<typeof scratch>;

const shellWord = (text: string) => `'${text.replaceAll("'", `'\\''`)}'`;

async function output(command: string[], cwd?: string) {
  const { code, out, err } = await run(command, { cwd });
  if (code !== 0) throw new Error(`${command.join(" ")} failed: ${err}`);
  return out.trim();
}

function initScript(modules: string[], folders: string[], denoDir: string) {
  const loads = modules.map((name) => `insmod /modules/${name}.ko ${MODULE_OPTIONS[name] ?? ""}`);
  const mounts = folders.map(shellWord).map((folder, n) =>
    `mkdir -p ${folder}; mount -t 9p -o ro,trans=virtio,cache=loose,msize=512000 host${n} ${folder}`
  );
  const renames = PORTS.map(({ name, mac }) => `nameif ${name} ${mac}`);
  const test = [Deno.execPath(), "test", "-A", "--no-check", "--cached-only", TRIALS, ...Deno.args];
  return `#!/busybox/busybox sh
    /busybox/busybox --install -s /busybox
    export PATH=/usr/sbin:/usr/bin:/busybox TZ=UTC NO_COLOR=1 DENO_DIR=${shellWord(denoDir)}
    mkdir -p /proc /sys /dev /tmp
    mount -t proc proc /proc; mount -t sysfs sys /sys; mount -t devtmpfs dev /dev
    for folder in bin sbin lib lib64; do ln -s usr/$folder /$folder; done
    echo 1 > /proc/sys/net/ipv6/conf/default/disable_ipv6
    # fq_codel, the default, reorders and drops on a slow machine. It has trials of its own.
    echo pfifo_fast > /proc/sys/net/core/default_qdisc
    ${[...loads, ...mounts, ...renames].join("\n")}
    ip link set lo up; uname -sr
    cd ${shellWord(ROOT)} && ${test.map(shellWord).join(" ")} < /dev/null
    echo ${EXIT_REPORT} $?
    poweroff -f`;
}

async function makeInitramfs(files: Files, modules: Map<string, Uint8Array>, script: string) {
  Deno.mkdirSync(files.path("root/modules"), { recursive: true });
  Deno.mkdirSync(files.path("root/busybox"));
  for (const [name, bytes] of modules) files.write(`root/modules/${name}.ko`, bytes);
  Deno.chmodSync(files.write("root/init", script), 0o755);
  const pack =
    'cp "$(command -v busybox)" busybox; find . | busybox cpio -o -H newc > ../initramfs';
  await output(["sh", "-ec", pack], files.path("root"));
  return files.path("initramfs");
}

/** With no default devices, the guest's only network is its hubs, and the folders are read-only. */
function machineFlags(folders: string[]) {
  const cards = PORTS.flatMap(({ name, mac, device, hub }) => [
    ["-netdev", `hubport,id=wire-${name},hubid=${hub}`],
    ["-device", `${device},id=${name},netdev=wire-${name},mac=${mac},romfile=`],
  ]);
  const shares = folders.map((folder, n) => [
    "-virtfs",
    `local,path=${folder.replaceAll(",", ",,")},mount_tag=host${n},security_model=none,` +
    "readonly=on,multidevs=remap",
  ]);
  const machine = "-nodefaults -no-reboot -display none -serial stdio -accel tcg -cpu max";
  return [...`${machine} -smp 2 -m 2048`.split(" "), ...cards.flat(), ...shares.flat()];
}

/** Shows what the guest prints, does what it asks, and gives the exit code of its tests. */
async function attend(qemu: Deno.ChildProcess, monitorPath: string) {
  using connections = new DisposableStack();
  let monitor: Deno.Conn | undefined, code: number | undefined;
  for await (const line of createInterface({ input: Readable.fromWeb(qemu.stdout as never) })) {
    const [word, first, second] = line.split(" ");
    if (word === EXIT_REPORT) code = Number(first);
    else if (word === CABLE_REQUEST) {
      monitor ??= connections.use(await Deno.connect({ transport: "unix", path: monitorPath }));
      await monitor.write(new TextEncoder().encode(`set_link ${first} ${second}\n`));
    } else if (line) console.log(line);
  }
  if (code === undefined) console.error("The guest ended before its tests did.");
  return code ?? 1;
}

async function main() {
  await installMissing({
    ...LAB_NEEDS,
    "qemu-system-x86": hasProgram("qemu-system-x86_64"),
    "busybox-static": `${hasProgram("busybox")} && ! ldd "$(command -v busybox)"`,
    ethtool: hasProgram("ethtool"),
  });
  const { image, modules } = await debianKernel(MODULES);
  // The guest can fetch nothing, and would take minutes to strip the types.
  await output([Deno.execPath(), "cache", TRIALS, `${ROOT}cli.ts`], ROOT);
  const { denoDir } = JSON.parse(await output([Deno.execPath(), "info", "--json"]));
  const folders = ["/usr", ROOT, denoDir, dirname(Deno.execPath())];

  using files = scratch();
  const script = initScript([...modules.keys()], folders, denoDir), monitor = files.path("monitor");
  const args = [
    ...machineFlags(folders),
    ...["-monitor", `unix:${monitor},server=on,wait=off`],
    ...["-kernel", image, "-initrd", await makeInitramfs(files, modules, script)],
    ...["-append", "console=ttyS0 loglevel=1 panic=-1 mitigations=off"],
  ];
  const qemu = new Deno.Command("qemu-system-x86_64", {
    args,
    stdin: "null",
    stdout: "piped",
    signal: AbortSignal.timeout(TIME_LIMIT_MS),
  }).spawn();
  return await attend(qemu, monitor);
}

if (Deno.build.os !== "linux" || Deno.build.arch !== "x86_64") {
  console.error("The guest runs this machine's own programs, so it must be Linux on x86-64.");
  Deno.exit(1);
}
Deno.exit(await main());
