// Juniper's ATM cards. A circuit does not say how it encapsulates, so its first bytes decide.

import { protocolNamed } from "../../../text/dispatch.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { printOamCell } from "../atm/oam.ts";
import { printWrapped } from "../link_header.ts";
import { printKnownLlc } from "../llc.ts";
import { startsLlc } from "../payloads.ts";
import { type Card, UI } from "./card.ts";
import { isIncoming } from "./header.ts";
import { printIfIp } from "./services.ts";

/** Bits of the cookies. A sent frame with a gap count is bridged Ethernet. */
const ATM1_OAM = 0x80, ATM2_OAM = 0x70, ATM2_GAP = 0x3f, ATM2_GAP_AT = 3, ATM2_FLAGS = 7;
const CONTROL_WORDS = [0, 0x08000000], WORD_SIZE = 4;
/** The first two bytes by which tcpdump knows PPP. */
// deno-fmt-ignore
const PPP_STARTS = [
  0x21, 0x3d, 0x57, 0x281, 0x283, 0x8021, 0x8023, 0x8057, 0x8281, 0xc021, 0xc023, 0xc223,
];
const ETHERNET = protocolNamed("ethernet"), PPP = protocolNamed("ppp"), OSI = protocolNamed("osi");

/** Says whether the packet is LLC with a known payload. If not, the other guesses get their turn. */
function printIfLlc(packet: Reader, out: Sink): boolean {
  const { context } = packet, { linkHeaderSize } = context;
  const known = startsLlc(packet) && printKnownLlc(packet.from(0), out);
  context.linkHeaderSize = linkHeaderSize;
  return known;
}

export const ATM1: Card = {
  name: "juniper_atm1",
  label: "ATM1",
  cookieSize: 4,
  print(packet, out, type, cookie): void {
    if (cookie.u8(0) === ATM1_OAM) return printOamCell(packet, out);
    if (printIfLlc(packet, out)) return;
    if (type >> 8 === UI) OSI.print(packet.skip(1), out);
    else printIfIp(packet, out);
  },
};

export const ATM2: Card = {
  name: "juniper_atm2",
  label: "ATM2",
  cookieSize: 8,
  skipRest(packet, out, cookie): void {
    const word = packet.u32(0);
    if (!(cookie.u8(ATM2_FLAGS) & ATM2_OAM)) return;
    if (packet.options.linkHeader) out.text("control-word 0x").hex(word, 8).text(" ");
    // A tcpdump quirk: the length still counts the word.
    if (CONTROL_WORDS.includes(word)) packet.at += WORD_SIZE;
  },
  print(packet, out, type, cookie): void {
    if (cookie.u8(ATM2_FLAGS) & ATM2_OAM) return printOamCell(packet, out);
    if (printIfLlc(packet, out)) return;
    if (!isIncoming(packet) && cookie.u8(ATM2_GAP_AT) & ATM2_GAP) {
      printWrapped(ETHERNET, packet, out, false);
    } else if (type >> 8 === UI) OSI.print(packet.skip(1), out);
    else if (PPP_STARTS.includes(type)) printWrapped(PPP, packet, out, false);
    else printIfIp(packet, out);
  },
};
