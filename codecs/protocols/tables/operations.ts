import type { ProtocolRow } from "../../text/dispatch.ts";

/** Management, monitoring, timing and streaming. */
export const OPERATIONS: ProtocolRow[] = [];
