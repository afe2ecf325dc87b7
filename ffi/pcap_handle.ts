// Opens an interface through libpcap.

import { DEFAULT_SNAP_LENGTH, type Link } from "../codecs/batch.ts";
import { DeviceError, quote } from "../codecs/errors.ts";
import { linkTypeOfDlt } from "../codecs/link_types.ts";
import { fromCString, stringAt, toCString } from "./c.ts";
import { type FilterOptions, withProgram } from "./filter.ts";
import { ERROR_SIZE, pcap, pcapError } from "./libpcap.ts";
import { noSuchPort, notPermitted, portIsDown } from "./port_errors.ts";

const ACTIVATION_ERRORS: Record<number, (name: string) => DeviceError> = {
  [-5]: noSuchPort,
  [-8]: notPermitted,
  [-9]: portIsDown,
};
const DIRECTIONS = { inout: 0, in: 1, out: 2 };
const NANO_PRECISION = 1;

export interface HandleOptions extends FilterOptions {
  /** Runs in the kernel, where there is one that can. */
  filter?: string;
  snapLength?: number;
  /** The default is true. */
  promiscuous?: boolean;
  /** The kernel's buffer, in bytes. */
  bufferSize?: number;
  /** How long the kernel may hold packets back to fill a block. */
  delayMs?: number;
  /** Hands over each packet as it comes. On Linux it makes the buffer hold far fewer. */
  immediate?: boolean;
  direction?: keyof typeof DIRECTIONS;
}

/** Owns one activated, non-blocking `pcap_t`. */
export class PcapHandle implements Disposable {
  readonly name: string;
  readonly link: Link;
  protected pointer: Deno.PointerValue;

  constructor(name: string, options: HandleOptions) {
    const library = pcap(), reason = new Uint8Array(ERROR_SIZE);
    this.name = name;
    this.pointer = library.pcap_create(toCString(name), reason);
    if (this.pointer === null) {
      throw new DeviceError(`cannot open ${quote(name)}: ${fromCString(reason)}`);
    }
    try {
      this.#activate(options);
      this.#configure(options);
    } catch (error) {
      library.pcap_close(this.pointer);
      throw error;
    }
    this.link = {
      name,
      type: linkTypeOfDlt(library.pcap_datalink(this.pointer)),
      snapLength: library.pcap_snapshot(this.pointer),
      digits: library.pcap_get_tstamp_precision(this.pointer) === NANO_PRECISION ? 9 : 6,
    };
  }

  #activate(options: HandleOptions): void {
    const library = pcap(), { pointer } = this;
    library.pcap_set_snaplen(pointer, options.snapLength || DEFAULT_SNAP_LENGTH);
    library.pcap_set_promisc(pointer, Number(options.promiscuous ?? true));
    library.pcap_set_timeout(pointer, options.delayMs ?? 10);
    library.pcap_set_immediate_mode(pointer, Number(options.immediate ?? false));
    library.pcap_set_tstamp_precision(pointer, NANO_PRECISION); // Where it fails, micro stays.
    if (options.bufferSize) library.pcap_set_buffer_size(pointer, options.bufferSize);
    const status = library.pcap_activate(pointer);
    if (status >= 0) return;
    const reason = pcapError(pointer) || stringAt(library.pcap_statustostr(status));
    throw ACTIVATION_ERRORS[status]?.(this.name) ??
      new DeviceError(`cannot open ${quote(this.name)}: ${reason}`);
  }

  #configure(options: HandleOptions): void {
    const library = pcap(), { pointer } = this, { direction, filter } = options;
    if (direction) {
      this.check(
        "choose a direction on",
        library.pcap_setdirection(pointer, DIRECTIONS[direction]),
      );
    }
    if (filter) {
      withProgram(pointer, filter, options, (program) => {
        this.check("set the filter on", library.pcap_setfilter(pointer, program));
      });
    }
    this.check("set up", library.pcap_setnonblock(pointer, 1, new Uint8Array(ERROR_SIZE)));
  }

  /** Passes on libpcap's result, or throws if it is a failure. */
  protected check(action: string, result: number): number {
    if (result >= 0) return result;
    throw new DeviceError(`cannot ${action} ${quote(this.name)}: ${pcapError(this.pointer)}`);
  }

  [Symbol.dispose](): void {
    if (this.pointer !== null) pcap().pcap_close(this.pointer);
    this.pointer = null; // A second dispose must not free it again.
  }
}
