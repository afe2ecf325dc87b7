import type { ProtocolRow } from "../../text/dispatch.ts";
import { IP_PIM } from "../numbers.ts";

/** Label switching, multicast routing and redundancy. */
export const SIGNALLING: ProtocolRow[] = [
  {
    name: "ahcp",
    udpPort: [5359],
    load: async () => (await import("../signalling/ahcp.ts")).printAhcp,
  },
  {
    name: "auto_rp",
    udpPort: [496],
    load: async () => (await import("../signalling/auto_rp.ts")).printAutoRp,
  },
  {
    name: "bfd",
    udpDstPort: [3784, 4784, 6784],
    load: async () => (await import("../signalling/bfd.ts")).printBfd,
  },
  {
    name: "bfd_echo",
    udpDstPort: [3785],
    load: async () => (await import("../signalling/bfd.ts")).printBfdEcho,
  },
  { name: "dvmrp", load: async () => (await import("../signalling/dvmrp.ts")).printDvmrp },
  {
    name: "hncp",
    udpPort: [8231],
    load: async () => (await import("../signalling/hncp.ts")).printHncp,
  },
  {
    name: "hsrp",
    udpDstPort: [1985],
    load: async () => (await import("../signalling/hsrp.ts")).printHsrp,
  },
  {
    name: "ldp",
    tcpPort: [646],
    udpPort: [646],
    load: async () => (await import("../signalling/ldp.ts")).printLdp,
  },
  {
    name: "lisp",
    udpPort: [4342],
    load: async () => (await import("../signalling/lisp.ts")).printLisp,
  },
  {
    name: "lmp",
    udpPort: [701],
    load: async () => (await import("../signalling/lmp/lmp.ts")).printLmp,
  },
  {
    name: "lsp_ping",
    udpPort: [3503],
    load: async () => (await import("../signalling/lsp_ping.ts")).printLspPing,
  },
  {
    name: "mobile_ip",
    ipProtocol: [55],
    load: async () => (await import("../signalling/mobile_ip.ts")).printMobileIp,
  },
  {
    name: "msdp",
    tcpPort: [639],
    load: async () => (await import("../signalling/msdp.ts")).printMsdp,
  },
  {
    name: "nsh",
    etherType: [0x894f],
    load: async () => (await import("../tunnel/nsh.ts")).printNsh,
  },
  { name: "otv", udpPort: [8472], load: async () => (await import("../tunnel/otv.ts")).printOtv },
  {
    name: "pim",
    ipProtocol: [IP_PIM],
    load: async () => (await import("../signalling/pim.ts")).printPim,
  },
  { name: "pimv1", load: async () => (await import("../signalling/pim_v1.ts")).printPimV1 },
  {
    name: "rpki_rtr",
    tcpPort: [323],
    load: async () => (await import("../signalling/rpki_rtr.ts")).printRpkiRtr,
  },
  {
    name: "rsvp",
    ipProtocol: [46],
    load: async () => (await import("../signalling/rsvp/rsvp.ts")).printRsvp,
  },
  {
    name: "vxlan_gpe",
    udpPort: [4790],
    load: async () => (await import("../tunnel/vxlan_gpe.ts")).printVxlanGpe,
  },
];
