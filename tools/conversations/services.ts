// Services as people write them: `tcp/443`, `udp/5000-5010`, `ping`.

import { OptionError, quote } from "../../codecs/base/errors.ts";
import { IP_TCP, IP_UDP } from "../../codecs/protocols/numbers.ts";
import { PING } from "./arrival.ts";

export interface Service {
  readonly protocol: number;
  /** It is 0 for ping. */
  readonly port: number;
}

/** The ports of one protocol from `first` to `last`. */
export interface ServiceRange {
  protocol: number;
  first: number;
  last: number;
}

export const LAST_PORT = 0xffff;
const SERVICE = /^(tcp|udp)\s*\/\s*(?:\*|(\d+)(?:\s*(?:-|\.\.)\s*(\d+))?)$/i;

export function parseServiceRange(option: string, text: string): ServiceRange {
  if (/^ping$/i.test(text.trim())) return { protocol: PING, first: 0, last: 0 };
  const [, name, from, to] = SERVICE.exec(text.trim()) ?? [];
  const first = Number(from ?? 1), last = Number(to ?? from ?? LAST_PORT);
  if (name && first >= 1 && first <= last && last <= LAST_PORT) {
    return { protocol: name.toLowerCase() === "tcp" ? IP_TCP : IP_UDP, first, last };
  }
  const forms = name ? "ports run upwards from 1 to 65535" : "write tcp/443, udp/53 or ping";
  throw new OptionError(option, `${quote(text)} is not a service: ${forms}`);
}

export function parseService(option: string, text: string): Service {
  const { protocol, first, last } = parseServiceRange(option, text);
  if (first === last) return { protocol, port: first };
  throw new OptionError(option, "a conversation has one port; a matrix takes ranges");
}

export function formatServiceRange({ protocol, first, last }: ServiceRange): string {
  if (protocol === PING) return "ping";
  return `${protocol === IP_TCP ? "tcp" : "udp"}/${first}${last > first ? `-${last}` : ""}`;
}

export function formatService({ protocol, port }: Service): string {
  return formatServiceRange({ protocol, first: port, last: port });
}
