// The ways in which a packet may have been changed and still be the same packet, and the evidence
// that each needs. Small packets look alike, so each way gives up as little as it can.

import * as print from "./print.ts";
import { ACK_KNOWN, CERTAIN, GUESSED, NEW_IDS, NEW_NUMBERS, UNTOUCHED } from "./translations.ts";

const { DETAIL, DST, DST_PORT, ID, PAYLOAD, SEQ, SRC, SRC_PORT, agree } = print;
const { HAS_ACK, HAS_DATA, HAS_PORTS, IS_IP, IS_IPV4, IS_SYN, IS_TCP } = print;

/** A sent packet that an arrival may be. */
export interface Pairing {
  sent: print.Print;
  arrival: print.Print;
  /** What is known of the flow of each. */
  sentFlow: number;
  arrivalFlow: number;
  /** How many packets it is from the one that was expected next. */
  distance: number;
  /** Whether any flow has been seen to be translated. */
  hasSeenNat: boolean;
}

export interface Likeness {
  /** A bit for each word of the print that must be the same. */
  readonly kept: number;
  /** Whether it pairs packets of different flows, and so finds a NAT mapping. */
  readonly translates: boolean;
  /** Whether it only puts a packet with the same source port before those that the next one finds. */
  readonly trustsPort?: boolean;
  /** Whether a packet with these traits can be changed in this way. */
  concerns(traits: number): boolean;
  allows(pairing: Pairing): boolean;
}

const bits = (word: number, count = 1): number => (1 << count) - 1 << word;
const ALL = bits(0, print.IDENTITY_WORDS) & ~bits(DETAIL);
const NUMBERS = bits(SEQ, 2), DATA = bits(PAYLOAD, 2);
const SOURCE = bits(SRC, 2), DESTINATION = bits(DST, 2);
const SOURCE_END = SOURCE | bits(SRC_PORT), DESTINATION_END = DESTINATION | bits(DST_PORT);

const SETTLED = UNTOUCHED | CERTAIN;
/** Headers that say little stand for a packet only this near to its place. */
const HEADER_REACH = 256;

const isIp = (traits: number): boolean => (traits & IS_IP) !== 0;
const isIpv4 = (traits: number): boolean => (traits & IS_IPV4) !== 0;
const isTcp = (traits: number): boolean => (traits & IS_TCP) !== 0;
const opensOrCarries = (traits: number): boolean =>
  isTcp(traits) && (traits & (IS_SYN | HAS_DATA)) !== 0;

/** Hosts draw their first sequence number at random, so a large one is as good as a name. */
function hasTellingNumber({ words, at, traits }: print.Print): boolean {
  return isTcp(traits) && words[at + SEQ] >>> 16 !== 0;
}

/** Hosts that number no datagram write 0, and packet builders 0 or 1. */
function hasTellingId({ words, at }: print.Print): boolean {
  return words[at + ID] > 1;
}

function hasTellingHeader(packet: print.Print): boolean {
  return hasTellingId(packet) || hasTellingNumber(packet);
}

function isTelling(packet: print.Print): boolean {
  return (packet.traits & HAS_DATA) !== 0 || hasTellingNumber(packet);
}

/** A flow has one translation at a time, so neither may be known to go with another. */
function areBothFree({ sentFlow, arrivalFlow }: Pairing): boolean {
  return ((sentFlow | arrivalFlow) & SETTLED) === 0;
}

/** A NAT makes a new mapping for a new connection, and when the old one has timed out. */
function mayBeTranslated(pairing: Pairing): boolean {
  const { sent, arrival, sentFlow, arrivalFlow } = pairing;
  if (arrivalFlow & UNTOUCHED) return false;
  if (arrival.traits & IS_SYN) return (sentFlow & UNTOUCHED) === 0 || isTelling(arrival);
  if (isTelling(arrival)) return true;
  return areBothFree(pairing) && agree(sent, arrival, DETAIL);
}

/** A shift is learned from the first segment of a connection, and from its first acknowledgment. */
function mayBeRenumbered({ sent, arrival, arrivalFlow }: Pairing): boolean {
  const { traits } = arrival, isKnown = (arrivalFlow & (SETTLED | GUESSED)) !== 0;
  const hasSameId = agree(sent, arrival, ID) || (arrivalFlow & NEW_IDS) !== 0;
  if (traits & IS_SYN && (!isKnown || arrivalFlow & NEW_NUMBERS)) {
    return hasSameId || agree(sent, arrival, DETAIL);
  }
  if (!isKnown) return hasSameId && (traits & HAS_DATA) !== 0;
  const isFirstAck = (traits & HAS_ACK) !== 0 && (arrivalFlow & ACK_KNOWN) === 0;
  return hasSameId && isFirstAck && agree(sent, arrival, SEQ);
}

/** A new identification may also mean a retransmission, so the flow must not be known to keep them. */
function mayHaveNewId({ sent, arrival, arrivalFlow }: Pairing): boolean {
  if (arrivalFlow & NEW_IDS) return true;
  return (arrivalFlow & SETTLED) === 0 && isTelling(arrival) && agree(sent, arrival, DETAIL);
}

/** Changes within a flow, whose known translation has been undone. */
export const WITHIN_FLOW: readonly Likeness[] = [
  // Another window, other options, or flags such as PSH and ECE.
  { kept: ALL, translates: false, concerns: isIp, allows: () => true },
  { kept: ALL & ~bits(ID), translates: false, concerns: isIpv4, allows: mayHaveNewId },
  { kept: ALL & ~NUMBERS & ~bits(ID), translates: false, concerns: isTcp, allows: mayBeRenumbered },
  // Damage.
  {
    kept: ALL & ~DATA,
    translates: false,
    concerns: isIp,
    allows: ({ arrival, distance }) => distance < HEADER_REACH || hasTellingHeader(arrival),
  },
];

function nat(changed: number, allows = mayBeTranslated, concerns = isIp): Likeness {
  const trustsPort = (changed & (SOURCE_END | DESTINATION | DATA)) === SOURCE;
  return { kept: ALL & ~changed, translates: true, trustsPort, concerns, allows };
}

/** NAT alone, from the least that it can change to the most. */
export const TRANSLATED: readonly Likeness[] = [
  nat(SOURCE),
  nat(DESTINATION),
  nat(SOURCE_END),
  nat(DESTINATION_END),
  nat(SOURCE | DESTINATION, mayBeTranslated, (traits) => (traits & HAS_PORTS) !== 0),
  nat(
    SOURCE_END | DESTINATION_END,
    (pairing) => isTelling(pairing.arrival) && mayBeTranslated(pairing),
  ),
];

function natAnd(changed: number, concerns: Likeness["concerns"], test: Likeness["allows"]) {
  const allows = (pairing: Pairing): boolean => areBothFree(pairing) && test(pairing);
  return (ends: number): Likeness => nat(ends | changed, allows, concerns);
}

/** Without their source and their numbers, all SYNs to one server are alike. */
function isKnownWithoutNumbers({ sent, arrival }: Pairing): boolean {
  if (arrival.traits & HAS_DATA || hasTellingId(arrival)) return true;
  return (arrival.traits & print.HAS_LONG_OPTIONS) !== 0 && agree(sent, arrival, DETAIL);
}

function isKnownWithoutPayload({ arrival, hasSeenNat }: Pairing): boolean {
  return hasTellingNumber(arrival) || (hasSeenNat && hasTellingId(arrival));
}

/** NAT together with one other change, in the first packet of a flow. */
export const TRANSLATED_AND_MORE: readonly Likeness[] = [
  ...[SOURCE, SOURCE_END, DESTINATION_END].map(
    natAnd(NUMBERS, opensOrCarries, isKnownWithoutNumbers),
  ),
  ...[SOURCE_END, DESTINATION_END].map(natAnd(bits(ID), isIpv4, mayHaveNewId)),
  ...[SOURCE_END, DESTINATION_END].map(natAnd(DATA, isIp, isKnownWithoutPayload)),
];
