import type { Command, Flag } from "../framework/command.ts";
import { LIST_PORTS, nextWords, offeredFlags, operandWords, takesPort } from "./offers.ts";

/** Unlike other shells, fish has escapes inside single quotes. */
const fishWord = (text: string): string => `'${text.replace(/[\\']/g, "\\$&")}'`;

/** A rule that holds when the words after `pktkit`, each with a space after it, fit a pattern. */
function rule(pattern: string, ...parts: (string | false | undefined)[]): string {
  return `complete -c pktkit -n "__pktkit_after '${pattern}'" ${parts.filter(Boolean).join(" ")}\n`;
}

function flagRule({ name }: Command, flag: Flag): string {
  const words = takesPort(flag) ? `(${LIST_PORTS})` : flag.choices?.join(" ");
  return rule(
    `${name} *`,
    flag.short && `-s ${fishWord(flag.short)}`,
    flag.long && `-l ${flag.long}`,
    flag.value && !flag.optional && "-r",
    words && `-f -a ${fishWord(words)}`,
    `-d ${fishWord(flag.help)}`,
  );
}

export function fishScript(commands: Command[]): string {
  const names = [...nextWords(commands)].flatMap(([start, words]) =>
    [...words].map(([word, help]) => rule(`${start} `, `-f -a ${word} -d ${fishWord(help)}`))
  );
  const rules = commands.flatMap((command) => [
    ...offeredFlags(command).map((flag) => flagRule(command, flag)),
    ...operandWords(command).map((word) => rule(`${command.name} `, `-f -a ${word}`)),
  ]);
  return `function __pktkit_after
    set -l words (commandline -opc)
    string match -q -- $argv[1] "$words[2..-1] "
end
${names.join("")}${rules.join("")}`;
}
