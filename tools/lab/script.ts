// The shell script that builds the lab, holds it open, and clears it away.

/** The descriptor by which the holder keeps the device's namespace. */
export const DUT_DESCRIPTOR = 9;
const DUT_NAMESPACE = `/proc/self/fd/${DUT_DESCRIPTOR}`;

/** The holder's exit code when the user's own command failed. */
export const DUT_FAILED = 97;

// With IPv6 off nothing else talks, and with this MTU any frame passes.
const FUNCTIONS = `
silence() {
  for f in /proc/sys/net/ipv6/conf/*/disable_ipv6; do [ ! -w "$f" ] || echo 1 > "$f"; done
  for f in /proc/sys/net/bridge/bridge-nf-call-*; do [ ! -w "$f" ] || echo 0 > "$f"; done
  mount -t sysfs sysfs /sys 2>/dev/null || :
  ip link set lo up
}
await_link() {
  tries=0
  until ip -o link show dev "$1" | grep -q "state UP"; do
    [ $((tries += 1)) -lt \${2:-300} ] || { echo "$1 did not come up" >&2; exit 1; }
    sleep 0.01
  done
}`;

/** For a shell whose `$0` is a user's command, and whose `$1` is its folder. */
export const WITH_OWN_SYSFS = "mount -t sysfs sysfs /sys 2>/dev/null;";
export const IN_FOLDER = 'cd "$1" && exec sh -c "$0"';

const USUAL_PORTS = ["lab0", "lab1"];

const eachOf = (ports: readonly string[], line: (port: string, n: number) => string): string =>
  ports.map(line).join("\n");

const plainWire = (ports: readonly string[]): string => `
ip -batch - <<END
link add name ${ports[0]} mtu 65535 type veth peer name ${ports[1]} mtu 65535
${eachOf(ports, (port) => `link set dev ${port} up`)}
END
${eachOf(ports, (port) => `await_link ${port}`)}`;

// A bridge that learns swallows a two-sided capture, since both hosts seem to be on one port.
// A promiscuous one forwards copies: an original that waits in a queue counts against the sender's
// socket, and would slow the sender down as no real wire can.
const DUT_SETUP = `${FUNCTIONS}
silence
ip -batch - <<END
link add br0 mtu 65535 type bridge mcast_snooping 0 group_fwd_mask 0xfff8
link set dut0 master br0 up
link set dut1 master br0 up
link set dut0 type bridge_slave learning off
link set dut1 type bridge_slave learning off
link set br0 promisc on up
END
await_link dut0
await_link dut1`;

// An ordinary router, with IPv6. It has no neighbours to wait for, and it may reject every packet
// of a test: Linux would send only one ICMP error a second to each host.
const routerSetup = (ports: readonly string[]): string =>
  `${FUNCTIONS}
set_up() { [ ! -w "/proc/sys/net/$1" ] || echo "$2" > "/proc/sys/net/$1"; }
silence
set_up ipv4/icmp_ratemask 0
set_up ipv6/icmp/ratelimit 0
set_up ipv6/icmp/ratemask ""
for port in all default ${ports.join(" ")}; do
  set_up "ipv6/conf/$port/accept_dad" 0
  set_up "ipv6/conf/$port/router_solicitations" 0
done
set_up ipv6/conf/all/disable_ipv6 0
${eachOf(ports, (port) => `ip link set dev ${port} up`)}
${eachOf(ports, (port) => `await_link ${port}`)}`;

/** Stands in where more than two ports have no device. */
const plainSwitch = (ports: readonly string[]): string =>
  `ip link add name switch.0 mtu 65535 up type bridge mcast_snooping 0
${eachOf(ports, (port) => `ip link set dev ${port} master switch.0`)}`;

const wireThroughDut = (ports: readonly string[], peers: readonly string[]): string => `
in_dut() { nsenter --net=${DUT_NAMESPACE} unshare --mount "$@"; }
${
  eachOf(ports, (port, n) => {
    const peer = `name ${peers[n]} mtu 65535 netns ${DUT_NAMESPACE}`;
    return `ip link add name ${port} mtu 65535 up type veth peer ${peer}`;
  })
}
in_dut sh -ec "$2"
${eachOf(ports, (port) => `await_link ${port}`)}
in_dut env PKTKIT_LAB="$own_network" sh -c '${WITH_OWN_SYSFS} ${IN_FOLDER}' "$1" "$3" </dev/null >&3 2>&3 || exit ${DUT_FAILED}
# The command may have taken a port down, for a moment or for good.
for port in ${ports.join(" ")}; do (await_link $port 20) 2>/dev/null || :; done
# Until it has checked its new IPv6 addresses, a router asks for no neighbour.
in_dut sh -c 'for n in $(seq 60); do ip -6 address show tentative -dadfailed | grep -q LOWER_UP || break; sleep 0.05; done' || :`;

// Whatever is in the two namespaces was started there, and they cannot go while it lives. That is
// so only if ours is new, and /proc numbers processes as `kill` does, so both are checked first. The
// holder's input ends when its parent does, however that happens.
const holder = (wire: string): string =>
  `${FUNCTIONS}
clear_away() {
  for p in /proc/[0-9]*; do
    if [ "$p" != /proc/$$ ] && { [ "$p/ns/net" -ef /proc/self/ns/net ] || [ "$p/ns/net" -ef ${DUT_NAMESPACE} ]; }
    then kill -KILL "\${p#/proc/}" 2>/dev/null || :
    fi
  done
  # The device's command may have made namespaces of its own. What it started there has this mark.
  for p in $(grep -lzxF "PKTKIT_LAB=$own_network" /proc/[0-9]*/environ 2>/dev/null); do
    p=\${p#/proc/}; kill -KILL "\${p%/environ}" 2>/dev/null || :
  done
}
own_network=$(readlink /proc/self/ns/net)
[ "$own_network" != "$OUTER_NETWORK" ] || { echo "no namespace was made"; exit 1; }
if [ /proc/self -ef /proc/$$ ]; then trap clear_away EXIT; fi
trap 'exit 130' INT TERM HUP
silence
${wire}
trap '' INT TERM HUP PIPE
echo ready
read -r _ || :`;

/**
 * The arguments of the shell that makes the namespaces and stays in them. It prints `ready`, or the
 * reason why not, on standard output; what `dut` prints goes to standard error.
 */
export function holderArguments(ownUser: boolean, wiring: Wiring): string[] {
  const start = 'export OUTER_NETWORK="$(readlink /proc/self/ns/net)"; exec "$@" 3>&2 2>&1';
  const unshare = ["unshare", "--net", "--mount", ...ownUser ? ["--map-root-user"] : []];
  return ["-c", start, "sh", ...unshare, ...holderCommand(wiring)];
}

interface Wiring {
  dut?: string;
  folder?: string;
  /** Names that need no quoting. */
  ports?: readonly string[];
}

function holderCommand({ dut, folder = ".", ports: named }: Wiring): string[] {
  const ports = named ?? USUAL_PORTS;
  if (dut === undefined && ports.length === 2) return ["sh", "-ec", holder(plainWire(ports))];
  // The first namespace becomes the device's, and the holder moves on into a second.
  const moveOn = `exec ${DUT_DESCRIPTOR}</proc/self/ns/net; exec unshare --net "$@"`;
  const wire = wireThroughDut(ports, named ?? ["dut0", "dut1"]);
  const setUp = named ? routerSetup(named) : DUT_SETUP;
  const inner = ["sh", "-ec", holder(wire), "sh", dut ?? plainSwitch(ports), setUp, folder];
  return ["sh", "-ec", moveOn, "sh", ...inner];
}
