// How printers find each other. Most are loaded only when a packet first needs them.

import type { Reader } from "./reader.ts";
import type { Sink } from "./sink.ts";

/** Prints a header, and what it carries. It may move the reader. */
export type Printer = (packet: Reader, out: Sink) => void;

/** The most protocols that may be open around each other. Past it, a packet prints as truncated. */
export const MAX_NESTING = 64;

/** Thrown when printing must wait. The packet loop awaits `ready`, then prints the packet again. */
export class Pending {
  constructor(readonly ready: Promise<unknown>) {}
}

/**
 * Gives a function that returns what `load` gives, and throws `Pending` until that is there.
 * `loads` is the list that gains a way to load it beforehand.
 */
export function lazy<T>(load: () => Promise<T>, loads = LAZY_LOADS): () => T {
  let loaded: T | undefined;
  const start = async () => void (loaded = await load());
  loads.push(start);
  return () => {
    if (loaded === undefined) throw new Pending(start());
    return loaded;
  };
}

/** Starts each load that `lazy` has been given. Loading a module may add more. */
export const LAZY_LOADS: (() => Promise<void>)[] = [];
/** The same for ciphers and digests, which are slow to load and needed only with a secret. */
export const CIPHER_LOADS: (() => Promise<void>)[] = [];

/** The numbers that lead to a protocol. */
export interface Selectors {
  /** Link types, as capture files number them. */
  linkType?: readonly number[];
  /** EtherTypes. */
  etherType?: readonly number[];
  /** IP protocol numbers. */
  ipProtocol?: readonly number[];
  /** TCP ports, at either end. */
  tcpPort?: readonly number[];
  /** UDP ports, at either end. */
  udpPort?: readonly number[];
  /** UDP ports that count only as the source. */
  udpSrcPort?: readonly number[];
  /** UDP ports that count only as the destination. */
  udpDstPort?: readonly number[];
  /** PPP protocol numbers. */
  pppProtocol?: readonly number[];
  /** 802.2 service access points. */
  llcSap?: readonly number[];
  /** SNAP identifiers: OUI × 65536 + protocol. */
  snap?: readonly number[];
  /** SCTP payload protocol identifiers. */
  sctpPayload?: readonly number[];
}

/** A protocol's row: its name, the numbers that lead to it, and its printer or how to load it. */
export interface ProtocolRow extends Selectors {
  /** A lower-case name. A later row with the same name replaces the printer. */
  name: string;
  /** The printer. */
  print?: Printer;
  /** Loads the printer when a packet first needs it. */
  load?: () => Promise<Printer>;
  /** It only leads to another protocol, and is no layer of a packet. */
  headerless?: boolean;
}

export class Protocol {
  row: ProtocolRow | undefined = undefined;
  printer: Printer | undefined = undefined;

  constructor(readonly name: string) {}

  print(packet: Reader, out: Sink): void {
    const { printer } = this, { context } = packet;
    if (printer === undefined) throw new Pending(this.load());
    if (++context.depth > MAX_NESTING) packet.truncated();
    if (context.onLayer && !this.row?.headerless) {
      context.onLayer(this.name, packet.bytes, packet.at, packet.end);
    }
    printer(packet, out);
    context.depth--;
  }

  async load(): Promise<void> {
    this.printer ??= await this.row?.load?.() ?? ((_, out) => void out.text(`[${this.name}]`));
  }
}

/** Protocols by a number of up to 16 bits, or more through a map. */
export class DispatchTable {
  #slots = new Uint16Array(0x10000);
  #protocols: (Protocol | undefined)[] = [undefined];
  #wide = new Map<number, Protocol>();

  get(selector: number): Protocol | undefined {
    return selector <= 0xffff ? this.#protocols[this.#slots[selector]] : this.#wide.get(selector);
  }

  set(selector: number, protocol: Protocol): void {
    if (selector > 0xffff) this.#wide.set(selector, protocol);
    else this.#slots[selector] = this.#protocols.push(protocol) - 1;
  }

  /** Prints with the protocol for `selector`, and says whether there is one. */
  print(selector: number, packet: Reader, out: Sink): boolean {
    const protocol = this.get(selector);
    if (protocol === undefined) return false;
    packet.context.selector = selector;
    protocol.print(packet, out);
    return true;
  }
}

export const TABLES: Readonly<Record<keyof Selectors, DispatchTable>> = {
  linkType: new DispatchTable(),
  etherType: new DispatchTable(),
  ipProtocol: new DispatchTable(),
  tcpPort: new DispatchTable(),
  udpPort: new DispatchTable(),
  udpSrcPort: new DispatchTable(),
  udpDstPort: new DispatchTable(),
  pppProtocol: new DispatchTable(),
  llcSap: new DispatchTable(),
  snap: new DispatchTable(),
  sctpPayload: new DispatchTable(),
};

const BY_NAME = new Map<string, Protocol>();

/** The protocol with this name. The handle is good before its row is added, so keep it. */
export function protocolNamed(name: string): Protocol {
  if (!BY_NAME.has(name)) BY_NAME.set(name, new Protocol(name));
  return BY_NAME.get(name)!;
}

/** Protocols by the numbers that one header gives them, from the numbers of each name. */
export function protocolsByNumber(
  numbers: Readonly<Record<string, readonly number[]>>,
): ReadonlyMap<number, Protocol> {
  return new Map(
    Object.entries(numbers).flatMap(([name, list]) =>
      list.map((number) => [number, protocolNamed(name)])
    ),
  );
}

export function addRow(row: ProtocolRow): void {
  const protocol = protocolNamed(row.name);
  protocol.row = row;
  protocol.printer = row.print;
  for (const kind in TABLES) {
    const table = TABLES[kind as keyof Selectors];
    for (const selector of row[kind as keyof Selectors] ?? []) table.set(selector, protocol);
  }
}

/** A user's protocol, which may also be told by its looks on any port. */
export interface OwnRow extends ProtocolRow {
  anyPort?: readonly ("tcp" | "udp")[];
  recognize(payload: Reader): boolean;
}

/** Users' rows, which outrank the built-in ones even if those load later. */
export const OWN_ROWS: Map<string, OwnRow> = new Map();

export function addOwnRow(row: OwnRow): void {
  OWN_ROWS.set(row.name, row);
  addRow(row);
}

/** The user's protocol that a payload looks like, on a port that leads to none. */
export function protocolByLooks(transport: "tcp" | "udp", payload: Reader): Protocol | undefined {
  if (OWN_ROWS.size === 0) return undefined;
  for (const row of OWN_ROWS.values()) {
    if (row.anyPort?.includes(transport) && row.recognize(payload)) return protocolNamed(row.name);
  }
}

/** Every protocol that has a row or that a printer has asked for. */
export function allProtocols(): Protocol[] {
  return [...BY_NAME.values()];
}
