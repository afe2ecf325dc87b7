import type { ProtocolRow } from "../../text/dispatch.ts";
import { ETHER_OSI, IP_OSPF } from "../numbers.ts";

/** Routing protocols. */
export const ROUTING: ProtocolRow[] = [
  {
    name: "aodv",
    udpPort: [654],
    load: async () => (await import("../routing/aodv.ts")).printAodv,
  },
  {
    name: "babel",
    udpPort: [6696, 6697],
    load: async () => (await import("../routing/babel.ts")).printBabel,
  },
  {
    name: "bgp",
    tcpPort: [179],
    load: async () => (await import("../routing/bgp/bgp.ts")).printBgp,
  },
  { name: "egp", ipProtocol: [8], load: async () => (await import("../routing/egp.ts")).printEgp },
  {
    name: "eigrp",
    ipProtocol: [88],
    load: async () => (await import("../routing/eigrp.ts")).printEigrp,
  },
  {
    name: "igrp",
    ipProtocol: [9],
    load: async () => (await import("../routing/igrp.ts")).printIgrp,
  },
  {
    name: "olsr",
    udpPort: [698],
    load: async () => (await import("../routing/olsr.ts")).printOlsr,
  },
  {
    name: "osi",
    llcSap: [0xfe],
    load: async () => (await import("../routing/osi/osi.ts")).printOsi,
  },
  {
    name: "osi_padded",
    etherType: [ETHER_OSI],
    load: async () => (await import("../routing/osi/osi.ts")).printPaddedOsi,
  },
  {
    name: "ospf",
    ipProtocol: [IP_OSPF],
    load: async () => (await import("../routing/ospf/ospf.ts")).printOspf,
  },
  { name: "rip", udpPort: [520], load: async () => (await import("../routing/rip.ts")).printRip },
  {
    name: "ripng",
    udpPort: [521],
    load: async () => (await import("../routing/ripng.ts")).printRipng,
  },
  { name: "rpl", load: async () => (await import("../routing/rpl.ts")).printRpl },
];
