// Text reads the same however it was saved, and a legacy code page never becomes other text.

import assert from "node:assert/strict";
import { Buffer } from "node:buffer";
import { applyOptionFiles, OPTION_FILE_FLAGS } from "../../commands/option_files.ts";
import { command as rewriteCommand } from "../../commands/rewrite.ts";
import { rewrite } from "../../mod.ts";
import { readEspSecrets, readMibModules } from "../../tools/dump/decoder_files.ts";
import { readFileList, readFilterFile } from "../../tools/dump/option_files.ts";
import { readSourceList } from "../../tools/gen/source_list.ts";
import { loadServices } from "../../tools/prep/services.ts";
import { readScenario } from "../../tools/run/scenario_file.ts";
import { pktkit, scratch } from "../support/process.ts";
import { loadKey } from "../../tools/core/edit/key_file.ts";
import * as samples from "./fuzz/samples.ts";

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

const wide = (text: string) => Buffer.from(text, "utf16le");
const ENCODINGS: Record<string, (text: string) => Uint8Array | string> = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "CRLF": (text) => text.replaceAll("\n", "\r\n"),
  "CR": (text) => text.replaceAll("\n", "\r"),
  "no-break spaces": (text) => text.replaceAll(" ", "\u00a0"),
  "UTF-16LE": (text) => wide(`\ufeff${text.replaceAll("\n", "\r\n")}`),
  "UTF-16BE": (text) => wide(`\ufeff${text}`).swap16(),
  "UTF-16 without a mark": wide,
};

async function routed(fragroute: string) {
  const outfile = `${fragroute}.pcap`;
  Deno.writeFileSync(outfile, samples.PCAP);
  await rewrite({ infile: outfile, outfile, fragroute });
  return Deno.readFileSync(outfile);
}

const LOAD = OPTION_FILE_FLAGS.find(({ long }) => long === "load-opts")!;

// deno-fmt-ignore
const INPUTS: [file: string, text: string, read: (path: string) => Promise<unknown>][] = [
  ["filter", samples.FILTER, readFilterFile],
  ["list", "a b.pcap\n\n# Later\né.pcap\n", readFileList],
  ["options", samples.OPTIONS, (text) => applyOptionFiles([{ flag: LOAD, text }], rewriteCommand, "tcprewrite")],
  ["secrets", samples.SECRETS, readSecrets],
  ["mib", samples.MIB, (path) => readMibModules([path])],
  ["services", samples.SERVICES, loadServices],
  ["key", samples.KEY, (path) => loadKey(path, assert.fail)],
  ["fragroute", samples.FRAGROUTE, routed],
  ["sources.toml", samples.example("generators/sources.toml"), readSourceList],
  ["s.toml", samples.SCENARIO, readScenario],
  ["s.yaml", samples.example("scenarios/shaped.yaml"), readScenario],
  ["s.json", samples.example("scenarios/classifier.json"), readScenario],
];

for (const [file, text, read] of INPUTS) {
  Deno.test(`${file} reads the same in every encoding`, async () => {
    using files = scratch();
    const clean = await read(files.write(file, text));
    for (const [name, encode] of Object.entries(ENCODINGS)) {
      assert.deepEqual(await read(files.write(file, encode(text))), clean, name);
    }
  });
}
