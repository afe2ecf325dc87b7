// TCP (RFC 9293).

import { alignUp, getU16, getU32, NO_BYTES, setU16 } from "../../base/bytes.ts";
import { patchChecksum } from "../../base/checksum.ts";
import { OptionError, quote } from "../../base/errors.ts";
import { checkFields, type Layer } from "../frame.ts";
import { IP_TCP } from "../numbers.ts";
import { DST_PORT, PortsView, SRC_PORT } from "./ports_view.ts";

export const TCP_SEQUENCE = 4, TCP_ACKNOWLEDGMENT = 8, TCP_DATA_OFFSET = 12, TCP_FLAGS = 13;
export const TCP_WINDOW = 14, TCP_CHECKSUM = 16, TCP_URGENT = 18, TCP_SIZE = 20;
export const FIN = 1, SYN = 2, RST = 4, PSH = 8, ACK = 16, URG = 32, CWR = 128;

/** A letter for each flag, from the lowest bit. */
const FLAG_LETTERS = "FSRPAUEW";

/** A TCP header. */
export interface Tcp {
  /** The source port. */
  srcPort: number;
  /** The destination port. */
  dstPort: number;
  /** The sequence number. */
  seq: number;
  /** The acknowledgment number. */
  ack: number;
  /** Letters from `FSRPAUEW`: FIN, SYN, RST, PSH, ACK, URG, ECE, CWR. A dot is ACK too. */
  flags: string;
  /** The receive window, unscaled. */
  window: number;
  /** The checksum. */
  checksum: number;
  /** The urgent pointer. */
  urgent: number;
  /** The raw options. The builder pads them with zeros. */
  options: Uint8Array;
}

/** A window on a TCP header. */
export class TcpView extends PortsView<Tcp> {
  /** Makes a view of nothing. */
  constructor() {
    super(TCP_SIZE);
  }
  /** The size of the header, with its options. */
  get headerSize(): number {
    return (this.bytes[this.at + TCP_DATA_OFFSET] >> 4) * 4;
  }
  /** The flags byte. */
  get flags(): number {
    return this.bytes[this.at + TCP_FLAGS];
  }
  /** @internal Makes the checksum follow data whose sum changes. */
  patch(before: number, after: number): void {
    const at = this.at + TCP_CHECKSUM;
    setU16(this.bytes, at, patchChecksum(getU16(this.bytes, at), before, after));
  }
  /** Copies the fields. */
  value(): Tcp {
    const { bytes, at, srcPort, dstPort } = this;
    return {
      srcPort,
      dstPort,
      seq: getU32(bytes, at + TCP_SEQUENCE),
      ack: getU32(bytes, at + TCP_ACKNOWLEDGMENT),
      flags: [...FLAG_LETTERS].filter((_, bit) => this.flags >> bit & 1).join(""),
      window: getU16(bytes, at + TCP_WINDOW),
      checksum: getU16(bytes, at + TCP_CHECKSUM),
      urgent: getU16(bytes, at + TCP_URGENT),
      options: bytes.slice(at + TCP_SIZE, Math.min(this.end, at + this.headerSize)),
    };
  }
}

function flagsByte(letters: string): number {
  let flags = 0;
  for (const letter of String(letters).toUpperCase().replaceAll(".", "A")) {
    const bit = FLAG_LETTERS.indexOf(letter);
    if (bit < 0) {
      throw new OptionError("tcp.flags", `${quote(letter)} is not one of ${FLAG_LETTERS}`);
    }
    flags |= 1 << bit;
  }
  return flags;
}

/** A TCP layer, by default a SYN from port 1024 to 80. An omitted checksum is computed. */
export function tcp(fields: Partial<Tcp> = {}): Layer {
  checkFields("tcp", fields, "srcPort dstPort seq ack flags window checksum urgent options");
  const flags = flagsByte(fields.flags ?? "S");
  return {
    name: "tcp",
    build(frame): void {
      const options = fields.options ?? NO_BYTES, size = TCP_SIZE + alignUp(options.length, 4);
      frame.prepend(size);
      frame.u16(SRC_PORT, "srcPort", fields.srcPort ?? 1024);
      frame.u16(DST_PORT, "dstPort", fields.dstPort ?? 80);
      frame.u32(TCP_SEQUENCE, "seq", fields.seq ?? 0);
      frame.u32(TCP_ACKNOWLEDGMENT, "ack", fields.ack ?? 0);
      frame.bytes[TCP_DATA_OFFSET] = frame.fit("options (header size in words)", size / 4, 4) << 4;
      frame.bytes[TCP_FLAGS] = flags;
      frame.u16(TCP_WINDOW, "window", fields.window ?? 0xffff);
      frame.u16(TCP_URGENT, "urgent", fields.urgent ?? 0);
      frame.bytes.set(options, TCP_SIZE);
      frame.u16(TCP_CHECKSUM, "checksum", fields.checksum ?? frame.checksum(IP_TCP));
      frame.isNow({ ipProtocol: IP_TCP });
    },
  };
}
