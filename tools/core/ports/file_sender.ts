import { Batch } from "../../../codecs/packets/batch.ts";
import { LINK_ETHERNET } from "../../../codecs/links/link_types.ts";
import type { Sender } from "../../../ffi/sender.ts";
import type { DamagedCaptureError } from "../files/capture_file.ts";
import { CaptureWriter } from "../files/capture_writer.ts";

/** Stands in for a port: it writes each packet to a capture file, stamped with its sending time. */
export class FileSender implements Sender {
  readonly linkType = LINK_ETHERNET;
  readonly mtu = undefined;
  readonly reason = "";
  #writer: CaptureWriter;
  #copies = new Batch();

  constructor(readonly name: string) {
    this.#writer = new CaptureWriter(name);
  }

  send(batch: Batch, from: number, to: number): number {
    const copies = this.#copies, now = performance.timeOrigin + performance.now();
    copies.clear();
    copies.links = batch.links;
    for (let i = from; i < to; i++) copies.addCopy(batch, i);
    copies.note.fill(0, 0, copies.count);
    copies.seconds.fill(Math.floor(now / 1000), 0, copies.count);
    copies.nanos.fill(now % 1000 * 1e6, 0, copies.count);
    this.#writer.write(copies);
    return to - from;
  }

  hasCarrier(): boolean {
    return true;
  }

  flush(): number {
    return 0;
  }

  commit(): void {
    this.#writer.commit();
  }

  salvage(damage: DamagedCaptureError): Promise<void> {
    return this.#writer.salvage(damage);
  }

  [Symbol.dispose](): void {
    this.#writer[Symbol.dispose]();
  }
}
