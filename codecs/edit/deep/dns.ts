// The addresses in the records of DNS: A, AAAA, and the hints of SVCB and HTTPS (RFC 9460 §7.3).

import * as wire from "../../protocols/application/dns/wire.ts";
import { OptionCursor } from "../../protocols/common/option_cursor.ts";
import { type Hosts, IPV4_ADDRESS_SIZE, IPV6_ADDRESS_SIZE, NAMED } from "./hosts.ts";

const { A, AAAA } = wire.CLASSIC_TYPES;
const SVCB = 64, HTTPS = 65, PRIORITY_SIZE = 2, IPV4_HINT = 4, IPV6_HINT = 6;

const entries = new wire.Entries(), parameter = new OptionCursor(2);

export function isDnsPort(port: number): boolean {
  return port === wire.DNS_PORT || port === wire.MDNS_PORT || port === wire.LLMNR_PORT;
}

/** Maps what is there of the message in `at..end`, and says whether it was whole. */
export function mapDns(hosts: Hosts, at: number, end: number): boolean {
  if (at + wire.HEADER_SIZE > end) return false;
  for (entries.start(hosts.bytes, at, end); entries.next();) {
    if (!entries.sound || entries.after > end) return false;
    if (entries.section === wire.QUESTIONS) continue;
    if ((entries.class & ~wire.MULTICAST_FLAG) !== wire.INTERNET) continue;
    const { type, data, after } = entries;
    if (type === A) hosts.ips(data, after, IPV4_ADDRESS_SIZE, NAMED);
    else if (type === AAAA) hosts.ips(data, after, IPV6_ADDRESS_SIZE, NAMED);
    else if (type === SVCB || type === HTTPS) mapHints(hosts, data, after);
  }
  return true;
}

function mapHints(hosts: Hosts, at: number, end: number): void {
  const first = wire.afterName(hosts.bytes, at + PRIORITY_SIZE, end);
  if (first === wire.STOP) return;
  for (parameter.start(hosts.bytes, first, end); parameter.next() && parameter.fits;) {
    const { code, value, after } = parameter;
    if (code === IPV4_HINT) hosts.ips(value, after, IPV4_ADDRESS_SIZE, NAMED);
    if (code === IPV6_HINT) hosts.ips(value, after, IPV6_ADDRESS_SIZE, NAMED);
  }
}

function isOneMessage(bytes: Uint8Array, at: number, end: number): boolean {
  if (at + wire.HEADER_SIZE > end) return false;
  for (entries.start(bytes, at, end); entries.next();) if (!entries.sound) return false;
  return entries.after === end;
}

/**
 * The same for a TCP segment. It may start anywhere in a message, so only what proves to be a whole
 * one is touched. A message's length may have come in a segment of its own.
 */
export function mapDnsSegment(hosts: Hosts, at: number, end: number): boolean {
  while (at + wire.LENGTH_PREFIX_SIZE < end) {
    const message = at + wire.LENGTH_PREFIX_SIZE, after = message + hosts.view.getUint16(at);
    if (after > end || !isOneMessage(hosts.bytes, message, after)) {
      return isOneMessage(hosts.bytes, at, end) && mapDns(hosts, at, end);
    }
    mapDns(hosts, message, after);
    at = after;
  }
  return true;
}
