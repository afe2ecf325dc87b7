import type { ProtocolRow } from "../../text/dispatch.ts";

/** Management, monitoring, timing and streaming. */
export const OPERATIONS: ProtocolRow[] = [
  {
    name: "ptp",
    udpPort: [319, 320],
    etherType: [0x88f7],
    load: async () => (await import("../operations/ptp.ts")).printPtp,
  },
  {
    name: "someip",
    udpPort: [30490],
    load: async () => (await import("../operations/someip.ts")).printSomeip,
  },
  {
    name: "aoe",
    etherType: [0x88a2],
    load: async () => (await import("../operations/aoe.ts")).printAoe,
  },
  {
    name: "geonet",
    etherType: [0x0707, 0x8947],
    load: async () => (await import("../operations/vehicles/geonet.ts")).printGeonet,
  },
  {
    name: "calm",
    etherType: [0x1111],
    load: async () => (await import("../operations/vehicles/calm.ts")).printCalm,
  },
  {
    name: "broadcom_li",
    udpSrcPort: [49152],
    load: async () => (await import("../operations/broadcom_li.ts")).printBroadcomLi,
  },
  {
    name: "pgm",
    ipProtocol: [113],
    load: async () => (await import("../operations/pgm.ts")).printPgm,
  },
  { name: "pgm_zmtp1", load: async () => (await import("../operations/pgm.ts")).printPgm },
  { name: "zmtp1", load: async () => (await import("../operations/zmtp.ts")).printZmtp },
  {
    name: "sflow",
    udpPort: [6343],
    load: async () => (await import("../operations/sflow.ts")).printSflow,
  },
  { name: "cnfp", load: async () => (await import("../operations/netflow.ts")).printNetflow },
  {
    name: "openflow",
    tcpPort: [6633, 6653],
    load: async () => (await import("../operations/openflow/openflow.ts")).printOpenflow,
  },
  {
    name: "forces",
    load: async () => (await import("../operations/forces/forces.ts")).printForces,
  },
  {
    name: "m3ua",
    sctpPayload: [3],
    load: async () => (await import("../operations/m3ua.ts")).printM3ua,
  },
  { name: "rtp", load: async () => (await import("../operations/rtp.ts")).printRtp },
  { name: "rtcp", load: async () => (await import("../operations/rtcp.ts")).printRtcp },
  {
    name: "vat",
    udpDstPort: [3456],
    load: async () => (await import("../operations/vat.ts")).printVat,
  },
  {
    name: "wb",
    udpDstPort: [4567],
    load: async () => (await import("../operations/whiteboard.ts")).printWhiteboard,
  },
  {
    name: "timed",
    udpPort: [525],
    load: async () => (await import("../operations/timed.ts")).printTimed,
  },
  {
    name: "zephyr",
    udpPort: [2103, 2104],
    load: async () => (await import("../operations/zephyr.ts")).printZephyr,
  },
  {
    name: "lwres",
    udpPort: [921],
    load: async () => (await import("../operations/lwres.ts")).printLwres,
  },
  {
    name: "vqp",
    udpPort: [1589],
    load: async () => (await import("../operations/vqp.ts")).printVqp,
  },
  {
    name: "lwapp_control",
    udpPort: [12223],
    load: async () => (await import("../operations/lwapp.ts")).printLwappControl,
  },
  {
    name: "lwapp_data",
    udpPort: [12222],
    load: async () => (await import("../operations/lwapp.ts")).printLwappData,
  },
  {
    name: "zep",
    udpPort: [17754],
    load: async () => (await import("../operations/zep.ts")).printZep,
  },
  {
    name: "beep",
    tcpPort: [10288],
    load: async () => (await import("../operations/beep.ts")).printBeep,
  },
];
