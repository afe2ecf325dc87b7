// The ways in which captures hold an IPv4 datagram: vendor tags, and the rarer link types.

import { crc32 } from "node:zlib";
import { Packet } from "../../mod.ts";
import { hex } from "./packets.ts";

export interface Framing {
  linkType: number;
  /** What stands before the datagram, in hex. */
  header: string | ((size: number) => string);
  /** Where the bytes start that a check sequence at the end covers. */
  fcsFrom?: number;
}

export const SOURCE_MAC = "02:00:00:00:00:0a", DESTINATION_MAC = "02:00:00:00:00:0b";
const MACS = "02000000000b 02000000000a", ETHERNET = `${MACS} 0800`;
const SNAP = "aaaa03 000000 0800";
const WIFI = `0801 0000 02000000000c 02000000000a 02000000000b 0000 ${SNAP}`;

const be16 = (value: number) => value.toString(16).padStart(4, "0");
const le16 = (value: number) => be16(value & 0xff).slice(2) + be16(value >> 8).slice(2);
const zeros = (count: number) => "00".repeat(count);
const tagged = (tag: string) => ({ linkType: 1, header: `${MACS} ${tag} 0800` });

export const FRAMINGS: Record<string, Framing> = {
  "VN-Tag": tagged("8926 00010002"),
  "E-Tag": tagged("893f 000000010000"),
  "PBB": tagged("88a8 0005 88e7 00000100 02000000000d 02000000000e 8100 0006"),
  "Cisco metadata": tagged("8909 0101 0001 0005"),
  "Cisco time tag": tagged("8905 000000000007"),
  "Arista, 64 bits": tagged("d28b 0001 0010 5c000001 00000007"),
  "Arista, 48 bits": tagged("d28b 0001 0020 0009 00000007"),
  "SNAP": { linkType: 1, header: (size) => `${MACS} ${be16(size + 8)} aaaa03 000000 0800` },
  "NFLOG": {
    linkType: 239,
    header: (size) =>
      `02000005 08000100 08000100 07000a00 68690000 12001000 ${ETHERNET} 0000 ${
        le16(size + 4)
      } 0900`,
  },
  "PPI with Ethernet": { linkType: 192, header: `0000 0800 01000000 ${ETHERNET}` },
  "PPI with 802.11": { linkType: 192, header: `0000 0800 69000000 ${WIFI}` },
  "pktap": {
    linkType: 258,
    header: `6c000000 01000000 01000000 656e30${zeros(37)} 4d000000 6375726c${
      zeros(48)
    } ${ETHERNET}`,
  },
  "enc": { linkType: 109, header: "02000000 00001234 00040000" },
  "Frame Relay, RFC 2427": { linkType: 107, header: "1861 03cc" },
  "Frame Relay, Cisco": { linkType: 107, header: "1861 0800" },
  "Frame Relay, SNAP": { linkType: 107, header: "1861 030080 000000 0800" },
  "Frame Relay, bridged": { linkType: 107, header: `1861 030080 0080c2 0007 ${ETHERNET}` },
  "DSA": { linkType: 284, header: `${MACS} c0080001 0800` },
  "EDSA": { linkType: 285, header: `${MACS} dada0000 c0080001 0800` },
  "Broadcom's tag": { linkType: 281, header: `${MACS} 00002001 0800` },
  "Broadcom's prefix": { linkType: 282, header: `00002001 ${ETHERNET}` },
  "IPoIB": { linkType: 242, header: `${zeros(40)} 0800 0000` },
  "ipnet": { linkType: 226, header: (size) => `0102 0000 0000${be16(size)} ${zeros(16)}` },
  "pflog": { linkType: 117, header: `3d020100 656d30${zeros(57)}` },
  "Prism": { linkType: 119, header: `44000000 90000000 ${zeros(136)} ${WIFI}` },
  "AVS": { linkType: 163, header: `80211001 00000040 ${zeros(56)} ${WIFI}` },
  "FDDI": { linkType: 10, header: `50 ${MACS} ${SNAP}` },
  "Token Ring": { linkType: 6, header: `1040 02000000000b 82000000000a 0630 0011 0020 ${SNAP}` },
  "ATM": { linkType: 100, header: SNAP },
  "bare PPPoE": { linkType: 51, header: (size) => `1100 0001 ${be16(size + 2)} 0021` },
  "802.3br": { linkType: 274, header: `55555555555555d5 ${ETHERNET}`, fcsFrom: 8 },
};

/** `frame`, and the check sequence of its bytes from `start` on. */
export function withFcs(frame: Uint8Array, start = 0): Uint8Array {
  const whole = Uint8Array.of(...frame, 0, 0, 0, 0);
  new DataView(whole.buffer).setUint32(frame.length, crc32(frame.subarray(start)), true);
  return whole;
}

export function framed({ linkType, header, fcsFrom }: Framing, datagram: Uint8Array): Packet {
  const text = typeof header === "string" ? header : header(datagram.length);
  const frame = Uint8Array.of(...hex(text), ...datagram);
  return new Packet(fcsFrom === undefined ? frame : withFcs(frame, fcsFrom), { linkType });
}
