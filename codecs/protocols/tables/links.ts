import * as link from "../../links/link_types.ts";
import type { ProtocolRow } from "../../text/dispatch.ts";
import { ETHER_MPLS, ETHER_MPLS_MULTICAST, ETHER_PPP, ETHER_PPPOE_SESSION } from "../numbers.ts";

/** Organizations, shifted to make room for a SNAP protocol number. */
const CISCO = 0x00000c_0000, BRIDGED = 0x0080c2_0000;

/** Link layers, their control protocols, and the tunnels that carry them. */
export const LINKS: ProtocolRow[] = [
  { name: "llc", load: async () => (await import("../link/llc.ts")).printLlc },
  {
    name: "nflog",
    linkType: [239],
    load: async () => (await import("../link/nflog.ts")).printNflog,
  },
  { name: "ppp", load: async () => (await import("../link/ppp/frame.ts")).printPpp },
  {
    name: "ppp_link",
    linkType: [link.LINK_PPP, 166],
    load: async () => (await import("../link/ppp/frame.ts")).printPppLink,
  },
  {
    name: "ppp_serial",
    linkType: [link.LINK_PPP_SERIAL],
    load: async () => (await import("../link/ppp/frame.ts")).printPppSerial,
  },
  // tcpdump knows this link type, and prints nothing for it.
  { name: "ppp_bsdos", linkType: [103], print: () => {} },
  {
    name: "ppp_ether_type",
    etherType: [ETHER_PPP],
    load: async () => (await import("../link/ppp/frame.ts")).printPppByEtherType,
  },
  {
    name: "ppp_control",
    pppProtocol: [0xc021, 0x8021, 0x8023, 0x8057, 0x80fd, 0x8281, 0xc02b],
    load: async () => (await import("../link/ppp/control.ts")).printPppControl,
  },
  {
    name: "pap",
    pppProtocol: [0xc023],
    load: async () => (await import("../link/ppp/authentication.ts")).printPap,
  },
  {
    name: "chap",
    pppProtocol: [0xc223],
    load: async () => (await import("../link/ppp/authentication.ts")).printChap,
  },
  {
    name: "pppoe",
    linkType: [51],
    etherType: [0x8863, ETHER_PPPOE_SESSION, 0x3c12, 0x3c13],
    load: async () => (await import("../link/ppp/pppoe.ts")).printPppoe,
  },
  {
    name: "chdlc",
    linkType: [link.LINK_CISCO_HDLC, 112],
    load: async () => (await import("../link/cisco/hdlc.ts")).printCiscoHdlc,
  },
  {
    name: "mpls",
    etherType: [ETHER_MPLS, ETHER_MPLS_MULTICAST],
    pppProtocol: [0x0281, 0x0283],
    udpPort: [6635],
    load: async () => (await import("../link/mpls.ts")).printMpls,
  },
  {
    name: "stp",
    llcSap: [0x42],
    snap: [CISCO + 0x010b, CISCO + 0x010c, BRIDGED + 0x000e],
    load: async () => (await import("../link/stp.ts")).printStp,
  },
  {
    name: "eapol",
    etherType: [0x888e],
    load: async () => (await import("../link/eap.ts")).printEapol,
  },
  {
    name: "tipc",
    etherType: [0x88ca],
    load: async () => (await import("../link/tipc.ts")).printTipc,
  },
  {
    name: "msnlb",
    etherType: [0x886f],
    load: async () => (await import("../link/msnlb.ts")).printLoadBalancing,
  },
  { name: "eap", load: async () => (await import("../link/eap.ts")).printEap },
  { name: "gre", ipProtocol: [47], load: async () => (await import("../tunnel/gre.ts")).printGre },
  {
    name: "vxlan",
    udpPort: [4789],
    load: async () => (await import("../tunnel/vxlan.ts")).printVxlan,
  },
  {
    name: "geneve",
    udpPort: [6081],
    load: async () => (await import("../tunnel/geneve.ts")).printGeneve,
  },
  {
    name: "lldp",
    etherType: [0x88cc],
    load: async () => (await import("../link/lldp/lldp.ts")).printLldp,
  },
  {
    name: "cdp",
    snap: [CISCO + 0x2000],
    load: async () => (await import("../link/cisco/cdp.ts")).printCdp,
  },
  {
    name: "slow",
    etherType: [0x8809],
    load: async () => (await import("../link/slow/slow_protocols.ts")).printSlowProtocol,
  },
  {
    name: "ieee802_11",
    linkType: [link.LINK_IEEE802_11],
    load: async () => (await import("../link/wifi/frame.ts")).printWifi,
  },
  {
    name: "radiotap",
    linkType: [link.LINK_RADIOTAP],
    load: async () => (await import("../link/wifi/radiotap.ts")).printRadiotap,
  },
  {
    name: "prism",
    linkType: [119],
    load: async () => (await import("../link/wifi/prism.ts")).printPrism,
  },
  {
    name: "avs",
    linkType: [163],
    load: async () => (await import("../link/wifi/prism.ts")).printAvs,
  },
  {
    name: "macsec",
    load: async () => (await import("../link/macsec.ts")).printMacsec,
  },
  {
    name: "arista",
    load: async () => (await import("../link/arista.ts")).printArista,
  },
  {
    name: "dsa",
    linkType: [284],
    load: async () => (await import("../link/switch_tags.ts")).printDsa,
  },
  {
    name: "edsa",
    linkType: [285],
    load: async () => (await import("../link/switch_tags.ts")).printEdsa,
  },
  {
    name: "broadcom_tag",
    linkType: [281],
    load: async () => (await import("../link/switch_tags.ts")).printBroadcom,
  },
  {
    name: "broadcom_prepend",
    linkType: [282],
    load: async () => (await import("../link/switch_tags.ts")).printBroadcomPrepended,
  },
  {
    name: "netanalyzer",
    linkType: [240],
    load: async () => (await import("../link/netanalyzer.ts")).printNetAnalyzer,
  },
  {
    name: "netanalyzer_transparent",
    linkType: [241],
    load: async () => (await import("../link/netanalyzer.ts")).printNetAnalyzerTransparent,
  },
  {
    name: "dtp",
    snap: [CISCO + 0x2004],
    load: async () => (await import("../link/cisco/dtp.ts")).printDtp,
  },
  {
    name: "vtp",
    snap: [CISCO + 0x2003],
    load: async () => (await import("../link/cisco/vtp.ts")).printVtp,
  },
  {
    name: "udld",
    snap: [CISCO + 0x0111],
    load: async () => (await import("../link/cisco/udld.ts")).printUdld,
  },
  {
    name: "ethernet_loopback",
    etherType: [0x9000],
    load: async () => (await import("../link/ethernet_loopback.ts")).printEthernetLoopback,
  },
  {
    name: "vsock",
    linkType: [271],
    load: async () => (await import("../link/vsock.ts")).printVsock,
  },
  { name: "fddi", linkType: [10], load: async () => (await import("../link/fddi.ts")).printFddi },
  {
    name: "token_ring",
    linkType: [6],
    load: async () => (await import("../link/token_ring.ts")).printTokenRing,
  },
  {
    name: "ipfc",
    linkType: [122],
    load: async () => (await import("../link/fibre_channel.ts")).printFibreChannel,
  },
  { name: "slip", linkType: [8], load: async () => (await import("../link/slip.ts")).printSlip },
  {
    name: "slip_bsdos",
    linkType: [102],
    load: async () => (await import("../link/slip.ts")).printBsdSlip,
  },
  {
    name: "ipoib",
    linkType: [242],
    load: async () => (await import("../link/typed_headers.ts")).printInfiniband,
  },
  {
    name: "firewire",
    linkType: [138],
    load: async () => (await import("../link/typed_headers.ts")).printFirewire,
  },
  {
    name: "symantec",
    linkType: [99],
    load: async () => (await import("../link/typed_headers.ts")).printSymantecFirewall,
  },
  {
    name: "ipnet",
    linkType: [226],
    load: async () => (await import("../link/typed_headers.ts")).printIpnet,
  },
  {
    name: "enc",
    linkType: [109],
    load: async () => (await import("../link/typed_headers.ts")).printEncapsulated,
  },
  {
    name: "ieee802_15_4",
    linkType: [195, 230],
    load: async () => (await import("../link/wpan/frame.ts")).printWpan,
  },
  {
    name: "ieee802_15_4_tap",
    linkType: [283],
    load: async () => (await import("../link/wpan/frame.ts")).printWpanTap,
  },
  {
    name: "frame_relay",
    linkType: [107],
    load: async () => (await import("../link/frame_relay/frame.ts")).printFrameRelay,
  },
  {
    name: "mfr",
    linkType: [182],
    load: async () => (await import("../link/frame_relay/multilink.ts")).printMultilinkFrameRelay,
  },
  { name: "q933", load: async () => (await import("../link/frame_relay/q933.ts")).printQ933 },
  {
    name: "cfm",
    etherType: [0x8902, 0xabcd],
    load: async () => (await import("../link/cfm.ts")).printCfm,
  },
  {
    name: "mpcp",
    etherType: [0x8808],
    load: async () => (await import("../link/mpcp.ts")).printMpcp,
  },
  {
    name: "realtek",
    etherType: [0x8899],
    load: async () => (await import("../link/realtek.ts")).printRealtek,
  },
  {
    name: "atm",
    linkType: [100],
    load: async () => (await import("../link/atm/llc.ts")).printAtmLlc,
  },
  {
    name: "atm_clip",
    linkType: [106],
    load: async () => (await import("../link/atm/llc.ts")).printClassicalIp,
  },
  {
    name: "sunatm",
    linkType: [123],
    load: async () => (await import("../link/atm/sun.ts")).printSunAtm,
  },
  {
    name: "arcnet",
    linkType: [7],
    load: async () => (await import("../link/arcnet.ts")).printArcnet,
  },
  {
    name: "arcnet_linux",
    linkType: [129],
    load: async () => (await import("../link/arcnet.ts")).printLinuxArcnet,
  },
  {
    name: "ppi",
    linkType: [192],
    load: async () => (await import("../link/wrappers.ts")).printPpi,
  },
  {
    name: "pktap",
    linkType: [149, 258],
    load: async () => (await import("../link/wrappers.ts")).printPktap,
  },
  {
    name: "usb",
    linkType: [189, 220],
    load: async () => (await import("../link/usb.ts")).printUsb,
  },
  {
    name: "bluetooth",
    linkType: [201],
    load: async () => (await import("../link/bluetooth.ts")).printBluetooth,
  },
  {
    name: "pflog",
    linkType: [117],
    load: async () => (await import("../link/pflog.ts")).printPflog,
  },
  {
    name: "juniper",
    // deno-fmt-ignore
    linkType: [
      130, 131, 132, 133, 134, 135, 136, 137, 164, 167, 168, link.LINK_JUNIPER_ETHERNET, 179, 180,
      181,
    ],
    load: async () => (await import("../link/juniper/cards.ts")).printJuniper,
  },
];
