// `deno doc --lint`, less its demand that a codec's type be written out: that follows from its fields.

import { ROOT, run } from "../support/process.ts";

const { code, err } = await run([Deno.execPath(), "doc", "--lint", "mod.ts"], { cwd: ROOT });
const problems = err.split(/^(?=error\[)/m).filter((text) => text.startsWith("error["));
const DERIVED = /^error\[(missing-explicit-type|private-type-ref)\].*\n.*\/codecs\//;
const left = problems.filter((text) => !DERIVED.test(text));
if (code !== 0 && problems.length === 0) left.push(err);
console.error(left.join("").trimEnd());
Deno.exit(left.length > 0 ? 1 : 0);
