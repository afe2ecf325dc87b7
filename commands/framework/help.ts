import { type Command, type Flag, flagGroups } from "./command.ts";

const WIDTH = 100, NAME_WIDTH = 32;

/** A name with its explanation beside it, folded to the page's width. */
export function helpRow(name: string, text: string, nameWidth = NAME_WIDTH): string {
  const indent = `\n${" ".repeat(nameWidth)}`;
  const lines =
    text.match(new RegExp(`\\S(.{0,${WIDTH - nameWidth - 2}}\\S)?(?=\\s|$)|\\S+`, "g")) ?? [];
  const head = `  ${name}`;
  return (head.length + 2 > nameWidth ? head + indent : head.padEnd(nameWidth)) +
    lines.join(indent);
}

function flagRow(flag: Flag): string {
  const names = flag.long
    ? `${flag.short ? `-${flag.short}, ` : "    "}--${flag.long}`
    : `-${flag.short}`;
  const value = !flag.value ? "" : flag.optional ? `[=${flag.value}]` : ` ${flag.value}`;
  return helpRow(
    names + value,
    flag.choices ? `${flag.help}: ${flag.choices.join(", ")}` : flag.help,
  );
}

export function helpText(command: Command): string {
  const sections = [
    `Usage: pktkit ${command.name} [FLAGS] ${command.operands ?? ""}`.trimEnd(),
    command.summary,
    ...flagGroups(command).map(([heading, flags]) =>
      [`${heading}:`, ...flags.map(flagRow)].join("\n")
    ),
    ["Examples:", ...command.examples.map((example) => `  ${example}`)].join("\n"),
  ];
  return `${sections.join("\n\n")}\n`;
}
