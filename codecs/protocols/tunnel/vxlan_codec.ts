// VXLAN (RFC 7348 §5).

import { defineCodec, type ValueOf } from "../../define/codec.ts";
import { field } from "../../define/field.ts";
import { hexText } from "../../define/values.ts";
import { ethernet } from "../link/ethernet.ts";

const VNI_IS_VALID = 0x08;

/** VXLAN, which carries an Ethernet frame. */
export const vxlan = defineCodec({
  name: "vxlan",
  udpPort: [4789, 8472],
  fields: {
    /** The flags. 0x08 says that `vni` counts. */
    flags: field.u8({ default: VNI_IS_VALID }),
    /** The network identifier, 24 bits. */
    vni: field.u24({ at: 4, wireshark: "vxlan.vni" }),
  },
  size: 8,
  next: ethernet,
  wireshark: { "vxlan.flags": (_, cursor) => hexText(cursor.u16(0), 4) },
});

/** A VXLAN header. */
export type Vxlan = ValueOf<typeof vxlan>;
