import type { ProtocolRow } from "../../text/dispatch.ts";
import { ETHER_APPLETALK, ETHER_IPX } from "../numbers.ts";

const RX_PORTS = Array.from({ length: 10 }, (_, i) => 7000 + i);

/** File services, older network stacks and security. */
export const SERVICES: ProtocolRow[] = [
  { name: "sunrpc", load: async () => (await import("../application/rpc/nfs.ts")).printNfs },
  {
    name: "nfs_tcp",
    tcpPort: [2049],
    load: async () => (await import("../application/rpc/nfs.ts")).printNfsOverTcp,
  },
  { name: "rpc", load: async () => (await import("../application/rpc/portmap.ts")).printRpc },
  {
    name: "rx",
    udpPort: RX_PORTS,
    load: async () => (await import("../application/rx/rx.ts")).printRx,
  },
  {
    name: "kerberos",
    udpPort: [88, 750],
    load: async () => (await import("../security/kerberos.ts")).printKerberos,
  },
  {
    name: "isakmp",
    udpPort: [500, 7500, 8500],
    load: async () => (await import("../security/isakmp/isakmp.ts")).printIsakmp,
  },
  {
    name: "isakmp_natt",
    udpPort: [4500],
    load: async () => (await import("../security/isakmp/isakmp.ts")).printNatTraversal,
  },
  {
    name: "esp_decrypt",
    headerless: true,
    load: async () => (await import("../security/decryption.ts")).printDecryptedEsp,
  },
  {
    name: "l2tp",
    udpPort: [1701],
    load: async () => (await import("../application/l2tp.ts")).printL2tp,
  },
  {
    name: "pptp",
    tcpPort: [1723],
    load: async () => (await import("../application/pptp.ts")).printPptp,
  },
  { name: "ipx", load: async () => (await import("../legacy/ipx.ts")).printIpx },
  {
    name: "ipx_ethernet",
    etherType: [ETHER_IPX],
    load: async () => (await import("../legacy/ipx.ts")).printIpxOverEthernet,
  },
  { name: "appletalk", load: async () => (await import("../legacy/appletalk.ts")).printAppleTalk },
  {
    name: "appletalk_phase1",
    etherType: [ETHER_APPLETALK],
    load: async () => (await import("../legacy/appletalk.ts")).printAppleTalkPhase1,
  },
  {
    name: "aarp",
    etherType: [0x80f3],
    load: async () => (await import("../legacy/aarp.ts")).printAarp,
  },
  {
    name: "localtalk",
    linkType: [114],
    load: async () => (await import("../legacy/appletalk.ts")).printLocalTalk,
  },
  { name: "kip", load: async () => (await import("../legacy/appletalk.ts")).printKip },
  { name: "smb", load: async () => (await import("../application/smb/netbios.ts")).printNetbios },
  {
    name: "decnet",
    etherType: [0x6003],
    load: async () => (await import("../legacy/decnet.ts")).printDecnet,
  },
];
