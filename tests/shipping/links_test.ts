// Every relative link in the Markdown files leads to a file, and every anchor to a heading.

import assert from "node:assert/strict";
import { existsSync, readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { ROOT } from "../support/process.ts";

const FENCED_CODE = /^ *```[^]*?^ *```/gm;
const INLINE_CODE = /`[^`]*`/g;
const LINK = /\]\(<?([^\s)>]+)|^\[[^\]]+\]: +(\S+)/gm;
const HAS_SCHEME = /^[a-z]+:/;

function pagesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (/^(\.|node_modules$)/.test(entry.name)) return [];
    if (entry.isDirectory()) return pagesIn(path);
    return path.endsWith(".md") ? [path] : [];
  });
}

function proseOf(page: string) {
  return Deno.readTextFileSync(page).replace(FENCED_CODE, "");
}

/** GitHub's anchors: lower case, no punctuation, hyphens for spaces, and a number on a repeat. */
function anchorsOf(page: string) {
  const anchors = new Set<string>();
  for (const [, heading] of proseOf(page).matchAll(/^#+ (.*)/gm)) {
    const plain = heading.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "").replaceAll(" ", "-");
    let anchor = plain;
    for (let repeat = 1; anchors.has(anchor); repeat++) anchor = `${plain}-${repeat}`;
    anchors.add(anchor);
  }
  return anchors;
}

function brokenLinksIn(page: string) {
  const matches = proseOf(page).replace(INLINE_CODE, "").matchAll(LINK);
  const links = Array.from(matches, ([, inline, reference]) => inline ?? reference);
  return links.filter((link) => {
    if (HAS_SCHEME.test(link)) return false;
    const [path, anchor] = link.split("#").map(decodeURIComponent);
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(target)) return true;
    if (anchor === undefined) return false;
    return !target.endsWith(".md") || !anchorsOf(target).has(anchor);
  });
}

Deno.test("every relative link and anchor in the Markdown files resolves", () => {
  const pages = pagesIn(ROOT);
  assert.ok(pages.includes(join(ROOT, "docs/protocols/README.md")));
  const broken = pages.flatMap((page) => brokenLinksIn(page).map((link) => `${page}: ${link}`));
  assert.deepEqual(broken, []);
});

Deno.test("the link check finds a missing file and a missing heading", () => {
  const page = Deno.makeTempFileSync({ suffix: ".md" });
  try {
    const text = "# A `b`, c\n[1](#a-b-c) [2](#d) ![3](gone.png) `[4](code)`\n```\n# d\n```\n";
    Deno.writeTextFileSync(page, text);
    assert.deepEqual(brokenLinksIn(page), ["#d", "gone.png"]);
  } finally {
    Deno.removeSync(page);
  }
});
