#!/usr/bin/env -S deno run -A
/**
 * The `pktkit` command.
 *
 * @module
 */

import { main } from "./commands/main.ts";
import { playRole } from "./commands/roles.ts";
import { setEntry } from "./tools/core/process/entry.ts";
import { listSettingsFiles } from "./tools/core/files/settings_files.ts";

setEntry(import.meta.url);
listSettingsFiles();
// Exiting outright does not wait for a read that is still pending on a pipe.
if (!await playRole(Deno.args)) Deno.exit(await main(Deno.args));
