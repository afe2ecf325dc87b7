import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { dirname, join } from "node:path";
import { VERSION } from "../tools/core/process/version.ts";
import { ROOT } from "./support/process.ts";

const MAY_IMPORT: Record<string, string[]> = {
  commands: ["tools", "generators", "codecs", "deps.ts"],
  tools: ["generators", "ffi", "codecs", "deps.ts"],
  generators: ["codecs", "deps.ts"],
  ffi: ["codecs"],
  codecs: ["deps.ts"],
};

function sources(folder: string): [path: string, code: string][] {
  const names = readdirSync(ROOT + folder, { recursive: true }).map(String);
  return names.filter((name) => name.endsWith(".ts")).map((name) => {
    const text = Deno.readTextFileSync(join(ROOT, folder, name));
    return [join(folder, name), text.replace(/\/\*\*[^]*?\*\/|^\s*\/\/.*/gm, "")];
  });
}

/** The files that `code` imports or re-exports: statically, dynamically or for types alone. */
function importsOf(path: string, code: string): string[] {
  const found = code.matchAll(/(?:from |import\s*\(?\s*)"(\.[^"]+)"/g);
  return Array.from(found, ([, specifier]) => join(dirname(path), specifier));
}

/** One cycle for each import that leads back to a file on the way to it. */
function cyclesIn(graph: Map<string, string[]>): string[] {
  const cycles: string[] = [];
  const seen = new Set<string>();
  function visit(path: string, trail: string[]) {
    if (trail.includes(path)) cycles.push([...trail.slice(trail.indexOf(path)), path].join(" → "));
    if (seen.has(path)) return;
    seen.add(path);
    for (const next of new Set(graph.get(path))) visit(next, [...trail, path]);
  }
  for (const path of [...graph.keys()].sort()) visit(path, []);
  return cycles;
}

for (const [folder, allowed] of Object.entries(MAY_IMPORT)) {
  Deno.test(`${folder}/ imports only from ${allowed.join(", ")}`, () => {
    for (const [path, code] of sources(folder)) {
      assert.doesNotMatch(code, /["'](npm|jsr):/, `${path}: packages come through deps.ts`);
      for (const imported of importsOf(path, code)) {
        const [top] = imported.split("/");
        assert.ok(top === folder || allowed.includes(top), `${path} imports ${imported}`);
      }
    }
  });
}

Deno.test("a cycle is found through every kind of import", () => {
  const files = {
    "a.ts": 'import type { B } from "./b.ts";',
    "b.ts": 'const c = await import(\n  "./c.ts"\n);',
    "c.ts": 'export * from "./d.ts";',
    "d.ts": 'import "./a.ts";',
  };
  const graph = new Map(Object.entries(files).map(([path, code]) => [path, importsOf(path, code)]));
  assert.deepEqual(cyclesIn(graph), ["a.ts → b.ts → c.ts → d.ts → a.ts"]);
});

for (const folder of Object.keys(MAY_IMPORT)) {
  Deno.test(`${folder}/ has no import cycle`, () => {
    const graph = new Map(sources(folder).map(([path, code]) => [path, importsOf(path, code)]));
    assert.deepEqual(cyclesIn(graph), []);
  });
}

Deno.test("tools/ and codecs/ keep their files in folders", () => {
  const paths = ["tools", "codecs"].flatMap(sources).map(([path]) => path);
  assert.deepEqual(paths.filter((path) => /^\w+\/(?!mod\.ts$)[^/]+$/.test(path)), []);
});

Deno.test("tools/core/ imports no engine", () => {
  for (const [path, code] of sources("tools/core")) {
    const engines = importsOf(path, code).filter((imported) => /^tools\/(?!core\/)/.test(imported));
    assert.deepEqual(engines, [], path);
  }
});

Deno.test("codecs/text/ knows no protocol", () => {
  for (const [path, code] of sources("codecs/text")) {
    assert.doesNotMatch(code, /\/protocols\//, path);
  }
});

const FORBIDDEN: [folders: string[], pattern: RegExp, rule: string][] = [
  [["codecs", "generators"], /\bDeno\.|\bconsole\.|Math\.random/, "are pure"],
  [["tools", "commands"], /Deno\.(dlopen|Unsafe|Pointer)/, "hold no pointers"],
  [["tools", "ffi"], /\bconsole\.|Deno\.exit/, "never print or exit"],
  [
    ["tools"],
    /\.setRaw\(|consoleSize|\b(prompt|confirm)\(|\/dev\/tty|node:(readline|tty)/,
    "never read the terminal",
  ],
];
for (const [folders, pattern, rule] of FORBIDDEN) {
  Deno.test(`${folders.join(" and ")} ${rule}`, () => {
    for (const [path, code] of folders.flatMap(sources)) assert.ok(!pattern.test(code), path);
  });
}

Deno.test("the version is that of deno.json", () => {
  assert.equal(VERSION, JSON.parse(Deno.readTextFileSync(`${ROOT}deno.json`)).version);
});

Deno.test("deno.lock, all of which users fetch, holds no package that only the tests need", () => {
  const { specifiers } = JSON.parse(Deno.readTextFileSync(`${ROOT}deno.lock`));
  const deps = ["deps.ts", "deps_uplot.ts"].map((name) => Deno.readTextFileSync(ROOT + name))
    .join();
  assert.deepEqual(Object.keys(specifiers).filter((name) => !deps.includes(name)), []);
});

/** The files that load with these, which leaves out dynamic imports and those for types alone. */
function loadedWith(...roots: string[]): Set<string> {
  const loaded = new Set(roots);
  for (const path of loaded) {
    const code = Deno.readTextFileSync(ROOT + path);
    const found = code.matchAll(/^(?:import|export) (?!type )(?:[^;"]* from )?"(\.[^"]+)"/gm);
    for (const [, specifier] of found) loaded.add(join(dirname(path), specifier));
  }
  return loaded;
}

// Each module costs half a millisecond at start-up, and each of these brings ten or more.
const LOADED_LATER: [root: string, engines: string[]][] = [
  ["mod.ts", ["tools/core/ports/port_loop.ts", "codecs/flows/tracker.ts", "codecs/edit/editor.ts"]],
  ["cli.ts", ["tools/core/files/output.ts"]],
  ["commands/dump/run.ts", ["tools/core/files/output.ts", "tools/core/values/schema.ts"]],
  ["tools/dump/text_output.ts", ["codecs/packets/layout.ts"]],
];
for (const [root, engines] of LOADED_LATER) {
  Deno.test(`${root} leaves its engines to load on first use`, () => {
    const loaded = loadedWith(root);
    assert.ok(loaded.size > 10);
    assert.deepEqual(engines.filter((path) => loaded.has(path)), []);
  });
}
