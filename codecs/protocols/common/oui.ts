import { type Names, names } from "../../text/names.ts";

/** IEEE's organizationally unique identifiers, as far as tcpdump names them. */
export const OUI_NAMES: Names = names({
  0x00: "Ethernet",
  0x0c: "Cisco",
  0x5e: "IANA",
  0x81: "Nortel Networks SONMP",
  0xf8: "Cisco bridged",
  0x49f: "Freescale",
  0x4ea: "HP-Labs",
  0x1018: "Broadcom",
  0x120f: "IEEE 802.3 Private",
  0x12bb: "ANSI/TIA",
  0x15ad: "Netronome",
  0x1b21: "DCBX",
  0x2320: "Nicira Networks",
  0x2481: "HP",
  0x80c2: "Ethernet bridged",
  0x9069: "Juniper",
  0xa03e: "ATM Forum",
  0xe004: "PMC-Sierra",
  0xe02f: "DOCSIS Spanning Tree",
  0x80007: "Appletalk",
  0x80009: "Hewlett-Packard",
  0x5c16c7: "Big Switch Networks",
  0xb0d2f5: "Vello Systems",
});
