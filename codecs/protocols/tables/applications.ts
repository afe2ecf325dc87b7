import type { ProtocolRow } from "../../text/dispatch.ts";

/** Application protocols. */
export const APPLICATIONS: ProtocolRow[] = [];
