// The ends of all connections, found by their packets' addresses and ports.

import { FlowKey, ID } from "../../codecs/flows/key.ts";
import { FlowTable, MAX_CAPACITY, NO_SLOT } from "../../codecs/flows/table.ts";
import { longer } from "../../codecs/matching/growth.ts";
import { ECHO_REPLY, ECHO_REQUEST, icmpProtocol } from "../hosts/echo.ts";
import { PING } from "./arrival.ts";
import { End, type Parkable, PARKED_WORDS, type Seat } from "./connection.ts";
import type { Path } from "./path.ts";

export const NO_PLACE = -1;
/** A parked end has its own words, and then these. */
const LOCAL_PORT = PARKED_WORDS, REMOTE_PORT = LOCAL_PORT + 1, ROW_WORDS = REMOTE_PORT + 1;

/** What the parked ends on one path have in common. */
export interface Berth {
  readonly isBerth: true;
  path: Path;
  isClient: boolean;
}

/**
 * Each direction of a flow has a place, for the end that sends in it. Without NAT a connection's two
 * ends share a flow. An end that is parked keeps its place, and only a few words besides.
 */
export class EndTable {
  #flows = new FlowTable({ capacity: MAX_CAPACITY });
  #key = new FlowKey();
  #places: (End | Berth | undefined)[] = [];
  #parked = new Int32Array(0);
  #berths = new Map<Path, Berth>();

  /** The place of the end that sends packets with this key. `place ^ 1` is that of their receiver. */
  placeOf(key: FlowKey): number {
    const slot = this.#flows.find(key);
    return slot === NO_SLOT ? NO_PLACE : 2 * slot + this.#flows.side;
  }

  at(place: number): End | Berth | undefined {
    return place < 0 ? undefined : this.#places[place];
  }

  get length(): number {
    return this.#places.length;
  }

  #keyOf(path: Path, protocol: number, local: number, remote: number, isClient: boolean): FlowKey {
    const { headers, addresses, ipVersion } = path, key = this.#key;
    if (protocol !== PING) {
      return key.setAddresses(headers, addresses, ipVersion, protocol).setPorts(local, remote);
    }
    key.setAddresses(headers, addresses, ipVersion, icmpProtocol(ipVersion));
    key.setPorts(ECHO_REQUEST[ipVersion], ECHO_REPLY[ipVersion]);
    if (!isClient) key.setPorts(key.dstPort, key.srcPort);
    key.words[ID] = isClient ? local : remote;
    return key;
  }

  isFree(path: Path, protocol: number, clientPort: number, serverPort: number): boolean {
    return this.placeOf(this.#keyOf(path, protocol, clientPort, serverPort, true)) === NO_PLACE;
  }

  /** It takes the place of any end that was there. */
  add(end: End): void {
    const { path, localPort, remotePort, isClient, connection } = end;
    const key = this.#keyOf(path, connection.script.protocol, localPort, remotePort, isClient);
    const known = this.placeOf(key);
    end.place = known === NO_PLACE ? 2 * this.#flows.add(key) : known;
    while (this.#places.length <= (end.place | 1)) this.#places.push(undefined);
    this.#places[end.place] = end;
  }

  remove(end: End): void {
    const { place } = end;
    if (this.#places[place] !== end) return;
    this.#places[place] = undefined;
    if (this.#places[place ^ 1] === undefined) this.#flows.remove(place >> 1);
  }

  park(end: Parkable): void {
    const { place, path, isClient } = end, at = place * ROW_WORDS;
    if (this.#places[place] !== end) return;
    if (at >= this.#parked.length) {
      this.#parked = longer(this.#parked, 2 * this.#flows.rows * ROW_WORDS);
    }
    end.save(this.#parked, at);
    this.#parked[at + LOCAL_PORT] = end.localPort;
    this.#parked[at + REMOTE_PORT] = end.remotePort;
    if (!this.#berths.has(path)) this.#berths.set(path, { isBerth: true, path, isClient });
    this.#places[place] = this.#berths.get(path);
  }

  /** Makes the end that is parked at a place again. */
  revive(place: number, seat: Pick<Seat, "surroundings" | "connection">): Parkable {
    const { path, isClient } = this.#places[place]!, at = place * ROW_WORDS;
    const localPort = this.#parked[at + LOCAL_PORT], remotePort = this.#parked[at + REMOTE_PORT];
    const { surroundings, connection } = seat;
    const whole = { surroundings, connection, path, localPort, remotePort, isClient };
    const end = connection.script.makeEnd(whole) as Parkable;
    end.restore(this.#parked, at);
    end.place = place;
    this.#places[place] = end;
    return end;
  }
}

export function isParked(entry: End | Berth | undefined): entry is Berth {
  return entry !== undefined && !(entry instanceof End);
}
