import type { ProtocolRow } from "../../text/dispatch.ts";

/** Label switching, multicast routing and redundancy. */
export const SIGNALLING: ProtocolRow[] = [];
