import { type Flag, integer } from "../framework/command.ts";

/** The other flags of `replay` that have a meaning without packets of its own. */
const SHARED = [
  "loop",
  "loopdelay-ms",
  "loopdelay-ns",
  "limit",
  "duration",
  "json",
  "quiet",
  "pid",
];

/** `--connect` refuses all `others` but those. */
export function connectFlags(others: Record<string, readonly Flag[]>): Flag[] {
  const names = Object.values(others).flat().map(({ long }) => long!);
  const excludes = [...names.filter((name) => !SHARED.includes(name)), "verbose"];
  const needs = ["connect"];
  // deno-fmt-ignore
  return [
    { long: "connect", value: "HOST:PORT", excludes, help: "Play the clients of the TCP and UDP conversations, and compare the replies; --limit then counts conversations" },
    { long: "filter", value: "EXPRESSION", needs, help: "Read only the packets that match" },
    { long: "timeout", value: "TIME", needs, help: "Give up after this long a silence; by default 2s" },
    { long: "connections", ...integer(1, 256), needs, help: "Play N conversations at once; by default 1" },
  ];
}
