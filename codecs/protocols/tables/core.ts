import type { ProtocolRow } from "../../text/dispatch.ts";

/** Ethernet, IP and the transports, and what rides directly on them. */
export const CORE: ProtocolRow[] = [];
