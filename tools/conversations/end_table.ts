// The ends of all connections, found by their packets' addresses and ports.

import { FlowKey, ID } from "../../codecs/flows/key.ts";
import { FlowTable, MAX_CAPACITY, NO_SLOT } from "../../codecs/flows/table.ts";
import { longer } from "../../codecs/matching/growth.ts";
import { ECHO_REPLY, ECHO_REQUEST, icmpProtocol } from "../hosts/echo.ts";
import { PING } from "./arrival.ts";
import { End, type Parkable, PARKED_WORDS, type Seat } from "./connection.ts";
import type { Path } from "./path.ts";

export const NO_PLACE = -1;
const EMPTY = 0;
/** A parked end has its own words, and then one for its two ports. */
const PORTS = PARKED_WORDS, ROW_WORDS = PORTS + 1;

/** What the parked ends on one path have in common. */
export interface Berth {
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
  /** An index into `#entries` for each place. A million references would swell V8's heap fourfold. */
  #places = new Int32Array(0);
  /** The first is for every empty place. */
  #entries: (End | Berth | undefined)[] = [undefined];
  #unused: number[] = [];
  #berths = new Map<Path, number>();
  #parked = new Int32Array(0);

  /** The place of the end that sends packets with this key. `place ^ 1` is that of their receiver. */
  placeOf(key: FlowKey): number {
    const slot = this.#flows.find(key);
    return slot === NO_SLOT ? NO_PLACE : 2 * slot + this.#flows.side;
  }

  at(place: number): End | Berth | undefined {
    return place < 0 ? undefined : this.#entries[this.#places[place]];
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
    const places = 2 * this.#flows.rows;
    if (this.#places.length < places) this.#places = longer(this.#places, places);
    this.#put(end.place, this.#enter(end));
  }

  #enter(entry: End | Berth): number {
    const index = this.#unused.pop() ?? this.#entries.length;
    this.#entries[index] = entry;
    return index;
  }

  #put(place: number, index: number): void {
    const old = this.#places[place];
    this.#places[place] = index;
    if (!(this.#entries[old] instanceof End)) return;
    this.#entries[old] = undefined;
    this.#unused.push(old);
  }

  remove(end: End): void {
    const { place } = end;
    if (this.at(place) !== end) return;
    this.#put(place, EMPTY);
    if (this.#places[place ^ 1] === EMPTY) this.#flows.remove(place >> 1);
  }

  park(end: Parkable): void {
    const { place, path, isClient } = end, at = place * ROW_WORDS;
    if (this.at(place) !== end) return;
    if (at >= this.#parked.length) this.#parked = longer(this.#parked, this.length * ROW_WORDS);
    end.save(this.#parked, at);
    this.#parked[at + PORTS] = end.localPort << 16 | end.remotePort;
    const berth = this.#berths.get(path) ?? this.#enter({ path, isClient });
    this.#berths.set(path, berth);
    this.#put(place, berth);
  }

  /** Makes the end that is parked at a place again. */
  revive(place: number, seat: Pick<Seat, "surroundings" | "connection">): Parkable {
    const { path, isClient } = this.at(place)!, at = place * ROW_WORDS;
    const localPort = this.#parked[at + PORTS] >>> 16;
    const remotePort = this.#parked[at + PORTS] & 0xffff;
    const { surroundings, connection } = seat;
    const whole = { surroundings, connection, path, localPort, remotePort, isClient };
    const end = connection.script.makeEnd(whole) as Parkable;
    end.restore(this.#parked, at);
    end.place = place;
    this.#put(place, this.#enter(end));
    return end;
  }
}

export function isParked(entry: End | Berth | undefined): entry is Berth {
  return entry !== undefined && !(entry instanceof End);
}
