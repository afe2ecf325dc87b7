// Types that follow from a protocol's declaration have no text for `deno doc` to list. So a promised
// line that it does not show is turned into a type, for the compiler to confirm.

import { BUILT_IN } from "../../codecs/packets/known_layers.ts";
import * as lib from "../../mod.ts";
import { ROOT, run, scratch } from "../support/process.ts";

/** The declared fields, so that they are promised too. */
export function* fieldLines(): Generator<string> {
  for (const { name, slots } of BUILT_IN) {
    for (const slot of slots.values()) yield `type field ${name}.${slot.name}: ${slot.spec.kind}`;
  }
}

function typeNamed(name: string): string {
  if (/^([a-z]+|Uint8Array|".*")$/.test(name)) return name;
  const own = name.replace(/^\w+\./, "");
  return /^(Header|Ports)View$/.test(own) ? `lib.${own}<Value>` : `lib.${own}`;
}

/** A statement that compiles only if the line holds. One of a form not known here never does. */
function claimOf(line: string): string {
  const [path, expected] = line.slice("type ".length).split(": "), [root] = path.match(/^\w+/)!;
  let type = /^[a-z]/.test(root) && root in lib ? `typeof lib.${root}` : typeNamed(root);
  const steps = path.slice(root.length).match(/\.new\(\)|\.\w+\??|\(\d?\??\)|\[\]|<\w+ 0>|.+/g) ??
    [];
  for (const step of steps) {
    if (step === " extends") {
      return `holds<${type} extends lib.${expected}<unknown> ? true : false>();`;
    }
    if (step === ".new()") return `new lib.${root}();`;
    if (step === "=") {
      return `(null! as ${type.replace(/\["(\w+)"\]$/, ").$1")} = null! as ${expected};`;
    }
    if (step === "()") type = `ReturnType<${type}>`;
    else if (step[0] === "(") type = `Parameters<${type}>[${step[1]}]`;
    else if (step[0] === ".") type = `${type}["${step.match(/\w+/)}"]`;
    else if (step === "[]") type = `${type}[number]`;
    else if (!/^<(Readonly|Partial) 0>$/.test(step)) return "holds<false>();";
  }
  if (!expected) return `null! as ${type};`;
  if (expected === "Value") return `holds<Same<${type}, Value>>();`;
  const isWider = steps.some((step) => /^\(\d/.test(step)) || expected === "undefined";
  if (isWider) return `holds<${typeNamed(expected)} extends ${type} ? true : false>();`;
  return `holds<Same<NonNullable<${type}>, ${typeNamed(expected)}>>();`;
}

/** Those of the lines that the compiler does not confirm. */
export async function unconfirmed(lines: string[]): Promise<string[]> {
  const head = [
    `import * as lib from "${ROOT}mod.ts";`,
    "export type Value = { mark: 1 };",
    "export type Same<A, B> = [A, B] extends [B, A] ? 0 extends 1 & A ? false : true : false;",
    "export declare function holds<_ extends true>(): void;",
  ];
  const isType = (line: string) => line.startsWith("type ") && !line.startsWith("type field ");
  const claims = lines.map((line) => isType(line) ? claimOf(line) : "holds<false>();");
  using files = scratch();
  Deno.writeTextFileSync(files.path("claims.ts"), [...head, ...claims].join("\n"));
  const { code, err } = await run([Deno.execPath(), "check", files.path("claims.ts")], {
    cwd: ROOT,
  });
  const failed = [...err.matchAll(/claims\.ts:(\d+)/g)];
  if (code !== 0 && failed.length === 0) throw new Error(err);
  return [...new Set(failed.map(([, row]) => lines[row - 1 - head.length]))];
}
