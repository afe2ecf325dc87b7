import { OptionError, quote } from "../../codecs/base/errors.ts";

export const MAX_PORTS = 16;
/** In the lab it names an interface, and stands in a shell script. */
const PORT_NAME = /^(?!(lo|all|default)$)[A-Za-z][\w-]{0,14}$/;

export function checkPortNames(names: readonly string[]): void {
  if (names.length < 1 || names.length > MAX_PORTS || new Set(names).size < names.length) {
    throw new OptionError("ports", `expected from 1 to ${MAX_PORTS} ports, each with its own name`);
  }
  const wrong = names.find((name) => !PORT_NAME.test(name));
  if (wrong === undefined) return;
  const rule = "a letter and up to 14 letters, digits, - and _, but not lo, all or default";
  throw new OptionError("ports", `${quote(wrong)} cannot name a port: use ${rule}`);
}
