import type { ProtocolRow } from "../../text/dispatch.ts";

/** Routing protocols. */
export const ROUTING: ProtocolRow[] = [];
