import type { ProtocolRow } from "../../text/dispatch.ts";

/** File services, older network stacks and security. */
export const SERVICES: ProtocolRow[] = [];
