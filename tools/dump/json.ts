// Packets as JSON Lines. The layers are those that the text's printers went through.

import type { Batch } from "../../codecs/packets/batch.ts";
import { getU16 } from "../../codecs/base/bytes.ts";
import type { HeaderView } from "../../codecs/define/view.ts";
import * as eth from "../../codecs/protocols/link/ethernet.ts";
import {
  ArpView,
  EthernetView,
  IcmpView,
  Ipv4View,
  Ipv6View,
  TcpView,
  UdpView,
  VlanView,
} from "../../codecs/packets/views.ts";
import { isVlanType } from "../../codecs/protocols/numbers.ts";
import type { PacketPrinter } from "../../codecs/protocols/packet_printer.ts";

const JSON_VERSION = 1;
const FLUSH_SIZE = 64 << 10;

const VIEWS: ReadonlyMap<string, HeaderView<object>> = new Map(Object.entries({
  ethernet: new EthernetView(),
  vlan: new VlanView(),
  arp: new ArpView(),
  ipv4: new Ipv4View(),
  ipv6: new Ipv6View(),
  tcp: new TcpView(),
  udp: new UdpView(),
  icmp: new IcmpView(),
  icmpv6: new IcmpView(),
}));

/** Rows that only lead to another, and have no header. */
const CHOOSERS = new Set(["ip", "raw", "ethernet_in_ip", "esp_decrypt"]);

interface Span {
  name: string;
  /** The batch's buffer, or another for bytes that were decrypted or unescaped. */
  bytes: Uint8Array;
  at: number;
  end: number;
}

export class JsonPrinter {
  #text: PacketPrinter;
  #spans: Span[] = [];
  #printed = 0;
  #decoder = new TextDecoder();
  #encoder = new TextEncoder();
  // The time up to its fraction changes once a second.
  #seconds = NaN;
  #wholeTime: string | undefined;

  constructor(text: PacketPrinter) {
    this.#text = text;
    text.onLayer = (name, bytes, at, end) => {
      // The printer starts again on a packet whose text has outgrown its buffer.
      const [first] = this.#spans;
      if (first?.at === at && first.name === name && first.bytes === bytes) this.#spans = [];
      if (!CHOOSERS.has(name)) this.#spans.push({ name, bytes, at, end });
    };
  }

  /** Prints a batch, and hands all of its lines to `write`. */
  async printBatch(batch: Batch, write: (text: Uint8Array) => void): Promise<void> {
    let lines = "";
    for (let i = 0; i < batch.count;) {
      this.#spans = [];
      const pending = this.#text.tryPrint(batch, i);
      if (pending) await pending.ready;
      else lines += `${JSON.stringify(this.#record(batch, i++))}\n`;
      if (lines.length < FLUSH_SIZE && i < batch.count) continue;
      write(this.#encoder.encode(lines));
      lines = "";
    }
  }

  #record(batch: Batch, i: number): object {
    const link = batch.links[batch.link[i]], seconds = batch.seconds[i], nanos = batch.nanos[i];
    if (seconds !== this.#seconds) {
      this.#seconds = seconds;
      this.#wholeTime = new Date(seconds * 1000).toJSON()?.slice(0, -"000Z".length);
    }
    const valid = this.#wholeTime !== undefined && nanos >= 0 && nanos < 1e9;
    return {
      version: JSON_VERSION,
      number: ++this.#printed,
      time: valid ? `${this.#wholeTime}${String(nanos).padStart(9, "0")}Z` : null,
      seconds,
      nanos,
      interface: link.name,
      linkType: link.type,
      capturedLength: batch.captured[i],
      wireLength: batch.wire[i],
      layers: layersOf(this.#spans, batch.bytes, batch.offset[i]),
      text: this.#decoder.decode(this.#text.take().subarray(0, -1)),
    };
  }
}

function layersOf(spans: readonly Span[], captured: Uint8Array, packetAt: number): object[] {
  const layers: object[] = [];
  function add(name: string, bytes: Uint8Array, at: number, end: number): void {
    const view = VIEWS.get(name);
    const layer: Record<string, unknown> = { name };
    if (bytes === captured) layer.offset = at - packetAt;
    if (view?.moveTo(bytes, at, end)) Object.assign(layer, view.value());
    if (layer.options instanceof Uint8Array) layer.options = layer.options.toHex();
    layers.push(layer);
  }
  for (const { name, bytes, at, end } of spans) {
    add(name, bytes, at, end);
    if (name !== "ethernet") continue;
    // Ethernet's printer goes through the tags by itself.
    for (let tag = at + eth.ETHERNET_SIZE; tag <= end; tag += eth.VLAN_SIZE) {
      if (!isVlanType(getU16(bytes, tag - 2))) break;
      add("vlan", bytes, tag, end);
    }
  }
  return layers;
}
