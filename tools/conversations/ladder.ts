// A connection's packets as a ladder between its two ends.

import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import { ACK, FIN, RST, SYN } from "../../codecs/protocols/transport/tcp.ts";
import { counted } from "../core/values/figures.ts";
import { formatIp } from "../hosts/options.ts";
import { PING } from "./arrival.ts";
import * as connections from "./connection.ts";
import type { Ladder, Rung } from "./results.ts";

const { ARRIVED, AT_CLIENT, DAMAGED, EVENT_BITS, GAP, ICMP_ERROR } = connections;
type Connection = connections.Connection;

const FLAG_NAMES = [[SYN, "SYN"], [FIN, "FIN"], [RST, "RST"], [ACK, "ACK"]] as const;
const MOST_RUNGS = 24, FIRST_RUNGS = 6;
/** By the version of IP, and then by type and code, or by type alone. */
const ERROR_NAMES: Record<number, Record<string, string>> = {
  4: {
    "3/0": "network unreachable",
    "3/1": "host unreachable",
    "3/3": "port unreachable",
    "3/4": "fragmentation needed",
    "3/9": "network prohibited",
    "3/10": "host prohibited",
    "3/13": "prohibited",
    "3": "unreachable",
    "11": "time exceeded",
  },
  6: {
    "1/0": "no route",
    "1/1": "prohibited",
    "1/3": "address unreachable",
    "1/4": "port unreachable",
    "1": "unreachable",
    "2": "packet too big",
    "3": "time exceeded",
  },
};

function nameOf(mark: number, towards: Rung["towards"], { script, client }: Connection): string {
  const flags = mark & 0xff, size = mark >> 8;
  if (flags === ICMP_ERROR) {
    const names = ERROR_NAMES[client!.path.ipVersion], type = size >> 8, code = size & 0xff;
    return `ICMP ${names[`${type}/${code}`] ?? names[type] ?? `type ${type}, code ${code}`}`;
  }
  if (script.protocol === PING) return towards === "server" ? "echo request" : "echo reply";
  if (script.protocol !== IP_TCP) return `UDP, ${counted(size, "byte")}`;
  const names = FLAG_NAMES.filter(([flag]) => flags & flag).map(([, name]): string => name);
  return [...names, ...size > 0 ? [counted(size, "byte")] : []].join(", ");
}

function rungsOf(connection: Connection): Rung[] {
  const rungs: Rung[] = [], { hasServer } = connection.terms;
  const recent = connection.events.slice(connection.events.lastIndexOf(GAP) + 1);
  for (const event of recent) {
    const isArrival = (event & ARRIVED) !== 0;
    const towards = ((event & AT_CLIENT) !== 0) === isArrival ? "client" : "server";
    const packet = nameOf(event >> EVENT_BITS, towards, connection);
    const alike = rungs.filter((rung) => rung.towards === towards && rung.packet === packet);
    // A packet repeats one that has not arrived, or its side's last.
    const last = rungs.findLast((rung) => rung.towards === towards && rung.sent > 0);
    let rung = isArrival
      ? alike.find(({ sent, arrived = 0 }) => arrived < sent) ?? alike.find(({ sent }) => !sent)
      : alike.find((one) => one.sent > 0 && (one.arrived === 0 || one === last));
    if (!rung) {
      rung = { towards, packet, sent: 0, arrived: hasServer || isArrival ? 0 : undefined };
      rungs.push(rung);
    }
    if (isArrival) rung.arrived!++;
    else rung.sent++;
    if (event & DAMAGED) rung.damaged = true;
  }
  if (rungs.length > MOST_RUNGS) rungs.splice(FIRST_RUNGS, rungs.length - MOST_RUNGS);
  return rungs;
}

function endingOf({ client, server, terms }: Connection): string {
  const { state, hasData } = client!;
  const isImpostor = terms.hasServer && !server;
  if (isImpostor && hasData) return "the client got a reply, but not from the server's port";
  if (state === connections.GARBLED || server?.state === connections.GARBLED) {
    return "what arrived is not what was sent, or is too big for the path";
  }
  if (state === connections.REFUSED) {
    return hasData ? "it was closed or reset too early" : "the client was reset or refused";
  }
  if (state === connections.SILENT) return `nothing more came for ${terms.timeoutMs / 1000} s`;
  return isImpostor ? "the client got an answer, but not from the server's port" : "it completed";
}

function endpoint(address: Uint8Array, port: number, { script }: Connection): string {
  const text = formatIp(address);
  if (script.protocol === PING) return text;
  return address.length === 4 ? `${text}:${port}` : `[${text}]:${port}`;
}

export function ladderOf(connection: Connection): Ladder {
  const { path, localPort, remotePort } = connection.client!, far = connection.server;
  const client = endpoint(path.local, localPort, connection);
  const server = endpoint(path.remote, remotePort, connection);
  const seen = far && [
    endpoint(far.path.remote, far.remotePort, connection),
    endpoint(far.path.local, far.localPort, connection),
  ].join(" > ");
  const translated = seen === `${client} > ${server}` ? undefined : seen;
  return { client, server, translated, rungs: rungsOf(connection), ending: endingOf(connection) };
}
