import assert from "node:assert/strict";
import { parseArguments } from "../commands/framework/parser.ts";

const command = {
  flags: {
    Flags: [
      { short: "n" },
      { short: "#" },
      { short: "v", long: "verbose" },
      { short: "c", long: "count", value: "N" },
      { long: "colour", aliases: ["color"], value: "WHEN", optional: true },
      { long: "no-flush" },
    ],
  },
};

/** As getopt_long(3) reads them: the flags in order, then the operands after a bar. */
const READINGS = [
  ["-nnc10 -#", "n n count=10 # |"],
  ["-nc -1", "n count=-1 |"],
  ["-c=1", "count==1 |"],
  ["a -v - b", "verbose | a - b"],
  ["--count 1 --count=-2 --count=", "count=1 count=-2 count= |"],
  ["--count --verbose", "count=--verbose |"],
  ["--colour a --color=never", "colour= colour=never | a"],
  ["--verb --cou=3", "verbose count=3 |"],
  ["--no-flush", "no-flush |"],
  ["-n -- -v --count", "n | -v --count"],
];
for (const [line, expected] of READINGS) {
  Deno.test(`the parser reads ${line}`, async () => {
    const { settings, operands } = await parseArguments(command, line.split(" "));
    const flags = settings.map(({ flag, text }) =>
      (flag.long ?? flag.short) + (text === undefined ? "" : `=${text}`)
    );
    assert.equal([...flags, "|", ...operands].join(" "), expected);
  });
}

const REFUSALS = [
  ["-nz", 'unknown flag "-z"'],
  ["-c", "-c needs a value"],
  ["--verbose=1", "--verbose takes no value"],
  ["--co", "--co could be --count, --colour"],
];
for (const [line, message] of REFUSALS) {
  Deno.test(`the parser refuses ${line}`, async () => {
    await assert.rejects(parseArguments(command, [line]), { name: "UsageError", message });
  });
}
