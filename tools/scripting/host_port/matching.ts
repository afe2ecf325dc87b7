// Which packet answers which request. Both get a key, so that finding one takes constant time.

import { getU16 } from "../../../codecs/base/bytes.ts";
import { OptionError } from "../../../codecs/base/errors.ts";
import { Draft } from "../../../codecs/edit/draft.ts";
import { DESTINATION, FlowKey, isIcmp, SOURCE } from "../../../codecs/flows/key.ts";
import { ABSENT } from "../../../codecs/packets/layout.ts";
import * as icmp from "../../../codecs/protocols/network/icmp_header.ts";
import { IP_TCP, IP_UDP } from "../../../codecs/protocols/numbers.ts";
import { ACK, FIN, RST, SYN, TCP_SEQUENCE } from "../../../codecs/protocols/transport/tcp.ts";
import { UDP_SIZE } from "../../../codecs/protocols/transport/udp.ts";
import { Arrival } from "../../conversations/arrival.ts";
import { icmpTypeOf } from "../../hosts/echo.ts";
import { vlanOf } from "../../hosts/hosts.ts";
import { readNeighbourMessage } from "../../hosts/neighbour_messages.ts";
import { openFrame, type Outgoing } from "./framing.ts";

/** DNS, multicast DNS and LLMNR. */
const DNS_PORTS = [53, 5353, 5355];
const DNS_HEADER_SIZE = 12, UDP_CHECKSUM = 6;
/** By the version of IP: echo, and IPv4's timestamp, information and mask requests. */
const NUMBERED_QUERIES: Record<number, number[]> = { 4: [8, 13, 15, 17], 6: [128] };
/** Source quench and redirect. The packet went on, and its answer may yet come. */
const ICMP_ADVICE = [4, 5];

/** What a request waits for. */
export interface Question {
  key: string;
  /** For an error that quotes only the UDP header of a DNS query, and so not its identifier. */
  shortKey?: string;
  /** Of a TCP segment: its first sequence number, and how many it takes. */
  segment?: { seq: number; length: number; isSyn: boolean };
}

/** What an arrival may answer. */
export interface Answer {
  /** The likeliest first. */
  keys: string[];
  fits?(question: Question): boolean;
}

const flowKey = new FlowKey(), keyUnits = new Uint16Array(flowKey.words.buffer);
const request = new Draft(), quoted = new Draft(), arrival = new Arrival();

/** Of `flowKey`, which must be that of the request. */
function flowText(vlan: number | undefined, isForGroup = false): string {
  // A host that asks for an address has none to be answered at.
  if (isForGroup) flowKey.words.fill(0, SOURCE, DESTINATION + 4);
  return `${vlan}/${String.fromCharCode.apply(null, keyUnits as unknown as number[])}/`;
}

/** What tells apart the requests of `flowKey`: a ping's sequence number, or DNS's identifier. */
function serialOf(packet: Draft, end: number): number | undefined {
  const { bytes, protocol, transport } = packet;
  if (transport === ABSENT) return undefined;
  if (isIcmp(protocol) && transport + icmp.ICMP_SIZE <= end) {
    const hasSerial = NUMBERED_QUERIES[packet.ipVersion].includes(flowKey.srcPort);
    return hasSerial ? getU16(bytes, transport + icmp.ICMP_SEQUENCE) : undefined;
  }
  const isDns = protocol === IP_UDP && DNS_PORTS.includes(flowKey.dstPort) &&
    transport + UDP_SIZE + DNS_HEADER_SIZE <= end;
  return isDns ? getU16(bytes, transport + UDP_SIZE) : undefined;
}

const neighbourKey = (packet: Draft, address: Uint8Array): string =>
  `${vlanOf(packet)} ${address.toHex()}`;

const shortKeyOf = (flow: string, { bytes, transport }: Draft): string =>
  `${flow}sum ${getU16(bytes, transport + UDP_CHECKSUM)}`;

export function questionOf({ frame, isForGroup }: Outgoing): Question {
  const packet = openFrame(request, frame), wanted = readNeighbourMessage(packet)?.wanted;
  if (wanted) return { key: neighbourKey(packet, wanted) };
  if (packet.ipVersion === 0) {
    const reason = "only an IP packet or an ARP request has an answer: use send() and next()";
    throw new OptionError("packet", reason);
  }
  flowKey.of(packet, packet.view, packet.end);
  const serial = serialOf(packet, packet.dataEnd);
  const flow = flowText(vlanOf(packet), isForGroup), key = flow + (serial ?? "");
  if (packet.protocol === IP_UDP && serial !== undefined) {
    return { key, shortKey: shortKeyOf(flow, packet) };
  }
  if (packet.protocol !== IP_TCP || !arrival.read(packet)) return { key };
  const { seq, size, flags, canOpen } = arrival;
  const length = size + (flags & SYN ? 1 : 0) + (flags & FIN ? 1 : 0);
  return { key, segment: { seq, length, isSyn: canOpen } };
}

function errorOf(packet: Draft): Answer | undefined {
  const { bytes, view, transport, dataEnd } = packet;
  quoted.use(packet);
  quoted.etherType = packet.etherType;
  quoted.locateFrom(bytes, transport + icmp.ICMP_SIZE, dataEnd, dataEnd);
  if (quoted.ipVersion === 0) return undefined;
  flowKey.of(quoted, view, dataEnd);
  const serial = serialOf(quoted, Math.min(dataEnd, quoted.ipEnd));
  const flow = flowText(vlanOf(packet)), keys = [flow + (serial ?? "")];
  if (quoted.transport === ABSENT || quoted.transport + UDP_SIZE > dataEnd) return { keys };
  if (quoted.protocol === IP_UDP) keys.push(shortKeyOf(flow, quoted));
  const seq = view.getInt32(quoted.transport + TCP_SEQUENCE);
  return { keys, fits: ({ segment }) => !segment || segment.seq === seq };
}

/** A segment answers what it acknowledges, and a reset needs no acknowledgment (RFC 9293 §3.10.7). */
function fitsSegment({ segment }: Question): boolean {
  if (!segment) return true;
  const { flags, ack } = arrival, taken = ack - segment.seq | 0;
  if (flags & RST && !segment.isSyn) return true;
  return (flags & ACK) !== 0 && taken >= Math.min(1, segment.length) && taken <= segment.length;
}

/** The result is valid until the next call. */
export function answerOf(packet: Draft): Answer | undefined {
  const message = readNeighbourMessage(packet);
  if (message) {
    return message.wanted ? undefined : { keys: [neighbourKey(packet, message.address)] };
  }
  if (packet.ipVersion === 0) return undefined;
  const type = icmpTypeOf(packet), isV4 = packet.ipVersion === 4;
  if (icmp.quotesPacket(type, isV4)) {
    return isV4 && ICMP_ADVICE.includes(type) ? undefined : errorOf(packet);
  }
  flowKey.of(packet, packet.view, packet.end).reverse();
  const serial = serialOf(packet, packet.dataEnd);
  const flows = [false, true].map((isForGroup) => flowText(vlanOf(packet), isForGroup));
  const keys = serial === undefined ? flows : [...flows.map((flow) => flow + serial), ...flows];
  if (packet.protocol !== IP_TCP) return { keys };
  return arrival.read(packet) ? { keys, fits: fitsSegment } : undefined;
}
