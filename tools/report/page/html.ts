// The page: one file that asks the network for nothing.

import { loadUplotFiles } from "../../../deps.ts";
import { counted } from "../../core/values/figures.ts";
import { VERSION } from "../../core/process/version.ts";
import { wordFor } from "../../verify/check_text.ts";
import { verdictOf } from "../../verify/verdict.ts";
import { summaryTable, type Table } from "../tables.ts";
import type { Report, ReportEntry } from "../types.ts";
import { headlineOf, isTraffic, overallHeadline, setupOf } from "../verdict.ts";
import script from "./browser.js" with { type: "text" };
import { type Chart, matchAxes } from "./charts.ts";
import { gridMarkup, ladderMarkup } from "./drawings.ts";
import { type Content, Markup, markup } from "./markup.ts";
import { sheetOf } from "./panels.ts";
import type { Finding, Panel, Sheet } from "./sheet.ts";
import style from "./style.css" with { type: "text" };

const TONES = new Map([
  ["PASS", "good"],
  ["FAIL", "bad"],
  ["SAME", "good"],
  ["DIFFERENT", "bad"],
  ["INCONCLUSIVE", "unsure"],
  ["DAMAGED", "unsure"],
]);

const MARKS = { pass: "✓", fail: "✗", inconclusive: "?" };

/** With `linked`, the name of each row leads to the entry of its number. */
function tableOf({ head, rows, bars, prose }: Table, linked = false): Markup {
  const cell = (text: string, column: number, row: number): Markup => {
    if (column > 0) return markup`<td class="${TONES.get(text)}">${text}</td>`;
    return markup`<td>${linked ? markup`<a href="#entry-${String(row)}">${text}</a>` : text}</td>`;
  };
  const body = rows.map((row, n) =>
    markup`<tr style="--bar:${(100 * (bars?.[n] ?? 0)).toFixed(1)}%">${
      row.map((text, column) => cell(text, column, n))
    }</tr>`
  );
  const heads = head.map((text) => markup`<th>${text}</th>`);
  return markup`<div class="scroll ${
    prose ? "prose" : ""
  }"><table><tr>${heads}</tr>${body}</table></div>`;
}

function figureOf(chart: Chart): Markup {
  const shorten = (_: string, value: unknown): unknown =>
    typeof value === "number" ? Number(value.toPrecision(6)) : value;
  const caption = chart.caption && markup`<figcaption>${chart.caption}</figcaption>`;
  return markup`<figure data-chart="${JSON.stringify(chart, shorten)}">${caption}</figure>`;
}

function findingOf({ judged, title, found, doubt, packets, ladder }: Finding): Markup {
  const word = judged && wordFor(judged);
  const mark = word &&
    markup`<i class="${TONES.get(word)}" title="${word}">${MARKS[verdictOf(judged)]}</i>`;
  const below = [
    doubt && markup`<p>Inconclusive: ${doubt}</p>`,
    packets.length > 0 ? markup`<pre>${packets.map((line) => markup`${line}\n`)}</pre>` : "",
    ladder && ladderMarkup(ladder),
  ];
  return markup`<div class="check">${mark}<b>${title}</b> <span>${found}</span>${below}</div>`;
}

function panelOf(panel: Panel | undefined, wide = panel?.wide): Markup {
  if (!panel) return markup`<div></div>`;
  const { title, note, charts, table, grid, findings, code } = panel;
  const content = [
    note && markup`<p>${note}</p>`,
    grid && gridMarkup(grid),
    findings?.map(findingOf),
    code && markup`<pre class="wrapped">${code}</pre>`,
    charts?.map(figureOf),
    table && tableOf(table),
  ];
  return markup`<section class="${wide ? "wide" : ""}"><h2>${title}</h2>${content}</section>\n`;
}

function originOf({ figures, ranks }: ReportEntry): string {
  if (isTraffic(figures)) return "";
  return [
    `${new Date(figures.startedAt).toISOString().slice(0, 19).replace("T", " ")} UTC`,
    ranks.length > 0 && counted(ranks.length, "rank"),
    figures.rank !== undefined && `rank ${figures.rank}`,
    "seed" in figures && figures.seed !== undefined && `seed ${figures.seed}`,
  ].filter(Boolean).join(" · ");
}

function setupLines({ figures }: ReportEntry): Markup[] {
  if (isTraffic(figures) || figures.kind === "workload") return [];
  return setupOf(figures).map(([label, text]) => {
    const lines = text.split(/\r?\n/).map((line) => markup`${line.replaceAll("\t", "  ")}\n`);
    return markup`<p class="setup"><span>${label}</span><code>${lines}</code></p>`;
  });
}

/** What stands at the top of a sheet. */
interface Heading {
  word: string;
  name: string;
  reason: string;
  origin?: string;
  setup?: Markup[];
}

function headingOf(entry: ReportEntry): Heading {
  const { name, figures } = entry;
  return { ...headlineOf(figures), name, origin: originOf(entry), setup: setupLines(entry) };
}

function headerOf(heading: Heading, { tiles, notes }: Sheet, n: number, wide: boolean): Markup {
  const { word, name, reason, origin, setup } = heading;
  const figures = Object.entries(tiles).map(([label, value]) =>
    markup`<div><dt>${label}</dt><dd>${value}</dd></div>`
  );
  return markup`<header id="entry-${String(n)}" class="${TONES.get(word)} ${wide ? "wide" : ""}">
<h1><strong>${word}</strong> <span>${name}</span> <small>${origin}</small></h1>
<p class="reason">${reason}</p>${setup}<dl>${figures}</dl>${
    notes.map((note) => markup`<p>${note}</p>`)
  }
</header>\n`;
}

function summaryOf(report: Report): Content {
  const overall = overallHeadline(report);
  if (!overall) return undefined;
  return markup`<main class="summary"><header class="${TONES.get(overall.word)} wide">
<h1><strong>${overall.word}</strong> <span>Overall</span></h1>
<p class="reason">${overall.reason}</p>${tableOf(summaryTable(report.entries), true)}
</header></main>\n`;
}

/** One entry over the whole width, or two side by side with their like panels level. */
async function spreadOf(entries: ReportEntry[], first: number): Promise<Markup> {
  const sheets = await Promise.all(entries.map(sheetOf)), isAlone = sheets.length === 1;
  const headers = entries.map((entry, n) =>
    headerOf(headingOf(entry), sheets[n], first + n, isAlone)
  );
  if (isAlone) return markup`<main>${headers}${sheets[0].panels.map((p) => panelOf(p))}</main>`;
  const titles = new Set(sheets.flatMap(({ panels }) => panels.map(({ title }) => title)));
  const rows = [...titles].map((title) => {
    const pair = sheets.map(({ panels }) => panels.find((panel) => panel.title === title));
    matchAxes(pair[0]?.charts ?? [], pair[1]?.charts ?? []);
    return pair.map((panel) => panelOf(panel, false));
  });
  return markup`<main class="pair">${headers}${rows}</main>`;
}

async function hashOf(text: string): Promise<string> {
  const digest = await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return btoa(String.fromCharCode(...new Uint8Array(digest)));
}

export async function pageOf(report: Report): Promise<string> {
  const { entries } = report;
  const spreads = [];
  // Two results are there to be compared. More are a list, as of a suite.
  const across = entries.filter(({ verdict }) => verdict).length > 2 ? 1 : 2;
  for (let n = 0; n < entries.length; n += across) {
    spreads.push(await spreadOf(entries.slice(n, n + across), n));
  }
  const title = `${entries.map(({ name }) => name).join(", ")} · pktkit report`;
  return await documentOf(title, [summaryOf(report), spreads]);
}

/** The page of a result that is no entry of a report. */
export function sheetPage(heading: Heading, sheet: Sheet): Promise<string> {
  const panels = sheet.panels.map((panel) => panelOf(panel));
  const body = markup`<main>${headerOf(heading, sheet, 0, true)}${panels}</main>`;
  return documentOf(`${heading.name} · pktkit`, body);
}

async function documentOf(title: string, body: Content): Promise<string> {
  const uplot = await loadUplotFiles();
  // A browser hashes the script after it has made all line ends alike.
  const code = `${uplot.script}\n${script}`.replaceAll("\r\n", "\n");
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; ` +
    `script-src 'sha256-${await hashOf(code)}'`;
  return markup`<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>${title}</title>
<style>${new Markup(uplot.style + style)}</style>
${body}
<footer>pktkit ${VERSION} · Charts by uPlot (MIT licence, © Leon Sorokin). Drag to zoom, and double-click to go back.</footer>
<script type="module">${new Markup(code)}</script>
</html>
`.text;
}
