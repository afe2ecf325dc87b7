// The header that ICMP (RFC 792) and ICMPv6 (RFC 4443) share.

import { getU16 } from "../../base/bytes.ts";
import { checkFields, type Layer } from "../frame.ts";
import { HeaderView } from "../header_view.ts";
import { IP_ICMP, IP_ICMPV6 } from "../numbers.ts";

export const ICMP_TYPE = 0, ICMP_CODE = 1, ICMP_CHECKSUM = 2, ICMP_ID = 4, ICMP_SEQUENCE = 6;
export const ICMP_SIZE = 8;
const ECHO_REQUEST = 8, ECHO_REQUEST_V6 = 128;

/** An ICMP or ICMPv6 header. */
export interface Icmp {
  /** The kind of message. */
  type: number;
  /** The kind within the type. */
  code: number;
  /** The checksum. */
  checksum: number;
  /** Bytes 4 and 5: in an echo, its identifier. */
  id: number;
  /** Bytes 6 and 7: in an echo, its sequence number. */
  sequence: number;
}

/** A window on an ICMP or ICMPv6 header. */
export class IcmpView extends HeaderView<Icmp> {
  /** Makes a view of nothing. */
  constructor() {
    super(ICMP_SIZE);
  }
  /** The kind of message. */
  get type(): number {
    return this.bytes[this.at + ICMP_TYPE];
  }
  /** Copies the fields. */
  value(): Icmp {
    const { bytes, at } = this;
    return {
      type: this.type,
      code: bytes[at + ICMP_CODE],
      checksum: getU16(bytes, at + ICMP_CHECKSUM),
      id: getU16(bytes, at + ICMP_ID),
      sequence: getU16(bytes, at + ICMP_SEQUENCE),
    };
  }
}

function icmpLayer(name: string, ipProtocol: number, type: number, fields: Partial<Icmp>): Layer {
  checkFields(name, fields, "type code checksum id sequence");
  return {
    name,
    build(frame): void {
      frame.prepend(ICMP_SIZE);
      frame.u8(ICMP_TYPE, "type", fields.type ?? type);
      frame.u8(ICMP_CODE, "code", fields.code ?? 0);
      frame.u16(ICMP_ID, "id", fields.id ?? 0);
      frame.u16(ICMP_SEQUENCE, "sequence", fields.sequence ?? 0);
      // Only ICMPv6 has a pseudo-header.
      const checksum = frame.checksum(ipProtocol === IP_ICMPV6 ? ipProtocol : undefined);
      frame.u16(ICMP_CHECKSUM, "checksum", fields.checksum ?? checksum);
      frame.isNow({ ipProtocol });
    },
  };
}

/** An ICMP layer, by default an echo request. An omitted checksum is computed. */
export function icmp(fields: Partial<Icmp> = {}): Layer {
  return icmpLayer("icmp", IP_ICMP, ECHO_REQUEST, fields);
}

/** An ICMPv6 layer, by default an echo request. An omitted checksum is computed. */
export function icmpv6(fields: Partial<Icmp> = {}): Layer {
  return icmpLayer("icmpv6", IP_ICMPV6, ECHO_REQUEST_V6, fields);
}
