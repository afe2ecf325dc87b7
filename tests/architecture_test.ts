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

for (const [folder, allowed] of Object.entries(MAY_IMPORT)) {
  Deno.test(`${folder}/ imports only from ${allowed.join(", ")}`, () => {
    for (const [path, code] of sources(folder)) {
      assert.doesNotMatch(code, /["'](npm|jsr):/, `${path}: packages come through deps.ts`);
      for (const [, specifier] of code.matchAll(/(?:from |import ?\(?)"(\.[^"]+)"/g)) {
        const [top] = join(dirname(path), specifier).split("/");
        assert.ok(top === folder || allowed.includes(top), `${path} imports ${specifier}`);
      }
    }
  });
}

Deno.test("codecs/text/ knows no protocol", () => {
  for (const [path, code] of sources("codecs/text")) {
    assert.doesNotMatch(code, /\/protocols\//, path);
  }
});

const FORBIDDEN: [folders: string[], pattern: RegExp, rule: string][] = [
  [["codecs", "generators"], /\bDeno\.|\bconsole\.|Math\.random/, "are pure"],
  [["tools", "commands"], /Deno\.(dlopen|Unsafe|Pointer)/, "hold no pointers"],
  [["tools", "ffi"], /\bconsole\.|Deno\.exit/, "never print or exit"],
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
