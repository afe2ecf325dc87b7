// ARP (RFC 826), reverse and inverse ARP (RFC 903, RFC 2390) and ATM ARP (RFC 2225) as text.

import { lazy } from "../../text/dispatch.ts";
import { printHexAscii } from "../../text/hex_dump.ts";
import { names } from "../../text/names.ts";
import type { Reader } from "../../text/reader.ts";
import type { Sink } from "../../text/sink.ts";
import { ETHER_TYPE_NAMES } from "../common/ether_types.ts";
import { ETHER_IPV4 } from "../numbers.ts";
import * as arp from "./arp.ts";

const FRAME_RELAY = 15, ATM = 19, ETHER_TRAILER = 0x1000, MAC_SIZE = 6, IP_SIZE = 4;
const REVERSE_REQUEST = 3, REVERSE_REPLY = 4, INVERSE_REQUEST = 8, INVERSE_REPLY = 9, NAK = 10;
const ATM_SENDER_SIZES = 4, ATM_SENDER_IP_SIZE = 8, ATM_TARGET_SIZES = 9, ATM_TARGET_IP_SIZE = 11;
const ATM_ADDRESSES = 12, ATM_SIZE_MASK = 0x3f;

const HARDWARE_NAMES = names({
  1: "Ethernet",
  6: "TokenRing",
  7: "ArcNet",
  [FRAME_RELAY]: "FrameRelay",
  [ATM]: "ATM",
  23: "Strip",
  24: "IEEE 1394",
  32: "InfiniBand",
}, "Unknown Hardware (%u)");
const OPERATION_NAMES = names({
  [arp.ARP_REQUEST]: "Request",
  [arp.ARP_REPLY]: "Reply",
  [REVERSE_REQUEST]: "Reverse Request",
  [REVERSE_REPLY]: "Reverse Reply",
  [INVERSE_REQUEST]: "Inverse Request",
  [INVERSE_REPLY]: "Inverse Reply",
  [NAK]: "NACK Reply",
}, "Unknown (%u)");

const frameRelay = lazy(() => import("../link/frame_relay/address.ts"));

/** Where a party's addresses are. Only ATM has a subaddress, which follows the hardware address. */
class Party {
  at = 0;
  size = 0;
  subSize = 0;
  ipSize = 0;

  place(at: number, size: number, subSize: number, ipSize: number): void {
    this.at = at;
    this.size = size;
    this.subSize = subSize;
    this.ipSize = ipSize;
  }

  get end(): number {
    return this.at + this.size + this.subSize + this.ipSize;
  }

  printIp(packet: Reader, out: Sink): Sink {
    if (!carriesIp(packet)) return out.text("<wrong proto type>");
    if (this.ipSize === IP_SIZE) return out.ipv4(packet, this.end - IP_SIZE);
    if (packet.u16(arp.ARP_HARDWARE) !== ATM) return out.text("<wrong len>");
    return out.text(this === sender ? "<wrong splen>" : "<wrong tplen>");
  }

  printHardware(packet: Reader, out: Sink): Sink {
    const { at, size, subSize } = this, hardware = packet.u16(arp.ARP_HARDWARE);
    if (hardware === ATM) {
      if (size === 0) return out.text("<No address>");
      out.hexBytes(packet, at, size, ":");
      return subSize === 0 ? out : out.text(",").hexBytes(packet, at + size, subSize, ":");
    }
    if (size === 0) return out.text("<empty>");
    if (hardware === FRAME_RELAY) return printDlci(packet, at, size, out);
    return size === MAC_SIZE ? out.mac(packet, at) : out.hexBytes(packet, at, size, ":");
  }

  hasHardware(packet: Reader): boolean {
    for (let i = 0; i < this.size; i++) if (packet.u8(this.at + i) !== 0) return true;
    return false;
  }
}

const sender = new Party(), target = new Party();

function carriesIp(packet: Reader): boolean {
  const protocol = packet.u16(arp.ARP_PROTOCOL);
  return protocol === ETHER_IPV4 || protocol === ETHER_TRAILER;
}

function printDlci(packet: Reader, at: number, size: number, out: Sink): Sink {
  const address = frameRelay().readAddress(packet.from(at, size));
  if (address === "cut") return out.text("<Truncated>");
  return address === "invalid" ? out.text("<Invalid DLCI>") : out.text("DLCI ").dec(address.dlci);
}

function placeParties(packet: Reader, isAtm: boolean): void {
  if (isAtm) {
    const sizeAt = (offset: number) => packet.u8(offset) & ATM_SIZE_MASK;
    const senderIp = packet.u8(ATM_SENDER_IP_SIZE), targetIp = packet.u8(ATM_TARGET_IP_SIZE);
    sender.place(ATM_ADDRESSES, sizeAt(ATM_SENDER_SIZES), sizeAt(ATM_SENDER_SIZES + 1), senderIp);
    target.place(sender.end, sizeAt(ATM_TARGET_SIZES), sizeAt(ATM_TARGET_SIZES + 1), targetIp);
  } else {
    const size = packet.u8(arp.ARP_HARDWARE_SIZE), ipSize = packet.u8(arp.ARP_PROTOCOL_SIZE);
    sender.place(arp.ARP_ADDRESSES, size, 0, ipSize);
    target.place(sender.end, size, 0, ipSize);
  }
  packet.need(0, target.end);
}

function printFormats(packet: Reader, out: Sink, hardware: number): void {
  out.name(HARDWARE_NAMES, hardware);
  if (hardware !== ATM) out.text(" (len ").dec(sender.size).text(")");
  out.text(", ").name(ETHER_TYPE_NAMES, packet.u16(arp.ARP_PROTOCOL), "Unknown Protocol (0x%04x)");
  out.text(" (len ").dec(sender.ipSize);
  if (hardware === ATM) out.text("/").dec(target.ipSize);
  out.text(")");
}

/** Prints who asks or answers what, and says whether the operation is known. */
function printExchange(packet: Reader, out: Sink, operation: number, isAtm: boolean): boolean {
  if (operation === arp.ARP_REQUEST) {
    target.printIp(packet, out.text("who-has "));
    if (isAtm ? target.size > 0 : target.hasHardware(packet)) {
      target.printHardware(packet, out.text(" (")).text(")");
    }
    sender.printIp(packet, out.text(" tell "));
  } else if (operation === arp.ARP_REPLY) {
    sender.printHardware(packet, sender.printIp(packet, out).text(" is-at "));
  } else if (operation === INVERSE_REQUEST || (operation === REVERSE_REQUEST && !isAtm)) {
    target.printHardware(packet, out.text("who-is ")).text(" tell ");
    sender.printHardware(packet, out);
  } else if (operation === INVERSE_REPLY || (operation === REVERSE_REPLY && !isAtm)) {
    const subject = operation === INVERSE_REPLY ? sender : target;
    subject.printIp(packet, subject.printHardware(packet, out).text(isAtm ? "at " : " at "));
  } else if (operation === NAK && isAtm) sender.printIp(packet, out.text("for "));
  else return false;
  return true;
}

export function printArp(packet: Reader, out: Sink): void {
  packet.protocol = "arp";
  const operation = packet.u16(arp.ARP_OPERATION), hardware = packet.u16(arp.ARP_HARDWARE);
  const isAtm = hardware === ATM, verbose = packet.options.verbosity > 0;
  placeParties(packet, isAtm);
  if (!packet.options.linkHeader) out.text("ARP, ");
  const usual = carriesIp(packet) && sender.ipSize === IP_SIZE && target.ipSize === IP_SIZE &&
    (isAtm || sender.size > 0);
  if (verbose || !usual) printFormats(packet, out, hardware);
  if (verbose || usual) {
    out.text(verbose ? ", " : "").name(OPERATION_NAMES, operation).text(" ");
    if (!printExchange(packet, out, operation, isAtm)) {
      return printHexAscii(packet, out, "\n\t", 0, packet.captured);
    }
  }
  out.text(", length ").dec(packet.wireLength);
}
