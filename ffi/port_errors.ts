// One wording for why a port cannot be used, whichever way it was tried.

import { DeviceError, quote } from "../codecs/errors.ts";

export function noSuchPort(name: string): DeviceError {
  return new DeviceError(`there is no interface ${quote(name)}; pktkit dump -D lists them`);
}

export function portIsDown(name: string): DeviceError {
  return new DeviceError(`interface ${quote(name)} is down; bring it up with ip link set … up`);
}

export function portVanished(name: string): DeviceError {
  return new DeviceError(`interface ${quote(name)} disappeared`);
}

export function notPermitted(name: string): DeviceError {
  return new DeviceError(
    `no permission to use interface ${
      quote(name)
    }: run as root, with CAP_NET_RAW, or inside pktkit lab`,
  );
}
