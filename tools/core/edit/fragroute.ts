// Runs each IP packet through a file of fragroute directives.

import { Batch, PRIMARY, SECONDARY, type Stage } from "../../../codecs/packets/batch.ts";
import { copyBytes } from "../../../codecs/base/bytes.ts";
import {
  isOverLimit,
  MAX_MEBIBYTES,
  MAX_PIECES,
  Piece,
} from "../../../codecs/edit/fragroute/piece.ts";
import { parseScript } from "../../../codecs/edit/fragroute/script.ts";
import { LinkList, withRoom } from "../../../codecs/edit/link_list.ts";
import type { Warn } from "../../../codecs/edit/plan.ts";
import { OptionError, withoutControls } from "../../../codecs/base/errors.ts";
import { Layout } from "../../../codecs/packets/layout.ts";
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
  { fragroute: path, fragdir = "both" }: EditOptions,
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
  const layout = new Layout(), output = new Batch();

  function applies(batch: Batch, i: number): boolean {
    if (!SIDES[fragdir].includes(batch.direction[i])) return false;
    const { ipVersion, ipPayload, ipEnd } = layout.of(batch, i);
    if (ipVersion === 0) return false;
    if (ipPayload <= ipEnd && ipEnd <= batch.offset[i] + batch.captured[i]) return true;
    warn("IP packets that are not whole pass by `fragroute`; `fixlen` completes cut ones");
    return false;
  }

  function piecesOf(batch: Batch, i: number): Piece[] {
    return directives.reduce((queue, directive) => {
      const next = directive(queue);
      const size = next.reduce((total, piece) => total + piece.size, 0);
      if (!isOverLimit(next.length, size)) return next;
      const limit = `${MAX_PIECES} pieces or ${MAX_MEBIBYTES} MiB`;
      const reason = `packet ${batch.number[i]} becomes more than ${limit}`;
      throw new OptionError("fragroute", reason);
    }, [Piece.of(batch, i)]);
  }

  return (batch) => {
    output.clear(batch);
    output.links = links.of(batch.links);
    for (let i = 0; i < batch.count; i++) {
      if (!applies(batch, i)) {
        output.addCopy(batch, i);
        continue;
      }
      for (const { view, start, size } of piecesOf(batch, i)) {
        const row = output.addLike(batch, i, size);
        copyBytes(view, start, size, output.view, output.bytes, output.offset[row]);
      }
    }
    return output;
  };
}
