// Installs the Debian packages that the demo, the tests or the benchmark need.

const PATH = `${Deno.env.get("PATH")}:/usr/local/sbin:/usr/sbin:/sbin`;

/** Debian packages, each with a shell test that passes when it is there. */
export type Needs = Record<string, string>;

export const hasProgram = (name: string): string => `command -v ${name}`;

/** What the lab and a firewall in it need. */
export const LAB_NEEDS: Needs = {
  "libpcap0.8": "ldconfig -p | grep -q libpcap",
  "iproute2": hasProgram("ip"),
  "util-linux": hasProgram("unshare"),
  "nftables": hasProgram("nft"),
};

async function succeeds(script: string, output: "null" | "inherit" = "null"): Promise<boolean> {
  const options = { env: { PATH }, stdout: "null", stderr: output } as const;
  return (await new Deno.Command("sh", { args: ["-c", script], ...options }).spawn().status)
    .success;
}

/** Installs what is missing, saying so first; or prints the command that would, and exits. */
export async function installMissing(needs: Needs): Promise<void> {
  const missing: string[] = [];
  for (const [name, test] of Object.entries(needs)) if (!await succeeds(test)) missing.push(name);
  if (missing.length === 0) return;
  const sudo = Deno.uid() === 0 ? "" : "sudo ";
  const install = `${sudo}apt-get update && ${sudo}env DEBIAN_FRONTEND=noninteractive ` +
    `apt-get install -y --no-install-recommends ${missing.join(" ")}`;
  const allowed = !sudo ||
    await succeeds(Deno.stdin.isTerminal() ? hasProgram("sudo") : "sudo -n true");
  if (allowed && await succeeds(hasProgram("apt-get"))) {
    console.error(`Installing missing system packages: ${install}`);
    if (await succeeds(install, "inherit")) return;
  }
  console.error(`System packages are missing. On Debian or Ubuntu, run: ${install}`);
  Deno.exit(1);
}
