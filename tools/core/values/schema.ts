// Validation with zod. Importing this module loads zod, so hot start-up paths stay clear of it.

import { OptionError } from "../../../codecs/base/errors.ts";
import { unknownKey } from "../../../codecs/typed/suggest.ts";
import { loadZod, type Zod } from "../../../deps.ts";

export const { z } = await loadZod();

/** A schema that takes `In` and gives `Out`. */
export type Schema<Out, In = Out> = Zod.ZodType<Out, In>;

/** What a schema gives. */
export type Parsed<S> = Zod.output<S>;

export const abortSignal: Schema<AbortSignal> = z.instanceof(AbortSignal);

/** A function of one argument, which is passed on as it is. */
export const callback = <T>(): Schema<(value: T) => void> =>
  z.custom<(value: T) => void>((value) => typeof value === "function", "expected a function");

/** Lists up to this length are checked whole. */
const SHORT_LIST = 16;

/**
 * A list that may come from a file. zod keeps every fault, which for a long list of wrong items
 * fills the memory: so it sees a long one only up to its first fault.
 */
export function listOf<Out, In>(item: Schema<Out, In>, min = 0, max?: number): Schema<Out[], In[]> {
  const list = min > 0 ? z.array(item).min(min) : z.array(item);
  return z.preprocess((value) => {
    if (!Array.isArray(value) || value.length <= SHORT_LIST) return value;
    const items = max !== undefined && value.length > max ? value.slice(0, max + 1) : value;
    const fault = items.findIndex((each) => !item.safeParse(each).success);
    return fault < 0 ? items : items.slice(0, Math.max(fault + 1, min));
  }, max === undefined ? list : list.max(max)) as Schema<Out[], In[]>;
}

type Issue = Zod.core.$ZodIssue;

/** The fault that says the most. */
function clearest(issues: readonly Issue[]): Issue {
  // A misspelt key also makes the right one go missing, and is the better thing to report.
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  if (issue.code !== "invalid_union") return issue;
  // Of a union's forms, the one that the value was meant to be is faulted inside, and least.
  const [meant] = issue.errors
    .filter((form) =>
      form.every(({ path, code }) => path.length > 0 || code === "unrecognized_keys")
    )
    .sort((a, b) => a.length - b.length);
  if (!meant) return issue;
  const inner = clearest(meant);
  return { ...inner, path: [...issue.path, ...inner.path] };
}

/** Better words than zod's own, where there are any. */
const wording: Zod.core.$ZodErrorMap = (issue) => {
  if (issue.code === "unrecognized_keys") {
    return unknownKey(issue.keys[0], Object.keys((issue.inst as Zod.ZodObject).shape));
  }
  if (issue.code !== "invalid_type") return undefined;
  if (issue.expected === "object" && issue.input === null) {
    return "expected a table; an empty one is {}";
  }
  const isTable = typeof issue.input === "object" && issue.input !== null;
  return issue.expected === "array" && isTable
    ? "expected a list; in TOML, use double brackets"
    : undefined;
};

/** Checks `input`, and throws an {@link OptionError} for the first fault, with its path. */
export function validate<Out>(schema: Zod.ZodType<Out>, input: unknown): Out {
  const result = schema.safeParse(input, { error: wording });
  if (result.success) return result.data;
  const issue = clearest(result.error.issues);
  const path = z.core.toDotPath(issue.path);
  throw new OptionError(path, issue.message.replace(/^(Invalid \w+|Too small|Too big): /, ""));
}
