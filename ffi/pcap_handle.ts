// Opens an interface through libpcap.

import { DEFAULT_SNAP_LENGTH, type Link } from "../codecs/packets/batch.ts";
import type { BpfInstruction } from "../codecs/matching/bpf.ts";
import { DeviceError, OptionError, quote } from "../codecs/base/errors.ts";
import { bytesAt, fromCString, stringAt, toCString } from "./c.ts";
import { type FilterOptions, instructionsOf, withProgram } from "./filter.ts";
import { ERROR_SIZE, linkTypeOfNative, nativeDlt, pcap, pcapError } from "./libpcap.ts";
import { NetworkInterface } from "./linux.ts";
import { noSuchPort, notPermitted, portIsDown, portVanished } from "./port_errors.ts";

const PCAP_ERROR_NO_SUCH_DEVICE = -5, PCAP_ERROR_RFMON_NOTSUP = -6;
const PCAP_ERROR_PERM_DENIED = -8, PCAP_ERROR_IFACE_NOT_UP = -9;
const ACTIVATION_ERRORS: Record<number, (name: string) => DeviceError> = {
  [PCAP_ERROR_NO_SUCH_DEVICE]: noSuchPort,
  [PCAP_ERROR_RFMON_NOTSUP]: (name) =>
    new DeviceError(`interface ${quote(name)} does not support monitor mode`),
  [PCAP_ERROR_PERM_DENIED]: notPermitted,
  [PCAP_ERROR_IFACE_NOT_UP]: portIsDown,
};
const DIRECTIONS = { inout: 0, in: 1, out: 2 };
const NANO_PRECISION = 1;
export const DEFAULT_DELAY_MS = 10;
/** The optimizer lets up to some 700 hosts fit the kernel, but needs a quarter of a minute for 500. */
const LONGEST_OPTIMIZED = 10_000;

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
  /** Puts a wireless interface into monitor mode. */
  monitor?: boolean;
  /** One of {@link PcapHandle.linkTypes}, in place of the interface's default. */
  linkType?: number;
  /** The name of one of {@link timestampTypes}. */
  timestampType?: string;
  /** Gets what libpcap could not do, but went on without. */
  onWarning?: (message: string) => void;
}

function create(name: string): Deno.PointerObject {
  const reason = new Uint8Array(ERROR_SIZE), pointer = pcap().pcap_create(toCString(name), reason);
  if (pointer !== null) return pointer;
  throw new DeviceError(`cannot open ${quote(name)}: ${fromCString(reason)}`);
}

/** Copies and frees a list of `int`, which `fill` allocates and gives the length of. */
function takeList(
  fill: (head: BigUint64Array<ArrayBuffer>) => number,
  free: (list: Deno.PointerValue) => void,
): number[] {
  const head = new BigUint64Array(1), count = fill(head), list = Deno.UnsafePointer.create(head[0]);
  if (count <= 0 || list === null) return [];
  const values = [...new Int32Array(bytesAt(list, 4 * count).buffer)];
  free(list);
  return values;
}

/** The clocks that can stamp an interface's packets. Asking needs no privileges. */
export function timestampTypes(name: string): { name: string; description: string }[] {
  const library = pcap(), pointer = create(name);
  const types = takeList(
    (head) => library.pcap_list_tstamp_types(pointer, head),
    library.pcap_free_tstamp_types,
  );
  library.pcap_close(pointer);
  return types.map((type) => ({
    name: stringAt(library.pcap_tstamp_type_val_to_name(type)) ?? String(type),
    description: stringAt(library.pcap_tstamp_type_val_to_description(type)) ?? "",
  }));
}

/** Owns one activated, non-blocking `pcap_t`. */
export class PcapHandle implements Disposable {
  readonly name: string;
  readonly link: Link;
  protected pointer: Deno.PointerValue;
  /** Missing outside Linux, and for libpcap's own devices such as `any`. */
  protected port: NetworkInterface | undefined;

  constructor(name: string, options: HandleOptions) {
    const library = pcap();
    this.name = name;
    this.pointer = create(name);
    try {
      this.#activate(options);
      this.#configure(options);
    } catch (error) {
      library.pcap_close(this.pointer);
      throw error;
    }
    this.link = {
      name,
      type: linkTypeOfNative(library.pcap_datalink(this.pointer)),
      snapLength: library.pcap_snapshot(this.pointer),
      digits: library.pcap_get_tstamp_precision(this.pointer) === NANO_PRECISION ? 9 : 6,
    };
    try {
      this.port = new NetworkInterface(name);
    } catch { /* Its MTU and state stay unknown. */ }
  }

  get mtu(): number | undefined {
    return this.port?.mtu;
  }

  /** The link types that the interface can give its packets. */
  linkTypes(): number[] {
    const library = pcap();
    return takeList(
      (head) =>
        this.check("list the link types of", library.pcap_list_datalinks(this.pointer, head)),
      library.pcap_free_datalinks,
    ).map(linkTypeOfNative);
  }

  /** The program that a filter would run on this interface. */
  compile(expression: string, options: FilterOptions = {}): BpfInstruction[] {
    return withProgram(this.pointer, expression, options, instructionsOf);
  }

  #activate(options: HandleOptions): void {
    const library = pcap(), { pointer } = this;
    library.pcap_set_snaplen(pointer, options.snapLength || DEFAULT_SNAP_LENGTH);
    library.pcap_set_promisc(pointer, Number(options.promiscuous ?? true));
    library.pcap_set_timeout(pointer, options.delayMs ?? DEFAULT_DELAY_MS);
    library.pcap_set_immediate_mode(pointer, Number(options.immediate ?? false));
    library.pcap_set_tstamp_precision(pointer, NANO_PRECISION); // Where it fails, micro stays.
    if (options.bufferSize) library.pcap_set_buffer_size(pointer, options.bufferSize);
    if (options.monitor) library.pcap_set_rfmon(pointer, 1);
    if (options.timestampType) this.#chooseClock(options.timestampType, options);
    const status = library.pcap_activate(pointer);
    if (status === 0) return;
    const reason = pcapError(pointer) || stringAt(library.pcap_statustostr(status));
    if (status > 0) return options.onWarning?.(`${this.name}: ${reason}`);
    throw ACTIVATION_ERRORS[status]?.(this.name) ??
      new DeviceError(`cannot open ${quote(this.name)}: ${reason}`);
  }

  #chooseClock(name: string, options: HandleOptions): void {
    const library = pcap(), type = library.pcap_tstamp_type_name_to_val(toCString(name));
    if (type < 0) {
      throw new OptionError(
        "timestampType",
        `unknown type ${quote(name)}; pktkit dump -J lists them`,
      );
    }
    const status = library.pcap_set_tstamp_type(this.pointer, type);
    if (status === 0) return;
    const reason = stringAt(library.pcap_statustostr(status));
    options.onWarning?.(`When trying to set timestamp type '${name}' on ${this.name}: ${reason}`);
  }

  #configure(options: HandleOptions): void {
    const library = pcap(), { pointer } = this, { direction, filter, linkType } = options;
    if (linkType !== undefined) {
      this.check(
        "set the link type of",
        library.pcap_set_datalink(pointer, nativeDlt(linkType)),
      );
    }
    if (direction) {
      this.check(
        "choose a direction on",
        library.pcap_setdirection(pointer, DIRECTIONS[direction]),
      );
    }
    if (filter) {
      const optimize = options.optimize !== false && filter.length <= LONGEST_OPTIMIZED;
      withProgram(pointer, filter, { ...options, optimize }, (program) => {
        this.check("set the filter on", library.pcap_setfilter(pointer, program));
      });
    }
    this.check("set up", library.pcap_setnonblock(pointer, 1, new Uint8Array(ERROR_SIZE)));
  }

  /** Passes on libpcap's result, or throws if it is a failure. */
  protected check(action: string, result: number): number {
    if (result >= 0) return result;
    if (this.port?.isGone()) throw portVanished(this.name);
    throw new DeviceError(`cannot ${action} ${quote(this.name)}: ${pcapError(this.pointer)}`);
  }

  [Symbol.dispose](): void {
    this.port?.[Symbol.dispose]();
    if (this.pointer !== null) pcap().pcap_close(this.pointer);
    this.pointer = null; // A second dispose must not free it again.
  }
}
