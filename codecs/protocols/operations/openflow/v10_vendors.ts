// Vendors' extensions to OpenFlow 1.0. Those of Big Switch Networks are decoded.

import { fillIn, listed } from "../../../text/names.ts";
import { INVALID } from "../../common/faults.ts";
import { type Field, type Format, nameIn, printFields } from "../../common/fields.ts";
import { ETHER_VLAN } from "../../numbers.ts";
import {
  atLeast,
  type Body,
  exactly,
  type Messages,
  noShorter,
  printData,
  UNDECODED,
  VENDOR,
} from "./parts.ts";

const BIG_SWITCH = 0x5c16c7, MIRROR = 1;

const INDEX: Field = [", index ", "u8"];
const IP_MASK = exactly(8, [INDEX, [", mask ", "ipv4", 4]]);
const MIRRORING = exactly(4, [
  [", report_mirror_ports ", nameIn(1, listed(["OFF", "ON"], "bogus (%u)"))],
]);
const TEXT: Body = (body, out) =>
  void out.text(", data '").printable(body, 0, body.wireLength).text("'");
const MESSAGES: Record<number, Messages[number]> = {
  0: ["SET_IP_MASK", IP_MASK],
  1: ["GET_IP_MASK_REQUEST", exactly(8, [INDEX])],
  2: ["GET_IP_MASK_REPLY", IP_MASK],
  3: ["SET_MIRRORING", MIRRORING],
  4: ["GET_MIRRORING_REQUEST", MIRRORING],
  5: ["GET_MIRRORING_REPLY", MIRRORING],
  6: ["SHELL_COMMAND", atLeast(4, [[", service ", "u32"]], TEXT)],
  7: ["SHELL_OUTPUT", TEXT],
  8: ["SHELL_STATUS", exactly(4, [[", status ", "x32"]])],
  9: ["GET_INTERFACES_REQUEST", exactly(0)],
  10: ["GET_INTERFACES_REPLY", UNDECODED],
  11: ["SET_PKTIN_SUPPRESSION_REQUEST", UNDECODED],
  12: ["SET_L2_TABLE_REQUEST", UNDECODED],
  13: ["GET_L2_TABLE_REQUEST", exactly(0)],
  14: ["GET_L2_TABLE_REPLY", UNDECODED],
  15: ["VIRTUAL_PORT_CREATE_REQUEST", UNDECODED],
  16: ["VIRTUAL_PORT_CREATE_REPLY", UNDECODED],
  17: ["VIRTUAL_PORT_REMOVE_REQUEST", exactly(4, [[", vport_no ", "u32"]])],
  18: ["BW_ENABLE_SET_REQUEST", UNDECODED],
  19: ["BW_ENABLE_GET_REQUEST", exactly(0)],
  20: ["BW_ENABLE_GET_REPLY", UNDECODED],
  21: ["BW_CLEAR_DATA_REQUEST", exactly(0)],
  22: ["BW_CLEAR_DATA_REPLY", UNDECODED],
  23: ["BW_ENABLE_SET_REPLY", UNDECODED],
  24: ["SET_L2_TABLE_REPLY", UNDECODED],
  25: ["SET_PKTIN_SUPPRESSION_REPLY", UNDECODED],
  26: ["VIRTUAL_PORT_REMOVE_REPLY", UNDECODED],
  27: ["HYBRID_GET_REQUEST", exactly(0)],
  28: ["HYBRID_GET_REPLY", UNDECODED],
  31: ["PDU_TX_REQUEST", UNDECODED],
  32: ["PDU_TX_REPLY", UNDECODED],
  33: ["PDU_RX_REQUEST", UNDECODED],
  34: ["PDU_RX_REPLY", UNDECODED],
  35: ["PDU_RX_TIMEOUT", UNDECODED],
};

const VLAN_TAG: Format = (body, out, at) => {
  const type = body.u16(at), tag = body.u16(at + 2);
  if (type === 0) return out.text("none");
  if (type !== ETHER_VLAN) return out.text("unknown (0x").hex(type, 4).text(")");
  out.text("802.1Q (vlan ").dec(tag & 0xfff);
  out.text(", p ").dec(tag >> 13).text(tag & 0x1000 ? ", DEI)" : ")");
};
const ACTIONS: Record<number, Messages[number]> = {
  [MIRROR]: [
    "MIRROR",
    exactly(12, [
      [", dest_port ", "u32"],
      [", vlan_tag ", VLAN_TAG, 4],
      [", copy_stage ", nameIn(1, listed(["INGRESS", "EGRESS"], "unknown (%u)")), 8],
    ]),
  ],
  2: ["SET_TUNNEL_DST", UNDECODED],
};

/** A vendor's number and data, which for Big Switch is one of `subtypes`. */
export function vendorBody(label = "", subtypes?: Record<number, Messages[number]>): Body {
  return noShorter(4, (body, out) => {
    printFields(body, out, [[", vendor ", VENDOR]]);
    if (!subtypes || body.u32(0) !== BIG_SWITCH) return printData(body, out, 4);
    if (body.wireLength < 8) throw INVALID;
    const subtype = body.u32(4), known = subtypes[subtype];
    out.text(label).text(known?.[0] ?? fillIn("unknown (0x%08x)", subtype));
    (known?.[1] ?? UNDECODED)(body.from(8), out);
  });
}

export const VENDOR_MESSAGE = vendorBody("\n\t subtype ", MESSAGES);
export const VENDOR_ACTION = vendorBody("\n\t  subtype ", ACTIONS);
