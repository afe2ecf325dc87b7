// Gives each packet that comes to a host to the end that it is for, and opens the servers' ends.

import { viewOf } from "../../codecs/base/bytes.ts";
import { Draft } from "../../codecs/edit/draft.ts";
import { Defragmenter } from "../../codecs/flows/defragmenter.ts";
import { FlowKey } from "../../codecs/flows/key.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { soundness, WRONG } from "../../codecs/matching/checksums.ts";
import { Innermost } from "../../codecs/matching/innermost.ts";
import type { Batch } from "../../codecs/packets/batch.ts";
import { ABSENT } from "../../codecs/packets/layout.ts";
import { ETHERNET_SRC, ETHERNET_TYPE } from "../../codecs/protocols/link/ethernet.ts";
import * as icmp from "../../codecs/protocols/network/icmp_header.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import { addressSize, destinationAt, icmpTypeOf, sourceAt } from "../hosts/echo.ts";
import type { Host } from "../hosts/host.ts";
import { holds } from "../hosts/options.ts";
import { Arrival } from "./arrival.ts";
import { ARRIVED, type Connection, DAMAGED, End, ICMP_ERROR, REFUSED } from "./connection.ts";
import { serialIn } from "./datagram_end.ts";
import { isParked, NO_PLACE } from "./end_table.ts";
import { Path } from "./path.ts";
import type { Route } from "./route.ts";
import { groupOf, type Switchboard } from "./switchboard.ts";

const UNREACHABLE = 3, FRAGMENTATION_NEEDED = 4, SOURCE_QUENCH = 4, REDIRECT = 5, TOO_BIG_V6 = 2;
const UNREACHABLE_V6 = 1, NO_ROUTE = 0, TIME_EXCEEDED = 11, TIME_EXCEEDED_V6 = 3;
/** RFC 791 and RFC 8200. */
const SMALLEST_MTU: Record<number, number> = { 4: 576, 6: 1280 };
const MOST_PATHS = 1 << 16;

export class Reception {
  #arrival = new Arrival();
  #key = new FlowKey();
  #innermost = new Innermost();
  #quote = new Draft();
  #whole = new Draft();
  #defragmenter = new Defragmenter();
  /** The servers' paths, by a sum of their addresses. */
  #paths = new Map<number, Path>();

  constructor(readonly board: Switchboard, readonly hasStreams: boolean) {}

  /** The hosts' taker. */
  take(batch: Batch, i: number, packet: Draft, host: Host): boolean {
    if (packet.fragment) return this.#takeFragment(batch, i, packet, host);
    const arrival = this.#arrival, { board } = this;
    if (!arrival.read(packet)) {
      return this.#takeError(packet, host) || this.#takeTunnelled(batch, i, host);
    }
    arrival.time = board.hosts.loop.clock.ofStamp(batch.seconds[i], batch.nanos[i]);
    const place = board.table.placeOf(this.#key.of(packet, packet.view, packet.end));
    const far = place === NO_PLACE ? undefined : board.table.at(place ^ 1);
    if (isParked(far) && !board.recheck) return true;
    const receiver = isParked(far) ? board.wake(place ^ 1) : far;
    if (receiver && !isAnotherSyn(arrival, receiver)) {
      this.#deliver(batch, i, packet, host, receiver);
      return true;
    }
    const entry = board.table.at(place), sender = entry instanceof End ? entry : undefined;
    const connection = arrival.canOpen ? this.#openedBy(arrival, sender) : undefined;
    if (connection) this.#open(batch, i, packet, host, connection);
    else if (sender?.isClient) this.#isMeantFor(host, sender.connection);
    else if (arrival.canOpen && !sender && this.#guess(batch, i, packet, host)) {
      // What was only guessed to be ours may be a stream's too.
      return !this.hasStreams;
    }
    return connection !== undefined || entry !== undefined || this.#takeTunnelled(batch, i, host);
  }

  /** No host of ours would take such a packet, but it has still come through, or leaked. */
  #takeTunnelled(batch: Batch, i: number, host: Host): boolean {
    const { packet, outer } = this.#innermost.of(batch, i), { table } = this.board;
    if (packet === outer || packet.ipVersion === 0 || !this.#arrival.read(packet)) return false;
    const entry = table.at(table.placeOf(this.#key.of(packet, packet.view, packet.end)));
    const sender = entry instanceof End ? entry : undefined;
    const connection = sender?.connection ?? this.#openedBy(this.#arrival, undefined);
    if (!connection) return false;
    if (this.#isMeantFor(host, connection)) connection.cameInTunnel = true;
    return true;
  }

  /** The fragments go on to the streams' verifier, which makes its own datagrams of them. */
  #takeFragment(batch: Batch, i: number, packet: Draft, host: Host): false {
    if (!this.#defragmenter.add(batch, i, packet, host.index)) return false;
    const { whole } = this.#defragmenter;
    this.#whole.use(whole);
    this.#whole.open(whole, 0, LINK_ETHERNET);
    if (!this.#whole.fragment) this.take(whole, 0, this.#whole, host);
    return false;
  }

  #deliver(batch: Batch, i: number, packet: Draft, host: Host, end: End): void {
    const arrival = this.#arrival, group = groupOf(end.connection);
    if (end.path.host !== host) return group.leakedAt(host);
    if (!end.isClient) group.serverGot(batch, i);
    const isDamaged = soundness(packet, WRONG) !== 0 ||
      !host.takesFrame(packet.bytes, packet.start);
    end.note(arrival.flags, arrival.size, isDamaged ? ARRIVED | DAMAGED : ARRIVED);
    if (!isDamaged) end.receive(arrival);
  }

  /** Known by its serial number, which NAT leaves alone, or else by its addresses and ports. */
  #openedBy(arrival: Arrival, sender: End | undefined): Connection | undefined {
    const serial = arrival.protocol === IP_TCP ? arrival.seq : serialIn(arrival);
    const tagged = serial === undefined ? undefined : this.board.bySerial.get(serial);
    if (tagged?.script.protocol === arrival.protocol) return tagged;
    return sender?.isClient ? sender.connection : undefined;
  }

  /** It counts a leak if not. A reply that comes home under a wrong address is none. */
  #isMeantFor(host: Host, connection: Connection): boolean {
    const group = groupOf(connection), { from, to } = group.plan.route;
    if (host !== to && !(host === from && connection.server)) group.leakedAt(host);
    return host === to;
  }

  #guess(batch: Batch, i: number, packet: Draft, host: Host): boolean {
    const source = sourceAt(packet);
    const isFrom = ({ client }: Connection): boolean =>
      client!.path.ipVersion === packet.ipVersion &&
      holds(packet.bytes, source, client!.path.local);
    const connection = this.board.guesses.guess(this.#arrival, host, isFrom);
    if (!connection) return false;
    connection.isGuess = true;
    this.#open(batch, i, packet, host, connection);
    return true;
  }

  #open(batch: Batch, i: number, packet: Draft, host: Host, connection: Connection): void {
    if (!this.#isMeantFor(host, connection)) return;
    const { board } = this, { srcPort: remotePort, dstPort: localPort, seq, time } = this.#arrival;
    const path = this.#pathBack(packet, host);
    const seat = { surroundings: board, connection, path, localPort, remotePort, isClient: false };
    const server = board.seat(seat);
    server.opening = seq;
    if (!connection.server) connection.startedAt += board.wallTime - time;
    connection.server = server;
    this.#deliver(batch, i, packet, host, server);
  }

  #pathBack(packet: Draft, host: Host): Path {
    const { bytes, view, start, ipVersion } = packet, size = addressSize(ipVersion);
    const source = sourceAt(packet), destination = destinationAt(packet);
    let sum = host.index;
    for (let at = source; at < destination + size; at += 4) {
      sum = Math.imul(sum, 0x01000193) + view.getInt32(at) | 0;
    }
    const known = this.#paths.get(sum);
    const fits = known?.host === host && known.ipVersion === ipVersion &&
      holds(bytes, source, known.remote) && holds(bytes, destination, known.local);
    if (fits) return known;
    const remote = bytes.slice(source, source + size), gateway = host.gatewayTo(remote);
    const local = bytes.slice(destination, destination + size);
    const sender = bytes.slice(start + ETHERNET_SRC, start + ETHERNET_TYPE);
    const path = new Path(host, gateway ? host.neighbour(gateway).mac : sender, local, remote);
    host.used.add(viewOf(local), 0, ipVersion);
    if (this.#paths.size === MOST_PATHS) this.#paths.clear();
    this.#paths.set(sum, path);
    return path;
  }

  /** The end whose packet an ICMP error quotes. */
  #quotedBy(packet: Draft): End | undefined {
    const { bytes, view, transport, dataEnd, etherType } = packet, quote = this.#quote;
    quote.etherType = etherType;
    quote.locateFrom(bytes, transport + icmp.ICMP_SIZE, dataEnd, dataEnd);
    if (quote.ipVersion === 0) return undefined;
    const entry = this.board.table.at(this.board.table.placeOf(this.#key.of(quote, view, dataEnd)));
    return entry instanceof End ? entry : undefined;
  }

  #takeError(packet: Draft, host: Host): boolean {
    const { bytes, view, transport, ipVersion } = packet, type = icmpTypeOf(packet);
    if (type === ABSENT || !icmp.quotesPacket(type, ipVersion === 4)) return false;
    const end = this.#quotedBy(packet), code = bytes[transport + icmp.ICMP_CODE];
    if (!end) return false;
    const isAdvice = ipVersion === 4 && (type === REDIRECT || type === SOURCE_QUENCH);
    if (end.path.host !== host || isAdvice) return true;
    end.note(ICMP_ERROR, type << 8 | code, ARRIVED);
    const isTooBig = ipVersion === 4
      ? type === UNREACHABLE && code === FRAGMENTATION_NEEDED
      : type === TOO_BIG_V6;
    if (!isTooBig) {
      groupOf(end.connection).plan.route.complaint ??= complaintOf(ipVersion, type, code);
      end.finish(REFUSED);
      return true;
    }
    const mtu = Math.max(SMALLEST_MTU[ipVersion], view.getUint16(transport + icmp.ICMP_SEQUENCE));
    if (mtu >= end.path.mtu && end.connection.script.protocol === IP_TCP) return true;
    end.path.mtu = Math.min(end.path.mtu, mtu);
    end.tooBig();
    return true;
  }
}

function complaintOf(ipVersion: number, type: number, code: number): Route["complaint"] {
  const isV4 = ipVersion === 4;
  if (type === (isV4 ? TIME_EXCEEDED : TIME_EXCEEDED_V6)) return "time exceeded";
  if (type === (isV4 ? UNREACHABLE : UNREACHABLE_V6) && code === NO_ROUTE) return "no route";
}

/** A NAT may give the ports of a connection that has just closed to a new one. */
function isAnotherSyn({ canOpen, protocol, seq }: Arrival, end: End): boolean {
  return canOpen && protocol === IP_TCP && !end.isClient && seq !== end.opening;
}
