// Routers for the tests of hosts and conversations, as shell commands for the lab.

export const ZONES = { lan: 1, wan: 2, dmz: 3 };
export type Zone = keyof typeof ZONES;

/** Hosts at .1 and ::1 of each zone, with the router at .254 and ::fe. */
export function portsOf(zones: Zone[], { ipv6 = false } = {}) {
  return Object.fromEntries(zones.map((zone) => {
    const n = ZONES[zone];
    return [zone, {
      address: [`10.${n}.0.1/24`, ...ipv6 ? [`fd0${n}::1/64`] : []],
      gateway: [`10.${n}.0.254`, ...ipv6 ? [`fd0${n}::fe`] : []],
    }];
  }));
}

export function router(zones: Zone[], ...commands: string[]) {
  const addresses = zones.flatMap((zone) => [
    `address add 10.${ZONES[zone]}.0.254/24 dev ${zone}`,
    `address add fd0${ZONES[zone]}::fe/64 dev ${zone}`,
  ]);
  return [
    "set -e",
    `printf '${addresses.join("\\n")}\\n' | ip -batch -`,
    "echo 1 > /proc/sys/net/ipv4/ip_forward; echo 1 > /proc/sys/net/ipv6/conf/all/forwarding",
    ...commands,
  ].join("\n");
}

let tables = 0;

export function chain(hook: string, rules: string[], { type = "filter", family = "inet" } = {}) {
  const head = `type ${type} hook ${hook} priority ${type === "nat" ? -100 : 0}`;
  return `nft 'table ${family} t${tables++} { chain c { ${[head, ...rules].join("; ")}; }; }'`;
}

export const forward = (...rules: string[]) => chain("forward", rules);
export const nat = (hook: string, ...rules: string[]) => chain(hook, rules, { type: "nat" });
export const TRACKED = ["ct state established,related accept", "ct state invalid drop"];
export const MASQUERADE = nat("postrouting", "oifname wan masquerade random");
