import type { ProtocolRow } from "../../text/dispatch.ts";

/** Link layers and their control protocols. */
export const LINKS: ProtocolRow[] = [];
