// Flows as JSON Lines or CSV.

import { Cell } from "../../codecs/fields/cell.ts";
import { phrase } from "../../codecs/text/phrase.ts";
import type { Flow } from "./types.ts";

const JSON_VERSION = 1, FLUSH_SIZE = 64 << 10;
const QUOTE = 0x22, COMMA = 0x2c, COLON = 0x3a, LINE_FEED = 0x0a;

// deno-fmt-ignore
const FIELDS = [
  "number", "protocol", "client", "clientPort", "server", "serverPort", "icmpType", "vlans", "start",
  "duration", "packets", "bytes", "packetsToServer", "bytesToServer", "packetsToClient",
  "bytesToClient", "ending", "handshake", "rttMicros", "retransmissions", "outOfOrder", "gaps",
  "missingBytes", "conflicts", "serverName", "nameSource", "communityId",
] as const satisfies readonly (keyof Flow)[];

/** The only text that comes from a packet. All other is plain ASCII. */
const NAME = FIELDS.indexOf("serverName");
const JSON_START = phrase(`{"version":${JSON_VERSION}`);
const JSON_KEYS = FIELDS.map((field) => phrase(`${field}"`));

export class FlowLines {
  #out = new Cell(2 * FLUSH_SIZE);
  #hasFlows = false;

  constructor(readonly format: "json" | "csv", readonly write: (text: Uint8Array) => void) {
    if (format === "csv") this.#out.text(`${FIELDS.join()}\n`);
  }

  add(flow: Flow): void {
    this.#hasFlows = true;
    if (this.format === "json") this.#json(flow);
    else this.#csv(flow);
    if (this.#out.byte(LINE_FEED).length >= FLUSH_SIZE) this.flush();
  }

  /** A heading alone waits for `finish`, so that an input that cannot be read gets none. */
  flush(): void {
    if (this.#hasFlows) this.finish();
  }

  finish(): void {
    if (this.#out.length > 0) this.write(this.#out.take());
  }

  #json(flow: Flow): void {
    const out = this.#out.put(JSON_START);
    for (let n = 0; n < FIELDS.length; n++) {
      const value = flow[FIELDS[n]];
      if (value === undefined) continue;
      out.byte(COMMA).byte(QUOTE).put(JSON_KEYS[n]).byte(COLON);
      if (typeof value === "number") out.dec(value);
      else if (typeof value === "boolean") out.text(String(value));
      else if (typeof value !== "string" || n === NAME) out.utf8(JSON.stringify(value));
      else out.byte(QUOTE).text(value).byte(QUOTE);
    }
    out.text("}");
  }

  #csv(flow: Flow): void {
    const out = this.#out;
    for (let n = 0; n < FIELDS.length; n++) {
      const value = flow[FIELDS[n]];
      if (n > 0) out.byte(COMMA);
      if (value === undefined) continue;
      if (typeof value === "number") out.dec(value);
      else if (typeof value === "object") out.text(value.join(" "));
      else if (n !== NAME) out.text(String(value));
      else {
        out.begin();
        out.harmless(String(value));
        out.endAsCsv();
      }
    }
  }
}
