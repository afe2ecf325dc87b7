// What there is to complete, whatever the shell.

import { allFlags, type Command, type Flag } from "../framework/command.ts";

/** A shell command that lists the network interfaces. */
export const LIST_PORTS = "command ls /sys/class/net 2>/dev/null";

export function offeredFlags(command: Command): Flag[] {
  return allFlags(command).filter((flag) => !flag.refused);
}

export function spellings({ short, long }: Flag): string[] {
  return [...short ? [`-${short}`] : [], ...long ? [`--${long}`] : []];
}

/** Whether the flag's value is a network interface, not a port number. */
export function takesPort(flag: Flag): boolean {
  return (flag.value === "PORT" || flag.value === "IF") && !flag.type;
}

/** The command's operands, where they are a fixed choice of words. */
export function operandWords({ operands = "" }: Command): string[] {
  return /^[a-z |]+$/.test(operands) ? operands.split(" | ") : [];
}

/** The words that may follow each start of a command's name, with what they do. */
export function nextWords(commands: Command[]): Map<string, Map<string, string>> {
  const next = new Map<string, Map<string, string>>();
  const add = (start: string, word: string, help: string) =>
    next.set(start, (next.get(start) ?? new Map()).set(word, help));
  for (const { name, summary } of commands) {
    const [first, second] = name.split(" ");
    if (second) add(first, second, summary);
    add("", first, second ? [...next.get(first)!.keys()].join(", ") : summary);
  }
  return next;
}
