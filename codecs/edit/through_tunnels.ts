// The edits that go through a packet and all the packets inside it. Each takes the tunnel to use.

import type { Batch } from "../packets/batch.ts";
import { computeChecksums, recomputeChecksums } from "./checksums.ts";
import { Draft } from "./draft.ts";
import { advanceId, cutAt, setIpEnd } from "./lengths.ts";
import { Tunnel } from "./tunnel.ts";

/** Computes each checksum whose data is all there, from the inside out. */
export function computeAllChecksums(draft: Draft, tunnel: Tunnel): void {
  if (tunnel.open(draft) && tunnel.inner.ipVersion !== 0) {
    tunnel.remember();
    computeAllChecksums(tunnel.inner, tunnel.deeper);
    tunnel.follow();
  }
  computeChecksums(draft);
}

/** {@link cutAt}, with the lengths inside tunnels. Those in a fragment are of the whole datagram. */
export function cutAllAt(draft: Draft, tunnel: Tunnel, end: number): boolean {
  if (draft.ipEnd > end && !draft.fragment && tunnel.open(draft) && tunnel.inner.wireEnd > end) {
    if (tunnel.inner.start < end) cutAllAt(tunnel.inner, tunnel.deeper, end);
    tunnel.endAt(end);
  }
  return cutAt(draft, end);
}

/** Enters whole tunnels down to the innermost IP packet, and says how many there are. */
export function depthOf(draft: Draft, tunnel: Tunnel): number {
  const enters = !draft.fragment && tunnel.open(draft) && tunnel.inner.ipVersion !== 0;
  return enters ? 1 + depthOf(tunnel.inner, tunnel.deeper) : 0;
}

/** Makes a function that lends the innermost packet of whole tunnels, which need not be IP. */
export function innermostFinder(): (batch: Batch, i: number) => Draft {
  const outer = new Draft(), first = new Tunnel();
  return (batch, i) => {
    outer.use(batch);
    outer.open(batch, i, batch.linkType(i));
    let packet = outer;
    for (let tunnel = first; tunnel.open(packet) && !packet.fragment; tunnel = tunnel.deeper) {
      packet = tunnel.inner;
    }
    return packet;
  };
}

/** The packet that {@link depthOf} has found. */
export function packetAt(draft: Draft, tunnel: Tunnel, depth: number): Draft {
  return depth === 0 ? draft : packetAt(tunnel.inner, tunnel.deeper, depth - 1);
}

/**
 * Makes a copy of the headers of `depth` tunnels fit the finished IP packet that now follows them,
 * up to the draft's end. `serial` counts the packets that have come of the same one before.
 */
export function fitTunnels(draft: Draft, tunnel: Tunnel, depth: number, serial: number): void {
  setIpEnd(draft, draft.end);
  if (depth === 0) return;
  advanceId(draft, serial);
  if (tunnel.open(draft)) {
    const { inner } = tunnel;
    tunnel.endAt(draft.end);
    inner.end = draft.end;
    inner.refresh();
    if (inner.ipVersion !== 0) fitTunnels(inner, tunnel.deeper, depth - 1, serial);
  }
  recomputeChecksums(draft);
}
