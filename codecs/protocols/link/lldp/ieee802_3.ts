// LLDP's TLVs for Ethernet (IEEE 802.3 §79).

import { bitNames, names } from "../../../text/names.ts";
import type { Organization, SubtypeRule } from "./organization.ts";

const SUPPORTED_ENABLED = bitNames({ 1: "supported", 2: "enabled" });
const PMD_CAPABILITIES = bitNames(
  [
    "10BASE-T hdx",
    "10BASE-T fdx",
    "100BASE-T4",
    "100BASE-TX hdx",
    "100BASE-TX fdx",
    "100BASE-T2 hdx",
    "100BASE-T2 fdx",
    "Pause for fdx links",
    "Asym PAUSE for fdx",
    "Sym PAUSE for fdx",
    "Asym and Sym PAUSE for fdx",
    "1000BASE-{X LX SX CX} hdx",
    "1000BASE-{X LX SX CX} fdx",
    "1000BASE-T hdx",
    "1000BASE-T fdx",
  ].map((name, i) => [0x4000 >> i, name] as const),
  "unknown",
);
const MAU_TYPES = names({
  0: "Unknown",
  1: "AUI",
  2: "10BASE_5",
  3: "FOIRL",
  4: "10BASE2",
  5: "10BASET duplex mode unknown",
  6: "10BASEFP",
  7: "10BASEFB",
  8: "10BASEFL duplex mode unknown",
  9: "10BROAD36",
  10: "10BASET hdx",
  11: "10BASET fdx",
  12: "10BASEFL hdx",
  13: "10BASEFL fdx",
  14: "100BASET4",
  15: "100BASETX hdx",
  16: "100BASETX fdx",
  17: "100BASEFX hdx",
  18: "100BASEFX fdx",
  19: "100BASET2 hdx",
  20: "100BASET2 fdx",
  21: "1000BASEX hdx",
  22: "1000BASEX fdx",
  23: "1000BASELX hdx",
  24: "1000BASELX fdx",
  25: "1000BASESX hdx",
  26: "1000BASESX fdx",
  27: "1000BASECX hdx",
  28: "1000BASECX fdx",
  29: "1000BASET hdx",
  30: "1000BASET fdx",
  31: "10GBASEX",
  32: "10GBASELX4",
  33: "10GBASER",
  34: "10GBASEER",
  35: "10GBASELR",
  36: "10GBASESR",
  37: "10GBASEW",
  38: "10GBASEEW",
  39: "10GBASELW",
  40: "10GBASESW",
}, "unknown");
const POWER_SUPPORT = bitNames({ 1: "PSE", 2: "supported", 4: "enabled", 8: "can be controlled" });
const POWER_PAIRS = names({ 1: "signal", 2: "spare" }, "unknown");
const POWER_CLASSES = names(
  { 1: "class0", 2: "class1", 3: "class2", 4: "class3", 5: "class4" },
  "unknown",
);

export const AGGREGATION: SubtypeRule = {
  name: "Link aggregation",
  size: 5,
  print(body, out): void {
    out.text("\n\t    aggregation status [").bits(SUPPORTED_ENABLED, body.u8(0));
    out.text("], aggregation port ID ").dec(body.u32(1));
  },
};

export const IEEE_802_3: Organization = {
  1: {
    name: "MAC/PHY configuration/status",
    size: 5,
    print(body, out): void {
      const status = body.u8(0), capabilities = body.u16(1), mau = body.u16(3);
      out.text("\n\t    autonegotiation [").bits(SUPPORTED_ENABLED, status);
      out.text("] (0x").hex(status, 2);
      out.text(")\n\t    PMD autoneg capability [").bits(PMD_CAPABILITIES, capabilities);
      out.text("] (0x").hex(capabilities, 4);
      out.text(")\n\t    MAU type ").namedHex(MAU_TYPES, mau, 4);
    },
  },
  2: {
    name: "Power via MDI",
    size: 3,
    print(body, out): void {
      out.text("\n\t    MDI power support [").bits(POWER_SUPPORT, body.u8(0));
      out.text("], power pair ").name(POWER_PAIRS, body.u8(1));
      out.text(", power class ").name(POWER_CLASSES, body.u8(2));
    },
  },
  3: AGGREGATION,
  4: {
    name: "Max frame size",
    size: 2,
    print: (body, out) => out.text("\n\t    MTU size ").dec(body.u16(0)),
  },
};
