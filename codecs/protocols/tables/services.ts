import type { ProtocolRow } from "../../text/dispatch.ts";

const LINK_LOCALTALK = 114;
const RX_PORTS = Array.from({ length: 10 }, (_, i) => 7000 + i);

const nfs = () => import("../application/rpc/nfs.ts");
const isakmp = () => import("../security/isakmp/isakmp.ts");
const ipx = () => import("../legacy/ipx.ts");
const appleTalk = () => import("../legacy/appletalk.ts");

/** File services, older network stacks and security. */
export const SERVICES: ProtocolRow[] = [
  { name: "sunrpc", load: async () => (await nfs()).printNfs },
  { name: "nfs_tcp", tcpPort: [2049], load: async () => (await nfs()).printNfsOverTcp },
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
  { name: "isakmp", udpPort: [500, 7500, 8500], load: async () => (await isakmp()).printIsakmp },
  { name: "isakmp_natt", udpPort: [4500], load: async () => (await isakmp()).printNatTraversal },
  {
    name: "esp_decrypt",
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
  { name: "ipx", load: async () => (await ipx()).printIpx },
  {
    name: "ipx_ethernet",
    etherType: [0x8137],
    load: async () => (await ipx()).printIpxOverEthernet,
  },
  { name: "appletalk", load: async () => (await appleTalk()).printAppleTalk },
  {
    name: "appletalk_phase1",
    etherType: [0x809b],
    load: async () => (await appleTalk()).printAppleTalkPhase1,
  },
  { name: "aarp", etherType: [0x80f3], load: async () => (await appleTalk()).printAarp },
  {
    name: "localtalk",
    linkType: [LINK_LOCALTALK],
    load: async () => (await appleTalk()).printLocalTalk,
  },
  { name: "kip", load: async () => (await appleTalk()).printKip },
  { name: "smb", load: async () => (await import("../application/smb/netbios.ts")).printNetbios },
  {
    name: "decnet",
    etherType: [0x6003],
    load: async () => (await import("../legacy/decnet.ts")).printDecnet,
  },
];
