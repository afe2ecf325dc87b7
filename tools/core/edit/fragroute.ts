// Runs each IP packet through a file of fragroute directives.

import { Batch, PRIMARY, SECONDARY, type Stage } from "../../../codecs/packets/batch.ts";
import { copyBytes } from "../../../codecs/base/bytes.ts";
import { Draft } from "../../../codecs/edit/draft.ts";
import {
  isOverLimit,
  MAX_MEBIBYTES,
  MAX_PIECES,
  Piece,
} from "../../../codecs/edit/fragroute/piece.ts";
import { parseScript } from "../../../codecs/edit/fragroute/script.ts";
import { LinkList, withRoom } from "../../../codecs/edit/link_list.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";
import { depthOf, fitTunnels, packetAt } from "../../../codecs/edit/through_tunnels.ts";
import { Tunnel } from "../../../codecs/edit/tunnel.ts";
import { OptionError, withoutControls } from "../../../codecs/base/errors.ts";
import { describePath } from "../files/file_error.ts";
import { readTextFile } from "../files/text_file.ts";
import type { EditOptions } from "./options.ts";

const MAX_SCRIPT_SIZE = 1 << 20;

const SIDES = { c2s: [PRIMARY], s2c: [SECONDARY], both: [PRIMARY, SECONDARY] };

async function loadDescriber(): Promise<(piece: Piece) => string> {
  const { Packet } = await import("../../../codecs/packets/packet.ts");
  await import("../../../codecs/protocols/packet_line.ts");
  await (await import("../../../codecs/protocols/registry.ts")).loadAllProtocols();
  return (piece) => new Packet(piece.upTo(piece.end), { linkType: piece.linkType }).toString();
}

export async function fragrouteStage(
  { fragroute: path, fragdir = "both", inner }: EditOptions,
  warn: Warn,
  say: (line: string) => void,
): Promise<Stage> {
  const text = await readTextFile(path!, MAX_SCRIPT_SIZE);
  const describe = /^[^\S\n]*print\b/im.test(text) ? await loadDescriber() : String;
  const directives = parseScript(text, describePath(path!, "input"), {
    warn,
    echo: (line) => say(withoutControls(line)),
    print: (piece) => say(describe(piece)),
  });
  if (directives.length === 0) warn("the `fragroute` file holds no directive");
  const links = new LinkList((link) => withRoom(link, Infinity));
  const draft = new Draft(), part = new Draft(), tunnel = new Tunnel(), output = new Batch();

  function isWhole({ ipVersion, ipPayload, ipEnd, end }: Draft): boolean {
    if (ipVersion === 0) return false;
    if (ipPayload <= ipEnd && ipEnd <= end) return true;
    warn("IP packets that are not whole pass by `fragroute`; `fixlen` completes cut ones");
    return false;
  }

  function piecesOf(batch: Batch, i: number, whole: Piece): Piece[] {
    return directives.reduce((queue, directive) => {
      const next = directive(queue);
      const size = next.reduce((total, piece) => total + piece.size, 0);
      if (!isOverLimit(next.length, size)) return next;
      const limit = `${MAX_PIECES} pieces or ${MAX_MEBIBYTES} MiB`;
      const reason = `packet ${batch.number[i]} becomes more than ${limit}`;
      throw new OptionError("fragroute", reason);
    }, [whole]);
  }

  /** False if the directives are not for this packet. */
  function addPieces(batch: Batch, i: number): boolean {
    if (!SIDES[fragdir].includes(batch.direction[i])) return false;
    draft.open(batch, i, batch.linkType(i));
    const depth = inner ? depthOf(draft, tunnel) : 0, packet = packetAt(draft, tunnel, depth);
    if (!isWhole(packet)) return false;
    const headerSize = depth > 0 ? packet.network - draft.start : 0;
    const pieces = piecesOf(batch, i, depth > 0 ? Piece.inside(packet) : Piece.of(batch, i));
    for (const [serial, { view, start, size }] of pieces.entries()) {
      const row = output.addLike(batch, i, headerSize + size), at = output.offset[row];
      copyBytes(view, start, size, output.view, output.bytes, at + headerSize);
      if (depth === 0) continue;
      copyBytes(batch.view, draft.start, headerSize, output.view, output.bytes, at);
      part.use(output);
      part.open(output, row, batch.linkType(i));
      fitTunnels(part, tunnel, depth, serial);
    }
    return true;
  }

  return (batch) => {
    output.clear(batch);
    output.links = links.of(batch.links);
    draft.use(batch);
    for (let i = 0; i < batch.count; i++) if (!addPieces(batch, i)) output.addCopy(batch, i);
    return output;
  };
}
