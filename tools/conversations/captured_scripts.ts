// The flows of a capture, as scripts to play.

import { FormatError, quote } from "../../codecs/base/errors.ts";
import { Draft } from "../../codecs/edit/draft.ts";
import { defragmentStage } from "../../codecs/flows/defragment_stage.ts";
import { FlowKey } from "../../codecs/flows/key.ts";
import { FlowTable, NO_SLOT } from "../../codecs/flows/table.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import { ACK, SYN } from "../../codecs/protocols/transport/tcp.ts";
import { Passes } from "../core/pipeline/passes.ts";
import { fileSources } from "../core/pipeline/source.ts";
import { stagesOf } from "../core/pipeline/stages_of.ts";
import { counted, whole } from "../core/values/figures.ts";
import { Arrival } from "./arrival.ts";
import { CapturedScript, type Part, spanOf } from "./captured_end.ts";

export const MAX_CAPTURED_PACKETS = 1_000_000, MAX_CAPTURED_BYTES = 1 << 30;

interface Flow {
  script: CapturedScript;
  /** The table's side on which the client sends. */
  clientSide: number;
}

class ScriptReader {
  readonly scripts: CapturedScript[] = [];
  /** How many packets are left out, by the reason. */
  readonly leftOut = new Map<string, number>();
  cut = 0;
  packets = 0;
  bytes = 0;
  #table = new FlowTable({ capacity: MAX_CAPTURED_PACKETS + 1 });
  #flows: Flow[] = [];
  #key = new FlowKey();
  #arrival = new Arrival();

  add(packet: Draft): void {
    const arrival = this.#arrival;
    if (packet.ipVersion === 0 || packet.fragment || !arrival.read(packet)) {
      return this.#leaveOut("not TCP, UDP or ping");
    }
    const flow = this.#flowOf(packet);
    if (!flow) return this.#leaveOut("of flows whose beginning it lacks");
    const { client, server } = flow.script;
    if (this.#table.side === flow.clientSide) this.#addStep(packet, client, server);
    else this.#addStep(packet, server, client);
  }

  #leaveOut(reason: string): void {
    this.leftOut.set(reason, (this.leftOut.get(reason) ?? 0) + 1);
  }

  #flowOf(packet: Draft): Flow | undefined {
    const { canOpen, protocol, seq, dstPort } = this.#arrival, table = this.#table;
    let slot = table.find(this.#key.of(packet, packet.view, packet.end));
    const known = slot === NO_SLOT ? undefined : this.#flows[slot];
    const reopens = protocol === IP_TCP && canOpen && seq !== known?.script.client.firstSequence;
    if (!canOpen || (known && !reopens)) return known;
    if (slot === NO_SLOT) slot = table.add(this.#key);
    const part = (): Part => ({ steps: [], firstSequence: 0 });
    const script = new CapturedScript(protocol, dstPort, part(), part());
    this.scripts.push(script);
    return this.#flows[slot] = { script, clientSide: table.side };
  }

  #addStep(packet: Draft, own: Part, peer: Part): void {
    const { bytes, transport, payload: start, size, flags, seq, ack, protocol } = this.#arrival;
    const isTcp = protocol === IP_TCP;
    if (own.steps.length === 0) own.firstSequence = seq;
    // Without the peer's SYN there is nothing to count its numbers from.
    if (isTcp && flags & ACK && peer.steps.length === 0) {
      return this.#leaveOut("of one-sided flows");
    }
    const payload = new Uint8Array(Math.max(size, Math.min(packet.ipEnd, packet.wireEnd) - start));
    payload.set(bytes.subarray(start, start + size));
    if (payload.length > size) this.cut++;
    this.packets++;
    this.bytes += payload.length;
    own.steps.push({
      header: bytes.slice(transport, start),
      payload,
      flags,
      seq: isTcp && (flags & SYN) === 0 ? seq - own.firstSequence | 0 : 0,
      ack: isTcp && flags & ACK ? ack - peer.firstSequence | 0 : 0,
      after: peer.steps.length,
    });
  }
}

/** A connection that was never accepted is not one that could complete. */
function wasAccepted({ protocol, server }: CapturedScript): boolean {
  return protocol !== IP_TCP || ((server.steps[0]?.flags ?? 0) & SYN) !== 0;
}

/** Whether a side acknowledges data that the capture lacks. */
function hasGap({ protocol, client, server }: CapturedScript): boolean {
  return protocol === IP_TCP && [[client, server], [server, client]].some(([own, peer]) => {
    let sent = 0, seen = 0;
    return own.steps.some(({ ack, after }) => {
      for (; seen < after; seen++) {
        const { seq, flags, payload } = peer.steps[seen];
        sent = Math.max(sent, seq + spanOf(flags, payload.length));
      }
      return ack > sent;
    });
  });
}

export async function readScripts(
  paths: readonly string[],
  filter: string | undefined,
  warn?: (message: string) => void,
): Promise<CapturedScript[]> {
  const reader = new ScriptReader(), packet = new Draft(), name = quote(paths[0]);
  const stages = [defragmentStage(), ...await stagesOf({ filter, onWarning: warn })];
  const passes = new Passes(fileSources(paths), stages, {});
  for await (const batch of passes) {
    packet.use(batch);
    for (let i = 0; i < batch.count; i++) {
      packet.open(batch, i, batch.linkType(i));
      reader.add(packet);
      if (reader.packets <= MAX_CAPTURED_PACKETS && reader.bytes <= MAX_CAPTURED_BYTES) continue;
      const limit = `${whole(MAX_CAPTURED_PACKETS)} packets and 1 GiB`;
      throw new FormatError(`${name}: a conversation holds at most ${limit}; give it a filter`);
    }
  }
  if (passes.damage) throw passes.damage;
  const scripts = reader.scripts.filter(wasAccepted);
  const omissions = [...reader.leftOut].map(([why, count]) => `${counted(count, "packet")} ${why}`);
  const unaccepted = reader.scripts.length - scripts.length;
  if (unaccepted > 0) omissions.push(`${counted(unaccepted, "connection")} that nobody accepted`);
  const why = omissions.length > 0 ? `, only ${omissions.join(", ")}` : "";
  if (scripts.length === 0) throw new FormatError(`${name} holds no conversation${why}`);
  if (omissions.length > 0) warn?.(`${name}: left out ${omissions.join(", ")}`);
  if (reader.cut > 0) warn?.(`${name}: padded ${counted(reader.cut, "cut packet")} with zeros`);
  const gaps = scripts.filter(hasGap).length;
  if (gaps > 0) {
    const which = counted(gaps, "connection");
    warn?.(
      `${name}: in ${which}, data is acknowledged that the capture lacks, which a firewall may drop`,
    );
  }
  return scripts;
}
