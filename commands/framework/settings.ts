// From flags as they were given to options as the tools take them.

import { quote } from "../../codecs/base/errors.ts";
import {
  ChoiceError,
  type Command,
  type Flag,
  keyOf,
  labelOf,
  type Options,
  type Setting,
  UsageError,
} from "./command.ts";

const INTEGER = /^[+-]?\d+$|^0x[\da-f]+$/i;
const NUMBER = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$|^0x[\da-f]+$/i;

function expectation({ type, min, max }: Flag): string {
  const kind = type === "integer" ? "a whole number" : "a number";
  if (min !== undefined && max !== undefined) return `${kind} from ${min} to ${max}`;
  return min === undefined ? kind : `${kind} of at least ${min}`;
}

function valueOf({ flag, text = "" }: Setting): unknown {
  const refuse = (expected: string, Fault = UsageError): never => {
    throw new Fault(`${labelOf(flag)}: expected ${expected}, got ${quote(text)}`);
  };
  if (!flag.value) return flag.sets ?? true;
  if (flag.choices) {
    return flag.choices.find((choice) => choice.toLowerCase() === text.toLowerCase()) ??
      refuse(`one of ${flag.choices.join(", ")}`, ChoiceError);
  }
  if (!flag.type) return text;
  const unit = flag.suffixes?.[text.slice(-1).toLowerCase()];
  const digits = (unit ? text.slice(0, -1) : text).trim();
  const isNumber = (flag.type === "integer" ? INTEGER : NUMBER).test(digits);
  const value = isNumber ? Number(digits) * (unit ?? 1) : NaN;
  const inRange = value >= (flag.min ?? -Infinity) && value <= (flag.max ?? Infinity);
  return inRange && Number.isFinite(value) ? value : refuse(expectation(flag));
}

function checkCompany(flags: Set<Flag>): void {
  const given = new Set([...flags].map((flag) => flag.long));
  for (const flag of flags) {
    if (flag.refused) throw new UsageError(`${labelOf(flag)} ${flag.refused}`);
    const missing = flag.needs?.find((name) => !given.has(name));
    if (missing) throw new UsageError(`${labelOf(flag)} needs --${missing}`);
    const clashing = flag.excludes?.find((name) => given.has(name));
    if (clashing) throw new UsageError(`${labelOf(flag)} does not go with --${clashing}`);
  }
}

/** Checks each value and which flags go together. */
export function optionsOf(command: Command, settings: readonly Setting[]): Options {
  const options: Options = {}, typed = new Set<Flag>();
  checkCompany(new Set(settings.map(({ flag }) => flag)));
  for (const setting of settings) {
    const { flag } = setting, key = keyOf(flag), value = valueOf(setting);
    if (flag.repeat === "count") options[key] = (options[key] as number ?? 0) + 1;
    else if (flag.repeat === "list") options[key] = [...options[key] as unknown[] ?? [], value];
    else if (typed.has(flag) && !setting.preset && !flag.repeat && !command.repeats) {
      throw new UsageError(`${labelOf(flag)} may be given only once`);
    } else options[key] = value;
    if (!setting.preset) typed.add(flag);
  }
  return options;
}
