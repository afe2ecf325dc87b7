// IS-IS for Shortest Path Bridging (RFC 6329).

import type { Reader } from "../../../../text/reader.ts";
import type { Sink } from "../../../../text/sink.ts";
import { Tlvs } from "../../../../text/tlv.ts";
import { each } from "../../../common/lists.ts";
import { type Kinds, printSubTlvTitle, TLV } from "./items.ts";

const CONFIGURATION_SIZE = 51, NAME_SIZE = 32, DIGEST_WORDS = 8, INSTANCE_SIZE = 19, TREE_SIZE = 8;

const PORT_KINDS: Kinds = {
  4: ["SPB MCID", printConfigurations, 2 * CONFIGURATION_SIZE],
  5: ["SPB Digest", printDigest, 1 + 4 * DIGEST_WORDS],
  6: ["SPB BVID", printBaseVlans],
};
const BRIDGE_KINDS: Kinds = {
  1: ["SPB Instance", printInstance, INSTANCE_SIZE],
  3: ["SPBM Service Identifier and Unicast Address", printServices, 8],
};

export function printPortCapabilities(value: Reader, out: Sink): void {
  const field = value.u16(0);
  out.text("\n\t       RES: ").dec(field >> 12).text(", MTID(s): ").dec(field & 0xfff);
  printSubTlvs(value, out, "\n\t       ", PORT_KINDS);
}

export function printBridgeCapabilities(value: Reader, out: Sink): void {
  const field = value.u16(0);
  out.text("\n\t      O: ").dec(field >> 15).text(", RES: ").dec(field >> 12 & 7);
  printSubTlvs(value, out.text(", MTID(s): ").dec(field & 0xfff), "\n\t      ", BRIDGE_KINDS);
}

function printSubTlvs(value: Reader, out: Sink, indent: string, kinds: Kinds): void {
  for (const sub = new Tlvs(TLV, value, 2); sub.left > 2 && sub.next();) {
    const [, print, minimumSize = 0] = kinds[sub.type] ?? [];
    printSubTlvTitle(sub, out, indent, kinds);
    if (!sub.fits) return void out.text(" (> containing TLV length)");
    if (!value.has(sub.value, sub.size)) return out.cut(value);
    if (sub.size < minimumSize) return void out.text(" (too short)");
    print?.(sub.body(), out);
  }
}

function printConfigurations(value: Reader, out: Sink): void {
  for (const label of ["\n\t         MCID: ID: ", "\n\t         AUX-MCID: ID: "]) {
    out.text(label).dec(value.u8(0)).text(", Name: ").printableToZero(value, 1, NAME_SIZE);
    out.text("\n\t              Lvl: ").dec(value.u16(1 + NAME_SIZE)).text(", Digest: ");
    out.hexBytes(value, 3 + NAME_SIZE, 16, " ").text(" ");
    value.skip(CONFIGURATION_SIZE);
  }
}

function printDigest(value: Reader, out: Sink): void {
  const flags = value.u8(0);
  out.text("\n\t        RES: ").dec(flags >> 5).text(" V: ").dec(flags >> 4 & 1);
  out.text(" A: ").dec(flags >> 2 & 3).text(" D: ").dec(flags & 3).text("\n\t         Digest: ");
  for (let i = 0; i < DIGEST_WORDS; i++) {
    if (i === DIGEST_WORDS / 2) out.text("\n\t                 ");
    out.hex(value.u32(1 + 4 * i), 8).text(" ");
  }
}

function printBaseVlans(list: Reader, out: Sink): void {
  each(6, (entry) => {
    const field = entry.u16(4);
    out.text("\n\t           ECT: ").hex(entry.u32(0), 8).text(" BVID: ").dec(field >> 4);
    out.text(", U:").dec(field >> 3 & 1).text(" M:").dec(field >> 2 & 1).text(" ");
  })(list, out);
  if (list.wireLength % 6 !== 0) out.text(" (too short)");
}

function printInstance(value: Reader, out: Sink): void {
  const source = value.u32(14), trees = value.u8(18);
  out.text("\n\t        CIST Root-ID: ").hex(value.u32(0), 8).text(" ").hex(value.u32(4), 8);
  out.text(", Path Cost: ").hex(value.u32(8), 8).text(", Prio: ").dec(value.u16(12));
  out.text("\n\t        RES: ").dec(source >>> 21).text(", V: ").dec(source >> 20 & 1);
  out.text(", SPSource-ID: ").dec(source & 0xfffff).text(", No of Trees: ").hex(trees);
  const room = value.wireLength - INSTANCE_SIZE;
  each(TREE_SIZE, printTree)(value.from(INSTANCE_SIZE, Math.min(room, trees * TREE_SIZE)), out);
  if (room < trees * TREE_SIZE) out.text(" (too short)");
}

function printTree(tree: Reader, out: Sink): void {
  const flags = tree.u8(0), vlans = tree.u24(5);
  out.text("\n\t         U:").dec(flags >> 7).text(", M:").dec(flags >> 6 & 1);
  out.text(", A:").dec(flags >> 5 & 1).text(", RES:").dec(flags & 0x1f);
  out.text(", ECT: ").hex(tree.u32(1), 8).text(", BVID: ").dec(vlans >> 12);
  out.text(", SPVID: ").dec(vlans & 0xfff);
}

function printServices(value: Reader, out: Sink): void {
  const vlan = value.u16(6);
  out.text("\n\t        BMAC: ").hexBytes(value, 0, 6).text(", RES: ").dec(vlan >> 12);
  out.text(", VID: ").dec(vlan & 0xfff);
  each(4, (service) => {
    const flags = service.u8(0);
    out.text("\n\t        T: ").dec(flags >> 7).text(", R: ").dec(flags >> 6 & 1);
    out.text(", RES: ").dec(flags & 0x3f).text(", ISID: ").dec(service.u24(1));
  })(value.skip(8), out);
}
