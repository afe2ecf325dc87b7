// Cisco's mirroring over GRE (draft-foschiano-erspan). Type I is a frame straight after GRE.

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { selectIp } from "../link/shims.ts";
import { ETHER_ERSPAN } from "../numbers.ts";

const ETHER_ERSPAN_3 = 0x22eb, FRAME_ETHERNET = 0, FRAME_IP = 2;

const vlanFields = {
  /** The VLAN of the mirrored frame. */
  vlan: field.bits(12, { wireshark: "erspan.vlan" }),
  /** Its class of service, 0 to 7. */
  priority: field.bits(3, { wireshark: "erspan.cos" }),
};
const sessionFields = {
  /** Whether the frame was cut to fit. */
  truncated: field.flag({ wireshark: "erspan.truncated" }),
  /** The mirroring session, 10 bits. */
  session: field.bits(10, { wireshark: "erspan.spanid" }),
};

/** ERSPAN type II, which carries a mirrored Ethernet frame. */
export const erspan = defineCodec({
  name: "erspan",
  tunnelType: [ETHER_ERSPAN],
  fields: {
    /** The version. */
    version: field.bits(4, { default: 1, wireshark: "erspan.version" }).hidden(),
    ...vlanFields,
    /** How the frame was tagged: 0 not at all, 1 by ISL, 2 by 802.1Q, 3 as it still is. */
    encapsulation: field.bits(2, { wireshark: "erspan.encap" }),
    ...sessionFields,
    /** The bits that must be clear. */
    reserved: field.bits(12).hidden(),
    /** The port and direction, in the switch's own numbering. */
    index: field.bits(20, { wireshark: "erspan.index" }),
  },
  next: { name: "ethernet" },
});

/** An ERSPAN header of type II. */
export type Erspan = ValueOf<typeof erspan>;

/** ERSPAN type III, which carries a mirrored Ethernet frame or IP packet. */
export const erspan3 = defineCodec({
  name: "erspan3",
  tunnelType: [ETHER_ERSPAN_3],
  fields: {
    /** The version. */
    version: field.bits(4, { default: 2, wireshark: "erspan.version" }).hidden(),
    ...vlanFields,
    /** The frame was 0 good, 1 short, 2 oversized, 3 bad. */
    integrity: field.bits(2, { wireshark: "erspan.bso" }),
    ...sessionFields,
    /** When it was seen, in units that `granularity` gives. */
    timestamp: field.u32({ wireshark: "erspan.timestamp" }),
    /** The security group tag. */
    securityGroup: field.u16({ wireshark: "erspan.sgt" }),
    /** Whether it is a protocol frame, such as a BPDU. */
    pdu: field.flag({ wireshark: "erspan.p" }),
    /** 0 before Ethernet, 2 before IP. */
    frameType: field.bits(5, {
      default: (frame) => frame.inner.startsWith("ipv") ? FRAME_IP : FRAME_ETHERNET,
      wireshark: "erspan.ft",
    }),
    /** The engine that mirrored it. */
    hardware: field.bits(6, { wireshark: "erspan.hw" }),
    /** Whether it was leaving the port. */
    egress: field.flag({ wireshark: "erspan.direction" }),
    /** 0 for 100 µs, 1 for 100 ns, 2 for IEEE 1588, 3 for the platform's own. */
    granularity: field.bits(2, { wireshark: "erspan.gra" }),
    /** Whether `platform` is there. */
    hasPlatform: field.flag({ wireshark: "erspan.o" }),
    /** The platform's own 8 bytes. */
    platform: field.bytes({ length: 8 }).when("hasPlatform"),
  },
  step(cursor, { frameType }): void {
    if (frameType === FRAME_ETHERNET) cursor.follow("ethernet");
    if (frameType === FRAME_IP) selectIp(cursor);
  },
});

/** An ERSPAN header of type III. */
export type Erspan3 = ValueOf<typeof erspan3>;
