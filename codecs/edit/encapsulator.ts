// Wraps Ethernet frames in a tunnel.

import { copyBytes, viewOf } from "../base/bytes.ts";
import { FormatError } from "../base/errors.ts";
import { LINK_ETHERNET } from "../links/link_types.ts";
import { Batch, SKIP } from "../packets/batch.ts";
import { buildBytes } from "../packets/build.ts";
import type { Layer } from "../protocols/frame.ts";
import { ethernet, ETHERNET_SIZE } from "../protocols/link/ethernet.ts";
import { ipv4, IPV4_ID, IPV4_SIZE, IPV4_SRC } from "../protocols/network/ipv4.ts";
import { ipv6, IPV6_SIZE, IPV6_SRC } from "../protocols/network/ipv6.ts";
import { ETHER_BRIDGED, IP_SCTP, IP_TCP, IP_UDP } from "../protocols/numbers.ts";
import { SRC_PORT } from "../protocols/transport/ports.ts";
import { udp, UDP_LENGTH } from "../protocols/transport/udp.ts";
import { geneve } from "../protocols/tunnel/geneve_codec.ts";
import { gre } from "../protocols/tunnel/gre_codec.ts";
import { vxlan } from "../protocols/tunnel/vxlan_codec.ts";
import { computeChecksums } from "./checksums.ts";
import { mixWords } from "./digest.ts";
import { Draft } from "./draft.ts";
import { setIpEnd } from "./lengths.ts";
import { LinkList, withRoom } from "./link_list.ts";
import type { BySide, Warn } from "./plan.ts";

const MAX_LENGTH = 0xffff;
/** Source ports are from the dynamic range, by a hash of the inner flow (RFC 7348 §5). */
const FIRST_DYNAMIC_PORT = 0xc000, DYNAMIC_PORTS = 0x3fff;

export interface TunnelPlan {
  kind: "vxlan" | "geneve" | "gre" | "gre-ip";
  /** The network identifier, or GRE's key. */
  id?: number;
  port?: number;
  /** The addresses of the end that sends primary packets, and of the other. */
  ips: BySide<string>;
  macs: BySide<string>;
}

function tunnelLayers({ kind, id, port }: TunnelPlan): Layer[] {
  if (kind === "gre" || kind === "gre-ip") return [gre({ key: id, protocol: ETHER_BRIDGED })];
  const header = (kind === "vxlan" ? vxlan : geneve)({ vni: id ?? 1 });
  return [udp({ dstPort: port, checksum: 0 }), header];
}

function headersOf(plan: TunnelPlan, side: number): DataView {
  const { ips, macs } = plan, ip = ips[0].includes(":") ? ipv6 : ipv4;
  const frame = ethernet({ src: macs[side], dst: macs[side ^ 1] });
  return viewOf(
    buildBytes(frame, ip({ src: ips[side], dst: ips[side ^ 1] }), ...tunnelLayers(plan)),
  );
}

/** The same for all packets of a flow in one direction, and for all fragments of a datagram. */
function flowHash(draft: Draft): number {
  const { view, start, network, ipVersion, protocol, transport } = draft;
  if (ipVersion === 0) return mixWords(1, view, start, Math.min(draft.end, start + ETHERNET_SIZE));
  const hosts = ipVersion === 4
    ? mixWords(1, view, network + IPV4_SRC, network + IPV4_SIZE)
    : mixWords(1, view, network + IPV6_SRC, network + IPV6_SIZE);
  const hasPorts = protocol === IP_TCP || protocol === IP_UDP || protocol === IP_SCTP;
  if (draft.fragment || !hasPorts) return hosts;
  return mixWords(hosts, view, transport, Math.min(draft.dataEnd, transport + 4));
}

export class Encapsulator {
  #headers: DataView[];
  #size: number;
  #carriesIp: boolean;
  #warn: Warn;
  #links = new LinkList((link) => withRoom(link, this.#size));
  #inner = new Draft();
  #outer = new Draft();
  #output = new Batch();
  #id = 0;

  constructor(plan: TunnelPlan, warn: Warn) {
    this.#headers = [headersOf(plan, 0), headersOf(plan, 1)];
    this.#size = this.#headers[0].byteLength;
    this.#carriesIp = plan.kind === "gre-ip";
    this.#warn = warn;
  }

  /** Gives a batch that it owns. */
  wrap(batch: Batch): Batch {
    const output = this.#output;
    output.clear(batch);
    output.links = this.#links.of(batch.links);
    this.#inner.use(batch);
    for (let i = 0; i < batch.count; i++) {
      if (batch.direction[i] >= SKIP || !this.#addWrapped(batch, i)) output.addCopy(batch, i);
    }
    return output;
  }

  #addWrapped(batch: Batch, i: number): boolean {
    const inner = this.#inner, outer = this.#outer, output = this.#output, type = batch.linkType(i);
    if (type !== LINK_ETHERNET) {
      throw new FormatError(`\`encap\` wraps Ethernet, not link type ${type}: add \`dlt: "enet"\``);
    }
    inner.open(batch, i, type);
    const isBare = this.#carriesIp && inner.ipVersion !== 0 && inner.ipEnd >= inner.ipPayload;
    const start = isBare ? inner.network : inner.start, end = isBare ? inner.dataEnd : inner.end;
    const wireEnd = isBare ? Math.min(inner.ipEnd, inner.wireEnd) : inner.wireEnd;
    const headerSize = this.#size, wire = headerSize + Math.max(end, wireEnd) - start;
    if (wire - ETHERNET_SIZE > MAX_LENGTH) {
      this.#warn("packets too long for one datagram stay outside the tunnel: add `segment`");
      return false;
    }
    const row = output.addLike(batch, i, headerSize + end - start), at = output.offset[row];
    output.wire[row] = wire;
    copyBytes(this.#headers[inner.side], 0, headerSize, output.view, output.bytes, at);
    copyBytes(batch.view, start, end - start, output.view, output.bytes, at + headerSize);
    outer.use(output);
    outer.open(output, row, LINK_ETHERNET);
    if (isBare) outer.view.setUint16(outer.transport + gre.offsets.protocol, inner.etherType);
    this.#complete(outer);
    return true;
  }

  /** UDP has no checksum over IPv4 (RFC 7348 §5), nor where the capture cut the packet. */
  #complete(outer: Draft): void {
    const { view, network, transport, wireEnd } = outer;
    setIpEnd(outer, wireEnd);
    if (outer.protocol === IP_UDP) {
      const port = FIRST_DYNAMIC_PORT | flowHash(this.#inner) & DYNAMIC_PORTS;
      view.setUint16(transport + SRC_PORT, port);
      view.setUint16(transport + UDP_LENGTH, wireEnd - transport);
    }
    if (outer.ipVersion === 4) {
      this.#id = this.#id + 1 & 0xffff;
      view.setUint16(network + IPV4_ID, this.#id);
    }
    computeChecksums(outer);
  }
}
