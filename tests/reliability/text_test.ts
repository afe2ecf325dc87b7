// Text in a legacy code page must not silently become other text.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { readEspSecrets } from "../../tools/dump/decoder_files.ts";
import { readFileList } from "../../tools/dump/option_files.ts";
import { readScenario } from "../../tools/run/scenario_file.ts";
import { pktkit, scratch } from "../support/process.ts";

const readSecrets = (path: string) => readEspSecrets(`file ${path}`);
async function readOptions(path: string) {
  const { code, out, err } = await pktkit(["prep", "--load-opts", path, "--save-opts=-"]);
  if (code !== 0) throw new Error(err);
  return out;
}

const FORMATS: [file: string, text: string, read: (path: string) => Promise<unknown>][] = [
  ["list", "VALUE.pcap", readFileList],
  ["secrets", "des:VALUE", readSecrets],
  ["options", "comment = VALUE", readOptions],
  ["s.yaml", "{ version: 1, streams: [{ name: VALUE, template: {} }] }", readScenario],
];

for (const [file, text, read] of FORMATS) {
  Deno.test(`Latin-1 passes in a comment of ${file}, and is refused in a value`, async () => {
    using files = scratch();
    const saved = (value: string) =>
      files.write(file, Buffer.from(`# café\n${text.replace("VALUE", value)}\n`, "latin1"));
    assert.match(JSON.stringify(await read(saved("plain"))), /plain/);
    await assert.rejects(read(saved("café")), /line 2: this is not UTF-8; save the file as UTF-8/);
  });
}

Deno.test("an empty scenario or file of secrets is refused", async () => {
  using files = scratch();
  const path = files.write("empty.yaml", "\r\n");
  await assert.rejects(readScenario(path), /is empty/);
  await assert.rejects(readSecrets(path), /holds no secret/);
});
