// UDP (RFC 768).

import { getU16, setU16 } from "../../base/bytes.ts";
import { patchChecksum } from "../../base/checksum.ts";
import { checkFields, type Layer } from "../frame.ts";
import { IP_UDP } from "../numbers.ts";
import { DST_PORT, PortsView, SRC_PORT } from "./ports_view.ts";

export const UDP_LENGTH = 4, UDP_CHECKSUM = 6, UDP_SIZE = 8;

/** Zero means "no checksum", so a computed zero goes out as all ones. */
export const nonZero = (checksum: number): number => checksum || 0xffff;

/** A UDP header. */
export interface Udp {
  /** The source port. */
  srcPort: number;
  /** The destination port. */
  dstPort: number;
  /** The size of header and payload. */
  length: number;
  /** The checksum, or 0 for none. */
  checksum: number;
}

/** A window on a UDP header. */
export class UdpView extends PortsView<Udp> {
  /** Makes a view of nothing. */
  constructor() {
    super(UDP_SIZE);
  }
  /** @internal Makes the checksum, if there is one, follow data whose sum changes. */
  patch(before: number, after: number): void {
    const at = this.at + UDP_CHECKSUM, old = getU16(this.bytes, at);
    if (old !== 0) setU16(this.bytes, at, nonZero(patchChecksum(old, before, after)));
  }
  /** Copies the fields. */
  value(): Udp {
    const { bytes, at, srcPort, dstPort } = this;
    return {
      srcPort,
      dstPort,
      length: getU16(bytes, at + UDP_LENGTH),
      checksum: getU16(bytes, at + UDP_CHECKSUM),
    };
  }
}

/** A UDP layer, by default from port 1024 to 9 (discard). Omitted lengths and checksums are computed. */
export function udp(fields: Partial<Udp> = {}): Layer {
  checkFields("udp", fields, "srcPort dstPort length checksum");
  return {
    name: "udp",
    build(frame): void {
      frame.prepend(UDP_SIZE);
      frame.u16(SRC_PORT, "srcPort", fields.srcPort ?? 1024);
      frame.u16(DST_PORT, "dstPort", fields.dstPort ?? 9);
      frame.u16(UDP_LENGTH, "length", fields.length ?? frame.length);
      frame.u16(UDP_CHECKSUM, "checksum", fields.checksum ?? nonZero(frame.checksum(IP_UDP)));
      frame.isNow({ ipProtocol: IP_UDP });
    },
  };
}
