// A matrix as a grid, and a connection as a ladder.

import { type Grid, wordOf } from "../../conversations/grid.ts";
import type { Ladder, MatrixCell, Rung } from "../../conversations/results.ts";
import { captionOf, MARKS } from "../../conversations/text.ts";
import { verdictOf } from "../../verify/verdict.ts";
import { type Markup, markup } from "./markup.ts";

const TONES = { fail: "bad", inconclusive: "unsure" };

function cellMarkup(cell: MatrixCell | undefined): Markup {
  if (!cell) return markup`<td>-</td>`;
  const verdict = verdictOf(cell), word = wordOf(cell);
  if (verdict !== "pass") {
    return markup`<td class="${TONES[verdict]}">${word}${MARKS[verdict]}</td>`;
  }
  return word === "open" ? markup`<td class="open">open</td>` : markup`<td>${word}</td>`;
}

export function gridMarkup({ columns, rows }: Grid): Markup {
  const heads = columns.map((column) => markup`<th scope="col">${column}</th>`);
  const body = rows.map(({ label, cells }) =>
    markup`<tr><th scope="row">${label}</th>${cells.map(cellMarkup)}</tr>`
  );
  return markup`<div class="grid" tabindex="0"><table><tr><th></th>${heads}</tr>${body}</table></div>`;
}

function rungMarkup(rung: Rung): Markup {
  const { towards, sent, arrived } = rung;
  const kind = arrived === 0 ? "lost" : sent === 0 ? "theirs" : "whole";
  const title = `to the ${towards}${kind === "theirs" ? ", not sent by pktkit" : ""}`;
  return markup`<li class="to-${towards} ${kind}" title="${title}">${captionOf(rung)}<hr></li>`;
}

export function ladderMarkup({ client, server, translated, rungs, ending }: Ladder): Markup {
  const ends = markup`<div><code>${client}</code><code>${server}</code></div>`;
  const seen = translated && markup`<p>The server saw <code>${translated}</code></p>`;
  const steps = markup`<ol>${rungs.map(rungMarkup)}</ol>`;
  return markup`<div class="ladder">${ends}${steps}<p>${ending}</p>${seen}</div>`;
}
