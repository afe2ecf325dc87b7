// One wording for why a port cannot be used, whichever way it was tried.

import { DeviceError, quote } from "../codecs/base/errors.ts";

const [BRING_UP, GET_ACCESS] = Deno.build.os === "darwin"
  ? ["ifconfig … up", "run as root, or with access to /dev/bpf*"]
  : ["ip link set … up", "run as root, with CAP_NET_RAW, or inside pktkit lab"];

export function noSuchPort(name: string): DeviceError {
  return new DeviceError(`there is no interface ${quote(name)}; pktkit dump -D lists them`);
}

export function portIsDown(name: string): DeviceError {
  return new DeviceError(`interface ${quote(name)} is down; bring it up with ${BRING_UP}`);
}

export function portVanished(name: string): DeviceError {
  return new DeviceError(`interface ${quote(name)} disappeared`);
}

export function notPermitted(name: string): DeviceError {
  return new DeviceError(`no permission to use interface ${quote(name)}: ${GET_ACCESS}`);
}
