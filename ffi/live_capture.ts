// Captures in batches. libpcap's own `pcap_dump` is the callback, and writes ordinary pcap records
// into a memory stream: no call crosses into JavaScript for a packet.

import { Batch, DEFAULT_SNAP_LENGTH, RECORD_GAP } from "../codecs/packets/batch.ts";
import { DeviceError } from "../codecs/base/errors.ts";
import { PcapDecoder } from "../codecs/files/pcap.ts";
import { allocate } from "../codecs/base/memory.ts";
import { toCString } from "./c.ts";
import { type Capture, type CaptureCounts, linkWatcher } from "./capture.ts";
import { libc, systemError } from "./libc.ts";
import { ignoreOutgoing } from "./linux.ts";
import { pcap, pcapError } from "./libpcap.ts";
import { DEFAULT_DELAY_MS, type HandleOptions, PcapHandle } from "./pcap_handle.ts";

/** The buffer has room for this many packets of the largest size. Pages never used cost nothing. */
const PACKETS_PER_CALL = 256;
/** A read stops once it holds this many bytes. */
const BATCH_SIZE = 512 << 10;
const DLT_EN10MB = 1;

/**
 * What `pcap_dump` writes through, which then owns `stream`. In the common libpcap that is the
 * stream itself, but its manual does not promise so.
 */
function dumperFor(stream: Deno.PointerObject): Deno.PointerObject {
  // Only the file header tells of the handle, and it is written over.
  const library = pcap(), handle = library.pcap_open_dead(DLT_EN10MB, DEFAULT_SNAP_LENGTH);
  const dumper = library.pcap_dump_fopen(handle, stream), reason = pcapError(handle);
  library.pcap_close(handle);
  if (dumper === null) throw new DeviceError(`cannot make a capture buffer: ${reason}`);
  libc().rewind(stream);
  return dumper;
}

export class LiveCapture extends PcapHandle implements Capture {
  readonly delayMs: number;
  readonly watchLink: () => void;
  #buffer: Uint8Array<ArrayBuffer>;
  #stream: Deno.PointerValue;
  #dumper: Deno.PointerValue;
  #decoder = new PcapDecoder(this.link);
  #batch = new Batch([this.link]);
  /** `struct pcap_stat`, with room for the counters that some builds add after the three. */
  #rawCounts = new Uint32Array(16);
  #counts = [0, 0, 0];

  constructor(name: string, options: HandleOptions = {}) {
    super(name, options);
    this.delayMs = options.delayMs ?? DEFAULT_DELAY_MS;
    this.watchLink = linkWatcher(this.port, options.onWarning);
    try {
      this.#buffer = allocate(
        BATCH_SIZE + PACKETS_PER_CALL * (RECORD_GAP + this.link.snapLength) + 1,
      );
      this.#stream = libc().fmemopen(this.#buffer, BigInt(this.#buffer.length), toCString("wb"));
      if (this.#stream === null) throw systemError("make a capture buffer");
      this.#dumper = dumperFor(this.#stream);
    } catch (error) {
      super[Symbol.dispose]();
      throw error;
    }
  }

  /** For `poll`: readable when there are packets. */
  get descriptor(): number {
    return pcap().pcap_get_selectable_fd!(this.pointer);
  }

  /** For the direction `in`: spares the kernel a copy of each packet sent, which libpcap discards. */
  ignoreOutgoing(): void {
    if (this.port) ignoreOutgoing(this.descriptor);
  }

  /** Borrows the packets that are waiting, at most `limit` and perhaps none. It never blocks. */
  read(limit = Infinity): Batch {
    const library = pcap(), c = libc(), stream = this.#stream, batch = this.#batch;
    let size = 0;
    for (let wanted; size < BATCH_SIZE && (wanted = Math.min(limit, PACKETS_PER_CALL)) > 0;) {
      const result = library.pcap_dispatch(this.pointer, wanted, library.pcap_dump, this.#dumper);
      // Packets that came before a failure are delivered first; it shows again on the next read.
      if (result < 0 && size === 0) this.check("capture on", result);
      if (result <= 0) break;
      c.fflush(stream);
      size = c.ftell(stream);
      limit -= result;
      if (result < wanted) break;
    }
    batch.borrow(this.#buffer);
    if (size > 0) {
      c.rewind(stream);
      this.#decoder.decode(batch, 0, size);
    }
    return batch;
  }

  /** libpcap's counters wrap at 2³², so ask at least once in that many packets. */
  counts(): CaptureCounts {
    this.check("get statistics of", pcap().pcap_stats(this.pointer, this.#rawCounts));
    this.#counts = this.#counts.map((total, i) => total + (this.#rawCounts[i] - total >>> 0));
    const [received, dropped, droppedByInterface] = this.#counts;
    return { received, dropped, droppedByInterface };
  }

  override [Symbol.dispose](): void {
    if (this.#dumper !== null) pcap().pcap_dump_close(this.#dumper);
    this.#dumper = this.#stream = null;
    super[Symbol.dispose]();
  }
}
