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
  until ip -o link show "$1" | grep -q "state UP"; do
    [ $((tries += 1)) -lt \${2:-300} ] || { echo "$1 did not come up" >&2; exit 1; }
    sleep 0.01
  done
}`;

const PLAIN_WIRE = `
ip -batch - <<END
link add lab0 mtu 65535 type veth peer name lab1 mtu 65535
link set lab0 up
link set lab1 up
END
await_link lab0
await_link lab1`;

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

const WIRE_THROUGH_DUT = `
in_dut() { nsenter --net=${DUT_NAMESPACE} unshare --mount "$@"; }
for i in 0 1; do
  ip link add lab$i mtu 65535 up type veth peer name dut$i mtu 65535 netns ${DUT_NAMESPACE}
done
in_dut sh -ec "$2"
await_link lab0
await_link lab1
in_dut sh -c 'mount -t sysfs sysfs /sys 2>/dev/null; cd "$1" && exec sh -c "$0"' "$1" "$3" </dev/null >&3 2>&3 || exit ${DUT_FAILED}
# The command may have taken a port down, for a moment or for good.
for port in lab0 lab1; do (await_link $port 20) 2>/dev/null || :; done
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
}
[ "$(readlink /proc/self/ns/net)" != "$OUTER_NETWORK" ] || { echo "no namespace was made"; exit 1; }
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
export function holderArguments(
  ownUser: boolean,
  dut: string | undefined,
  folder: string,
): string[] {
  const start = 'export OUTER_NETWORK="$(readlink /proc/self/ns/net)"; exec "$@" 3>&2 2>&1';
  const unshare = ["unshare", "--net", "--mount", ...ownUser ? ["--map-root-user"] : []];
  return ["-c", start, "sh", ...unshare, ...holderCommand(dut, folder)];
}

function holderCommand(dut: string | undefined, folder: string): string[] {
  if (dut === undefined) return ["sh", "-ec", holder(PLAIN_WIRE)];
  // The first namespace becomes the device's, and the holder moves on into a second.
  const moveOn = `exec ${DUT_DESCRIPTOR}</proc/self/ns/net; exec unshare --net "$@"`;
  return [
    "sh",
    "-ec",
    moveOn,
    "sh",
    "sh",
    "-ec",
    holder(WIRE_THROUGH_DUT),
    "sh",
    dut,
    DUT_SETUP,
    folder,
  ];
}
