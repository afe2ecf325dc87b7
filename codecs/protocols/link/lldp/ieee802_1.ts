// LLDP's TLVs for bridges (IEEE 802.1Q annex D).

import { bitNames } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { AGGREGATION } from "./ieee802_3.ts";
import { bitField, type Organization } from "./organization.ts";

const PRIORITIES = 8;
const PROTOCOL_FLAGS = bitNames({ 2: "supported", 4: "enabled" });
const EVB_MODES = [
  "Not Supported",
  "EVB Bridge",
  "EVB Station",
  "Reserved for future Standardization",
];

function printPerPriority(out: Sink, title: string, bits: number): void {
  out.text("\n\t    ").text(title);
  out.text("\n\t     Priority : 0  1  2  3  4  5  6  7\n\t     Value    : ");
  for (let i = 0; i < PRIORITIES; i++) out.dec(bits >> i & 1).text("  ");
}

function printTable(
  out: Sink,
  title: string,
  heading: string,
  valueOf: (i: number) => number,
): void {
  out.text("\n\t    ").text(title).text(" Table\n\t     ");
  out.text(heading).text(": 0   1   2   3   4   5   6   7");
  out.text("\n\t     ").text("Value".padEnd(heading.length)).text(":");
  for (let i = 0; i < PRIORITIES; i++) out.text(" ").text(String(valueOf(i)).padEnd(3));
}

function printTransmissionTables(body: Reader, out: Sink): void {
  printTable(out, "Priority Assignment", "Priority ", (i) => body.u32(1) >>> 28 - 4 * i & 15);
  printTable(out, "TC Bandwidth", "TC%   ", (i) => body.u8(5 + i));
  printTable(out, "TSA Assignment", "Traffic Class", (i) => body.u8(13 + i));
}

/** Prints a text that starts with its size, if it fits. */
function printCounted(body: Reader, out: Sink, label: string, at: number): void {
  if (at < body.wireLength && at + 1 + body.u8(at) <= body.wireLength) {
    out.text(label).printableToZero(body, at + 1, body.u8(at));
  }
}

function printEdgeBridging(body: Reader, out: Sink): void {
  out.text("\n\t    EVB Bridge Status\n\t      ");
  out.text("RES: ").dec(bitField(body.u8(0), 3, 5));
  out.text(", BGID: ").dec(bitField(body.u8(0), 2, 1));
  out.text(", RRCAP: ").dec(bitField(body.u8(0), 1, 1));
  out.text(", RRCTR: ").dec(bitField(body.u8(0), 0, 1));
  out.text("\n\t    EVB Station Status\n\t      ");
  out.text("RES: ").dec(bitField(body.u8(1), 4, 4));
  out.text(", SGID: ").dec(bitField(body.u8(1), 3, 1));
  out.text(", RRREQ: ").dec(bitField(body.u8(1), 2, 1));
  out.text(",RRSTAT: ").dec(bitField(body.u8(1), 0, 2));
  out.text("\n\t    R: ").dec(bitField(body.u8(2), 5, 3));
  out.text(", RTE: ").dec(bitField(body.u8(2), 0, 5));
  out.text(", EVB Mode: ").text(EVB_MODES[body.u8(3) >> 6]);
  out.text(" [").dec(body.u8(3) >> 6).text("]");
  out.text("\n\t    ROL: ").dec(bitField(body.u8(3), 5, 1));
  out.text(", RWD: ").dec(bitField(body.u8(3), 0, 5));
  out.text(", RES: ").dec(bitField(body.u8(4), 6, 2));
  out.text(", ROL: ").dec(bitField(body.u8(4), 5, 1));
  out.text(", RKA: ").dec(bitField(body.u8(4), 0, 5));
}

export const IEEE_802_1: Organization = {
  1: {
    name: "Port VLAN Id",
    size: 2,
    print: (body, out) => out.text("\n\t    port vlan id (PVID): ").dec(body.u16(0)),
  },
  2: {
    name: "Port and Protocol VLAN ID",
    size: 3,
    print(body, out): void {
      out.text("\n\t    port and protocol vlan id (PPVID): ").dec(body.u16(1));
      out.text(", flags [").bits(PROTOCOL_FLAGS, body.u8(0));
      out.text("] (0x").hex(body.u8(0), 2).text(")");
    },
  },
  3: {
    name: "VLAN name",
    size: 2,
    print(body, out): void {
      out.text("\n\t    vlan id (VID): ").dec(body.u16(0));
      printCounted(body, out, "\n\t    vlan name: ", 2);
    },
  },
  4: {
    name: "Protocol Identity",
    size: 1,
    print: (body, out) => printCounted(body, out, "\n\t    protocol identity: ", 0),
  },
  7: AGGREGATION,
  8: {
    name: "Congestion Notification",
    size: 2,
    print(body, out): void {
      printPerPriority(out, "Pre-Priority CNPV Indicator", body.u8(0));
      printPerPriority(out, "Pre-Priority Ready Indicator", body.u8(1));
    },
  },
  9: {
    name: "ETS Configuration",
    size: 21,
    print(body, out): void {
      // tcpdump shows the one bit of CBS as 0 or 2.
      const bits = body.u8(0);
      out.text("\n\t    Willing:").dec(bits >> 7).text(", CBS:").dec(bits >> 6 & 2);
      out.text(", RES:").dec(bitField(bits, 3, 3)).text(", Max TCs:").dec(bitField(bits, 0, 3));
      printTransmissionTables(body, out);
    },
  },
  10: {
    name: "ETS Recommendation",
    size: 21,
    print: (body, out) => printTransmissionTables(body, out.text("\n\t    RES: ").dec(body.u8(0))),
  },
  11: {
    name: "Priority Flow Control Configuration",
    size: 2,
    print(body, out): void {
      out.text("\n\t    Willing: ").dec(bitField(body.u8(0), 7, 1));
      out.text(", MBC: ").dec(bitField(body.u8(0), 6, 1));
      out.text(", RES: ").dec(bitField(body.u8(0), 4, 2));
      out.text(", PFC cap:").dec(bitField(body.u8(0), 0, 4));
      printPerPriority(out.text(" "), "PFC Enable", body.u8(1));
    },
  },
  12: {
    name: "Application Priority",
    size: 1,
    print(body, out): void {
      out.text("\n\t    RES: ").dec(body.u8(0));
      if (body.wireLength === 1 || body.wireLength % 3 !== 1) return;
      out.text("\n\t    Application Priority Table");
      for (let at = 1; at < body.wireLength; at += 3) {
        out.text("\n\t      Priority: ").dec(bitField(body.u24(at), 21, 3));
        out.text(", RES: ").dec(bitField(body.u24(at), 19, 2));
        out.text(", Sel: ").dec(bitField(body.u24(at), 16, 3));
        out.text(", Protocol ID: ").dec(bitField(body.u24(at), 0, 16));
      }
    },
  },
  13: { name: "EVB", size: 5, print: printEdgeBridging },
  14: {
    name: "CDCP",
    size: 4,
    print(body, out): void {
      out.text("\n\t    Role: ").dec(bitField(body.u8(0), 7, 1));
      out.text(", RES: ").dec(bitField(body.u8(0), 4, 3));
      out.text(", Scomp: ").dec(bitField(body.u8(0), 3, 1));
      out.text(" ChnCap: ").dec(body.u16(2) & 0xfff);
      if ((body.wireLength - 4) % 3 !== 0) return;
      for (let at = 4; at < body.wireLength; at += 3) {
        out.text("\n\t    SCID: ").dec(bitField(body.u24(at), 12, 12));
        out.text(", SVID: ").dec(bitField(body.u24(at), 0, 12));
      }
    },
  },
};
