// deno task pack [FILE]: `deno pack`, with types. Deno writes declarations only where every exported
// type is spelt out, and a codec's follows from its fields. So TypeScript's compiler writes them.

import { readdirSync } from "node:fs";
import { resolve } from "node:path";
import { ROOT, run, scratch } from "../support/process.ts";

const COMPILER = "npm:typescript@5.9.3/tsc";
const COMPILER_FLAGS = [
  ...["--declaration", "--emitDeclarationOnly", "--noCheck", "--strict", "--skipLibCheck"],
  ...["--target", "esnext", "--module", "preserve", "--allowImportingTsExtensions"],
];

async function step(...command: string[]): Promise<void> {
  const { code, out, err } = await run(command, { cwd: ROOT });
  if (code !== 0) throw new Error(`${command.join(" ")} failed:\n${out}${err}`);
}

function rewrite(path: string, change: (text: string) => string): void {
  Deno.writeTextFileSync(path, change(Deno.readTextFileSync(path)));
}

/** As `deno pack` does in the code: `./a.ts` becomes `./a.js`, and `npm:zod@4` becomes `zod`. */
function withPackageSpecifiers(declarations: string): string {
  return declarations.replace(/((?:from |import ?\(?)"\.[^"]*)\.ts"/g, '$1.js"')
    .replace(/"npm:([^"]+?)@[\d.]+/g, '"$1');
}

function withTypes(manifest: string): string {
  const fields = JSON.parse(manifest);
  for (const [name, entry] of Object.entries<{ import: string }>(fields.exports)) {
    fields.exports[name] = { types: entry.import.replace(/js$/, "d.ts"), ...entry };
  }
  return JSON.stringify({ ...fields, types: fields.exports["."].types }, null, 2);
}

const { version, exports } = JSON.parse(Deno.readTextFileSync(`${ROOT}deno.json`));
const output = resolve(Deno.args[0] ?? `pktkit-module-${version}.tgz`), deno = Deno.execPath();
{
  using files = scratch();
  const plain = files.path("plain.tgz"), folder = files.path("package");
  await step(deno, "pack", "--allow-dirty", "--allow-slow-types", "--output", plain);
  await step("tar", "-xf", plain, "-C", files.dir);
  // Without the project's configuration, the compiler stays out of the lock file that users fetch.
  const compile = [deno, "run", "-A", "--no-config", COMPILER, ...COMPILER_FLAGS];
  await step(...compile, "--rootDir", ".", "--outDir", folder, ...Object.values<string>(exports));
  for (const name of readdirSync(folder, { recursive: true }).map(String)) {
    if (name.endsWith(".d.ts")) rewrite(`${folder}/${name}`, withPackageSpecifiers);
  }
  rewrite(`${folder}/package.json`, withTypes);
  await step("tar", "-czf", output, "-C", files.dir, "package");
}
console.log(output);
