// Every dependency, by its full specifier: a module imported by URL gets no import map.
// Each loads on demand, so that a command pays at start-up only for what it uses.

export type * as Commander from "npm:commander@15.1.0";
export type * as Hdr from "npm:hdr-histogram-js@3.0.1";
export type * as Zod from "npm:zod@4.6.7";

export const loadCommander = () => import("npm:commander@15.1.0");

export const loadZod = () => import("npm:zod@4.6.7");

export const loadToml = () => import("npm:smol-toml@1.9.1");

export const loadYaml = () => import("npm:yaml@2.9.1");

export const loadHdr = () => import("npm:hdr-histogram-js@3.0.1");

export const loadBlowfish = () => import("npm:egoroof-blowfish@4.0.3");

export const loadXz = () => import("npm:xz-decompress@0.2.3");

/** The package's block decoder: its stream would unpack a whole piece of input without a pause. */
export const loadBzip2 = () => import("npm:unbzip2-stream@1.4.3/lib/bzip2.js");

export const loadLz4 = () => import("npm:lz4js@0.2.0");

export const loadXxhash = () => import("npm:xxhash-wasm@1.1.0");

/** The plotting library's script and style sheet, as text for a page to embed. */
export const loadUplotFiles = () => import("./deps_uplot.ts");
