import { OptionError, quote } from "../../codecs/base/errors.ts";

const CLASSES: Record<string, string> = {
  alnum: "0-9A-Za-z",
  alpha: "A-Za-z",
  blank: " \\t",
  cntrl: "\\x00-\\x1f\\x7f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-/:-@\\[-`{-~",
  space: "\\s",
  upper: "A-Z",
  xdigit: "0-9A-Fa-f",
};

/** An escape, or a bracket expression, in which a leading `]` and any backslash are plain. */
const ESCAPE_OR_BRACKET = /\\.|\[(\^?)(\]?(?:\[:\w+:\]|[^\]])*)\]/gs;

/** A POSIX extended regular expression, with GNU's word edges, as a JavaScript one. */
export function posixPattern(option: string, text: string): RegExp {
  const refuse = (reason: string): never => {
    throw new OptionError(option, `${quote(text)} is not a regular expression: ${reason}`);
  };
  const source = text.replace(ESCAPE_OR_BRACKET, (whole, negation?: string, members?: string) => {
    if (members === undefined) return whole === "\\<" || whole === "\\>" ? "\\b" : whole;
    const translated = members.replace(
      /\[:(\w+):\]|[\\[\]]/g,
      (member, name?: string) =>
        !name
          ? `\\${member}`
          : Object.hasOwn(CLASSES, name)
          ? CLASSES[name]
          : refuse("unknown class"),
    );
    return `[${negation}${translated}]`;
  });
  try {
    return new RegExp(source);
  } catch (error) {
    return refuse((error as Error).message.split(": ").at(-1)!.toLowerCase());
  }
}
