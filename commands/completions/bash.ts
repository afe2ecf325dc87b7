import { shellWord } from "../../tools/core/process/shell.ts";
import type { Command } from "../framework/command.ts";
import {
  LIST_PORTS,
  nextWords,
  offeredFlags,
  operandWords,
  spellings,
  takesPort,
} from "./offers.ts";

function commandCase(command: Command): string {
  const flags = offeredFlags(command);
  const values = flags.filter((flag) => flag.value && !flag.optional).map((flag) => {
    const words = takesPort(flag) ? `$(${LIST_PORTS})` : shellWord(flag.choices?.join(" ") ?? "");
    return `        ${spellings(flag).map(shellWord).join("|")}) words=${words} ;;\n`;
  });
  return `    "${command.name} "*)
      case $flag in
${values.join("")}        *)
          words=${shellWord(operandWords(command).join(" "))}
          [[ $word == -* ]] && words=${shellWord(flags.flatMap(spellings).join(" "))} ;;
      esac ;;
`;
}

export function bashScript(commands: Command[]): string {
  const names = [...nextWords(commands)].map(([start, words]) =>
    `    "${start} ") words=${shellWord([...words.keys()].join(" "))} ;;\n`
  );
  return `_pktkit() {
  local IFS=$' \\t\\n' word=\${COMP_WORDS[COMP_CWORD]} flag=\${COMP_WORDS[COMP_CWORD-1]} words=
  # Bash splits --flag=value into three words.
  if [[ $word == = ]]; then word=; elif [[ $flag == = ]]; then flag=\${COMP_WORDS[COMP_CWORD-2]}; fi
  case "\${COMP_WORDS[*]:1:COMP_CWORD-1} " in
${names.join("")}${commands.map(commandCase).join("")}  esac
  COMPREPLY=($(compgen -W "$words" -- "$word"))
}
complete -o default -F _pktkit pktkit
`;
}
