// Where frames enter a bridge. A host that leaves work to its network card hands over unfinished
// checksums and huge segments, and so does a card that merges what it receives.

import type { Stage } from "../../codecs/packets/batch.ts";
import { Segmenter } from "../../codecs/edit/segmenter.ts";
import { finishChecksums } from "../../codecs/edit/offload.ts";
import { OffloadFinisher } from "../../codecs/edit/offloaded_frames.ts";
import type { Capture } from "../../ffi/capture.ts";
import { LiveCapture } from "../../ffi/live_capture.ts";
import { RingCapture } from "../../ffi/ring_capture.ts";
import { CAPTURE_BUFFER_SIZE } from "../core/pipeline/live.ts";

/** The kernel holds frames back for at most this long, to hand them over in blocks. */
const DELAY_MS = 1;

/** libpcap's own devices, such as `netmap:eth0` and `vale0:1`, have a colon. */
const hasRing = (name: string): boolean => Deno.build.os === "linux" && !name.includes(":");

/** Captures what comes in at an Ethernet port. */
export function openInlet(
  name: string,
  onWarning?: (message: string) => void,
): Capture & Disposable {
  const options = { bufferSize: 2 * CAPTURE_BUFFER_SIZE, delayMs: DELAY_MS, onWarning };
  if (hasRing(name)) return new RingCapture(name, options);
  return new LiveCapture(name, { ...options, direction: "in" });
}

/**
 * The stages that make that capture's frames fit for a wire with this MTU. Earlier ones may drop
 * frames, but not move them.
 */
export function wireStages(name: string, mtu = Infinity): Stage[] {
  // These two need no note, so they also serve for frames that were replayed from a host's capture.
  const segmenter = new Segmenter(mtu, () => {});
  const byContents: Stage[] = [finishChecksums, (batch) => segmenter.segment(batch)];
  return hasRing(name) ? [new OffloadFinisher().finish, ...byContents] : byContents;
}
