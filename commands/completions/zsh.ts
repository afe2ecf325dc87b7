import { shellWord } from "../../tools/core/process/shell.ts";
import type { Command, Flag } from "../framework/command.ts";
import { nextWords, offeredFlags, operandWords, spellings, takesPort } from "./offers.ts";

const escaped = (text: string): string => text.replace(/[\\[\]:]/g, "\\$&");

/** A flag's specifications, as `_arguments` takes them. */
function specifications(flag: Flag): string[] {
  const action = takesPort(flag)
    ? "_net_interfaces"
    : flag.choices
    ? `(${flag.choices.join(" ")})`
    : "_files";
  const value = flag.value ? `${flag.optional ? "::" : ":"}${escaped(flag.value)}:${action}` : "";
  return spellings(flag).map((name) => {
    const joint = !flag.value ? "" : !name.startsWith("--") ? "+" : flag.optional ? "=-" : "=";
    return `*${name}${joint}[${escaped(flag.help)}]${value}`;
  });
}

function commandCase(command: Command): string {
  const choices = operandWords(command), depth = command.name.split(" ").length;
  const lines = [
    ...offeredFlags(command).flatMap(specifications),
    choices.length > 0 ? `:operand:(${choices.join(" ")})` : "*:operand:_files",
  ];
  return `    "${command.name} "*)
      shift ${depth} words; (( CURRENT -= ${depth} ))
      _arguments -s ${lines.map((line) => `\\\n        ${shellWord(line)}`).join(" ")} ;;
`;
}

export function zshScript(commands: Command[]): string {
  const names = [...nextWords(commands)].map(([start, words]) => {
    const rows = [...words].map(([word, help]) => shellWord(`${word}:${help}`));
    return `    "${start} ") names=(${rows.join(" ")}); _describe command names ;;\n`;
  });
  return `#compdef pktkit
_pktkit() {
  local -a names
  case "\${words[2,CURRENT-1]} " in
${names.join("")}${commands.map(commandCase).join("")}  esac
}
if [[ $funcstack[1] == _pktkit ]]; then _pktkit "$@"; else compdef _pktkit pktkit; fi
`;
}
