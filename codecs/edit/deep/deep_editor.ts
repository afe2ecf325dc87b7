// Makes the maps of addresses follow into the messages by which hosts learn them.

import { sumBytes } from "../../base/checksum.ts";
import { ABSENT } from "../../packets/layout.ts";
import { ETHER_IPV6, IP_ICMP, IP_ICMPV6, IP_TCP, IP_UDP } from "../../protocols/numbers.ts";
import { DST_PORT, SRC_PORT } from "../../protocols/transport/ports.ts";
import { TCP_DATA_OFFSET, TCP_SIZE } from "../../protocols/transport/tcp.ts";
import { UDP_SIZE } from "../../protocols/transport/udp.ts";
import { changeOf, patchTransportChecksum } from "../checksums.ts";
import { Draft } from "../draft.ts";
import { HeaderEditor } from "../header_editor.ts";
import type { EditPlan, Warn } from "../plan.ts";
import { mapDhcp, mapDhcpv6 } from "./dhcp.ts";
import { isDnsPort, mapDns, mapDnsSegment } from "./dns.ts";
import { Hosts, IPV4_ADDRESS_SIZE, NAMED } from "./hosts.ts";
import * as neighbours from "./neighbours.ts";

const ICMP_REDIRECT = 5, GATEWAY = 4;
const DHCP_SERVER = 67,
  DHCP_CLIENT = 68,
  PXE_SERVER = 4011,
  DHCPV6_CLIENT = 546,
  DHCPV6_SERVER = 547;

/** Maps the addresses in the message in `at..end`, and says whether it was whole. */
type Mapper = (hosts: Hosts, at: number, end: number) => boolean;

function udpMapper(port: number): Mapper | undefined {
  if (isDnsPort(port)) return mapDns;
  if (port === DHCP_SERVER || port === DHCP_CLIENT || port === PXE_SERVER) return mapDhcp;
  if (port === DHCPV6_CLIENT || port === DHCPV6_SERVER) return mapDhcpv6;
}

function mapRedirect(hosts: Hosts, at: number): boolean {
  hosts.ip(at + GATEWAY, IPV4_ADDRESS_SIZE, NAMED);
  return true;
}

export class DeepEditor {
  #hosts: Hosts;
  #warn: Warn;
  #quotes: HeaderEditor;
  #draft = new Draft();
  #quote = new Draft();
  #followsTarget = false;
  #seenAny = false;
  #partial = 0;

  constructor(plan: EditPlan, warn: Warn) {
    const { addresses, ports, sequenceSeed } = plan.headers ?? {};
    this.#hosts = new Hosts(plan);
    this.#warn = warn;
    this.#quotes = new HeaderEditor({ addresses, ports, sequenceSeed }, warn);
  }

  /** Maps all four addresses. False for a kind of ARP that it does not know. */
  editArp(draft: Draft): boolean {
    this.#seenAny = true;
    this.#hosts.open(draft, draft.end);
    return neighbours.mapArp(this.#hosts, draft);
  }

  /** To be called before the IP header is edited, and `followTarget` after. */
  editPayload(draft: Draft): void {
    const { bytes, view, protocol, transport, dataEnd } = draft;
    this.#seenAny = true;
    this.#followsTarget = false;
    if (transport === ABSENT || transport + UDP_SIZE > dataEnd) return;
    const isIcmpv6 = protocol === IP_ICMPV6 && draft.ipVersion === 6;
    if (isIcmpv6 && neighbours.isDiscovery(bytes[transport])) {
      this.#draft = draft;
      this.#followsTarget = neighbours.goesToTargetsGroup(draft);
      return this.#map(draft, this.#mapDiscovery, transport);
    }
    if (protocol === IP_ICMP && bytes[transport] === ICMP_REDIRECT) {
      return this.#map(draft, mapRedirect, transport);
    }
    const source = view.getUint16(transport + SRC_PORT);
    const destination = view.getUint16(transport + DST_PORT);
    if (protocol === IP_UDP) {
      const mapper = udpMapper(Math.min(source, destination)) ??
        udpMapper(Math.max(source, destination));
      if (mapper) this.#map(draft, mapper, transport + UDP_SIZE);
    } else if (protocol === IP_TCP && (isDnsPort(source) || isDnsPort(destination))) {
      const size = transport + TCP_SIZE < dataEnd
        ? 4 * (bytes[transport + TCP_DATA_OFFSET] >> 4)
        : 0;
      if (size >= TCP_SIZE) this.#map(draft, mapDnsSegment, transport + size);
    }
  }

  /** Sends a solicitation to the group of its new target. Says whether that is a change. */
  followTarget(draft: Draft): boolean {
    return this.#followsTarget && neighbours.sendToTargetsGroup(draft);
  }

  /** Warns of what could not be mapped since the last call. */
  report(): void {
    if (this.#partial > 0) {
      const what = "messages that are cut, malformed, or split over packets";
      this.#warn(`\`deep\` may have left old addresses in ${what}: ${this.#partial}`);
    } else if (this.#seenAny && !this.#hosts.changedAny) {
      this.#warn("`deep` found no address to change in ARP, neighbour discovery, DHCP or DNS");
    }
    this.#partial = 0;
  }

  #map(draft: Draft, mapper: Mapper, at: number): void {
    const { bytes, transport, dataEnd } = draft, before = sumBytes(bytes, transport, dataEnd);
    this.#hosts.open(draft, dataEnd);
    if (!mapper(this.#hosts, at, dataEnd)) this.#partial++;
    patchTransportChecksum(draft, changeOf(before, sumBytes(bytes, transport, dataEnd)));
  }

  #mapDiscovery: Mapper = (hosts) => neighbours.mapDiscovery(hosts, this.#draft, this.#mapQuote);

  #mapQuote = (start: number, end: number): void => {
    const quote = this.#quote;
    quote.use(this.#draft);
    quote.etherType = ETHER_IPV6;
    quote.side = this.#draft.side ^ 1;
    quote.network = start;
    quote.end = end;
    quote.refresh();
    if (quote.ipVersion !== 0) this.#quotes.editIp(quote);
  };
}
