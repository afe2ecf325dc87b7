// HTML in which text stays text.

import { withoutControls } from "../../../codecs/base/errors.ts";

/** Text that is already HTML. */
export class Markup {
  constructor(readonly text: string) {}
}
export type Content = Markup | string | undefined | Content[];

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join("");
  return withoutControls(content ?? "").replace(/[<>&"']/g, (c) => `&#${c.charCodeAt(0)};`);
}

/** Escapes every string that is put into it. */
export function markup(parts: TemplateStringsArray, ...contents: Content[]): Markup {
  return new Markup(parts.map((part, n) => part + render(contents[n])).join(""));
}
