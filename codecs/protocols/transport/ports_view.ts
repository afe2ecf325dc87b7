import { getU16, setU16 } from "../../base/bytes.ts";
import { HeaderView } from "../header_view.ts";

export const SRC_PORT = 0, DST_PORT = 2;

/** A window on a header that starts with two ports. Setting one patches the checksum. */
export abstract class PortsView<Value> extends HeaderView<Value> {
  /** The source port. */
  get srcPort(): number {
    return getU16(this.bytes, this.at + SRC_PORT);
  }
  set srcPort(port: number) {
    this.patch(this.srcPort, port & 0xffff);
    setU16(this.bytes, this.at + SRC_PORT, port);
  }
  /** The destination port. */
  get dstPort(): number {
    return getU16(this.bytes, this.at + DST_PORT);
  }
  set dstPort(port: number) {
    this.patch(this.dstPort, port & 0xffff);
    setU16(this.bytes, this.at + DST_PORT, port);
  }
  /**
   * Makes the checksum follow data whose sum changes. The payload need not be captured.
   * @internal
   */
  abstract patch(before: number, after: number): void;
}
