// Runs each IP packet through a file of fragroute directives.

import { Batch, PRIMARY, SECONDARY, type Stage } from "../../codecs/batch.ts";
import { Piece, pooledCopy } from "../../codecs/edit/fragroute/piece.ts";
import { parseScript } from "../../codecs/edit/fragroute/script.ts";
import { LinkList, withRoom } from "../../codecs/edit/link_list.ts";
import type { Warn } from "../../codecs/edit/plan.ts";
import { OptionError, withoutControls } from "../../codecs/errors.ts";
import { Layout } from "../../codecs/layout.ts";
import { describePath } from "../io/file_error.ts";
import { readTextFile } from "../io/text_file.ts";
import type { EditOptions } from "./options.ts";

const MAX_SCRIPT_SIZE = 1 << 20;
/** The most that one packet may grow to. Each chaff directive doubles it. */
const MAX_PIECES = 1 << 17, MAX_MEBIBYTES = 16;

const SIDES = { c2s: [PRIMARY], s2c: [SECONDARY], both: [PRIMARY, SECONDARY] };

async function loadDescriber(): Promise<(piece: Piece) => string> {
  const { Packet } = await import("../../codecs/packet.ts");
  await (await import("../../codecs/protocols/registry.ts")).loadAllProtocols();
  return ({ bytes, linkType }) => new Packet(bytes, { linkType }).toString();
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
  if (directives.length === 0) warn("the --fragroute file holds no directive");
  const links = new LinkList((link) => withRoom(link, Infinity));
  const layout = new Layout(), output = new Batch();

  function applies(batch: Batch, i: number): boolean {
    if (!SIDES[fragdir].includes(batch.direction[i])) return false;
    const { ipVersion, ipPayload, ipEnd } = layout.of(batch, i);
    if (ipVersion === 0) return false;
    if (ipPayload <= ipEnd && ipEnd <= batch.offset[i] + batch.captured[i]) return true;
    warn("IP packets that are not whole pass by --fragroute; --fixlen completes cut ones");
    return false;
  }

  function piecesOf(batch: Batch, i: number): Piece[] {
    return directives.reduce((queue, directive) => {
      const next = directive(queue);
      const size = next.reduce((total, piece) => total + piece.end, 0);
      if (next.length <= MAX_PIECES && size <= MAX_MEBIBYTES << 20) return next;
      const limit = `${MAX_PIECES} pieces or ${MAX_MEBIBYTES} MiB`;
      const reason = `packet ${batch.number[i]} becomes more than ${limit}`;
      throw new OptionError("fragroute", reason);
    }, [new Piece(pooledCopy([batch.bytesOf(i)]), batch.linkType(i))]);
  }

  return (batch) => {
    output.clear(batch);
    output.links = links.of(batch.links);
    for (let i = 0; i < batch.count; i++) {
      if (!applies(batch, i)) {
        output.addCopy(batch, i);
        continue;
      }
      for (const { bytes } of piecesOf(batch, i)) {
        const row = output.addLike(batch, i, bytes.length);
        output.bytes.set(bytes, output.offset[row]);
      }
    }
    return output;
  };
}
