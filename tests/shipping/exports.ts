// The module's types as lines of text, cut so finely that a widened type only adds lines.

import { ROOT, run } from "../support/process.ts";

const isPublic = ({ jsDoc }) => !jsDoc?.tags?.some(({ kind }) => kind === "internal");

function* typeLines(path: string, type): Generator<string> {
  if (!type) return yield path;
  const { kind, value, repr } = type;
  if (kind === "union" || kind === "intersection") {
    for (const part of value) yield* typeLines(path, part);
  } else if (kind === "parenthesized") yield* typeLines(path, value);
  else if (kind === "typeOperator") yield* typeLines(path, value.tsType);
  else if (kind === "array") yield* typeLines(`${path}[]`, value);
  else if (kind === "tuple") {
    for (const [n, part] of value.entries()) yield* typeLines(`${path}[${n}]`, part);
  } else if (kind === "typeLiteral") yield* memberLines(path, value);
  else if (kind === "fnOrConstructor") yield* callLines(path, value.params, value.tsType);
  else if (kind === "typeRef" && value.typeParams) {
    for (const [n, part] of value.typeParams.entries()) {
      yield* typeLines(`${path}<${repr} ${n}>`, part);
    }
  } else yield `${path}: ${value?.kind === "string" ? JSON.stringify(repr) : repr ?? kind}`;
}

/** Parameters go by position, since their names are no promise. */
function* callLines(path: string, params, result) {
  for (const [n, { kind, optional, left, tsType }] of params.entries()) {
    const mark = kind === "rest" ? "…" : optional || kind === "assign" ? "?" : "";
    yield* typeLines(`${path}(${n}${mark})`, tsType ?? left?.tsType);
  }
  yield* typeLines(`${path}()`, result);
}

function* memberLines(path: string, def) {
  const { properties = [], methods = [], constructors = [], callSignatures = [] } = def;
  for (const { params, tsType } of callSignatures) yield* callLines(path, params, tsType);
  const visible = (member) => isPublic(member) && !member.accessibility;
  for (const { name, optional, tsType } of properties.filter(visible)) {
    yield* typeLines(`${path}.${name}${optional ? "?" : ""}`, tsType);
  }
  for (const method of methods.filter(visible)) {
    const { params, returnType } = method.functionDef ?? method, place = `${path}.${method.name}`;
    if (method.kind === "getter") yield* typeLines(place, returnType);
    else if (method.kind === "setter") yield* typeLines(`${place}=`, params[0].tsType);
    else yield* callLines(place, params, returnType);
  }
  for (const { params } of constructors.filter(visible)) yield* callLines(`${path}.new`, params);
}

function* declarationLines(name: string, { kind, def }) {
  if (kind === "function") return yield* callLines(name, def.params, def.returnType);
  if (kind !== "class" && kind !== "interface") return yield* typeLines(name, def.tsType);
  yield name;
  if (typeof def.extends === "string") yield `${name} extends: ${def.extends}`;
  else for (const base of def.extends ?? []) yield* typeLines(`${name} extends`, base);
  yield* memberLines(name, def);
}

export async function exportedTypes(): Promise<string[]> {
  const { out } = await run([Deno.execPath(), "doc", "--json", "mod.ts"], { cwd: ROOT });
  const [{ symbols }] = Object.values(JSON.parse(out).nodes);
  return symbols.flatMap(({ name, declarations }) =>
    declarations.flatMap((declaration) => [...declarationLines(name, declaration)])
  );
}
