#!/usr/bin/env -S deno run -A
/**
 * The `pktkit` command.
 *
 * @module
 */

import { main } from "./commands/main.ts";

// Exiting outright does not wait for a read that is still pending on a pipe.
Deno.exit(await main(Deno.args));
