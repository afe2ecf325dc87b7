// Importing this module fills the dispatch tables.

import { addRow, allProtocols, CIPHER_LOADS, LAZY_LOADS, OWN_ROWS } from "../text/dispatch.ts";
import { APPLICATIONS } from "./tables/applications.ts";
import { CORE } from "./tables/core.ts";
import { LINKS } from "./tables/links.ts";
import { OPERATIONS } from "./tables/operations.ts";
import { ROUTING } from "./tables/routing.ts";
import { SERVICES } from "./tables/services.ts";
import { SIGNALLING } from "./tables/signalling.ts";

[CORE, LINKS, APPLICATIONS, ROUTING, SIGNALLING, SERVICES, OPERATIONS].flat().forEach(addRow);
OWN_ROWS.forEach(addRow);

/** Loads every printer, for callers that cannot wait in the middle of a packet. */
export async function loadAllProtocols({ ciphers = false } = {}): Promise<void> {
  await Promise.all(allProtocols().map((protocol) => protocol.load()));
  for (const load of LAZY_LOADS) await load();
  if (ciphers) await Promise.all(CIPHER_LOADS.map((load) => load()));
}
