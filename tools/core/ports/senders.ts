import { DeviceError, quote } from "../../../codecs/base/errors.ts";
import type { Sender } from "../../../ffi/sender.ts";

/** How packets get onto an interface. */
export interface SenderOptions {
  /** `socket` batches with `sendmmsg` and is the default on Linux; `pcap` is the portable one. */
  sender?: "socket" | "pcap";
  /** Sends through AF_XDP: the fastest, but unseen by `tc` and by captures on that interface. */
  xdp?: boolean;
  /** Frames for each AF_XDP call, 1 to 4096. The default is 1024. */
  xdpBatchSize?: number;
  /** Opens the interface as one of libpcap's `netmap:` devices. */
  netmap?: boolean;
}

const NETMAP_NAME = /^(netmap:|vale)/;

/** Opens an interface for sending. With AF_XDP, each thread needs a `queue` of its own. */
export async function openSender(
  name: string,
  options: SenderOptions & { repliesOnThreads?: boolean },
  queue = 0,
): Promise<Sender> {
  if (options.netmap || NETMAP_NAME.test(name)) return await openNetmap(name);
  if (options.xdp) {
    const { XdpSender } = await import("../../../ffi/xdp_sender.ts");
    return XdpSender.open(name, options.xdpBatchSize, queue);
  }
  if ((options.sender ?? (Deno.build.os === "linux" ? "socket" : "pcap")) === "pcap") {
    return await openPcap(name);
  }
  if (options.repliesOnThreads) {
    return new (await import("../../../ffi/threaded_sender.ts")).ThreadedSender(name);
  }
  return new (await import("../../../ffi/socket_sender.ts")).SocketSender(name);
}

async function openPcap(name: string): Promise<Sender> {
  return new (await import("../../../ffi/pcap_sender.ts")).PcapSender(name);
}

async function openNetmap(name: string): Promise<Sender> {
  const device = NETMAP_NAME.test(name) ? name : `netmap:${name}`;
  try {
    return await openPcap(device);
  } catch (cause) {
    throw new DeviceError(
      `cannot open ${quote(device)}: netmap needs its kernel module and a libpcap built for it. ` +
        "On Linux, `xdp` does the same job without either",
      { cause },
    );
  }
}
