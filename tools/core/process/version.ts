/** The version of pktkit. A test checks it against the one in deno.json. */
export const VERSION = "0.1.0";
