// The fields of a packet as a whole: its number, time, lengths and interface.

import { NANOS_PER_SECOND } from "../files/format.ts";
import type { Batch } from "../packets/batch.ts";
import type { LayerStack } from "../packets/layer_stack.ts";
import type { Cell } from "./cell.ts";

/** Writes one field of packet `i`, whose layers have all been found if the field needs them. */
export type Column = (batch: Batch, i: number, out: Cell, layers: LayerStack) => void;

/** Makes a column. Its times are whole multiples of `tick` nanoseconds. */
type MakeColumn = (tick: number) => Column;

const MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split(" ");
const DOT = 0x2e, HYPHEN = 0x2d, NANO_DIGITS = 9;

const nanosOf = ({ nanos }: Batch, i: number, tick: number): number => nanos[i] - nanos[i] % tick;

function writeSeconds(seconds: number, nanos: number, out: Cell): void {
  const carry = Math.floor(nanos / NANOS_PER_SECOND);
  seconds += carry;
  nanos -= carry * NANOS_PER_SECOND;
  if (seconds >= 0) return void out.dec(seconds).byte(DOT).padded(nanos, NANO_DIGITS);
  writeSeconds(-seconds, -nanos, out.byte(HYPHEN));
}

/** The time since the first packet, or since the one before. */
function since(base: "first" | "previous"): MakeColumn {
  return (tick) => {
    let seconds = NaN, nanos = 0;
    const moveTo = (batch: Batch, i: number): void => {
      seconds = batch.seconds[i];
      nanos = nanosOf(batch, i, tick);
    };
    return (batch, i, out) => {
      if (Number.isNaN(seconds)) moveTo(batch, i);
      writeSeconds(batch.seconds[i] - seconds, nanosOf(batch, i, tick) - nanos, out);
      if (base === "previous") moveTo(batch, i);
    };
  };
}

/** Each locale has short names only for the zones near it. */
function zoneOf(date: Date): string {
  const names = ["en-US", "en-GB", "en-AU", "en-IN"].map((locale) => {
    return date.toLocaleTimeString(locale, { timeZoneName: "short" }).split(/\s/).at(-1)!;
  });
  return names.find((name) => /^[A-Z]+$/.test(name)) ?? names[0];
}

/** `Nov 14, 2023 22:13:20.000005000 UTC`, in local time. */
function localTime(tick: number): Column {
  const zones = new Map<number, string>();
  let seconds = NaN, whole = "", zone = "";
  return (batch, i, out) => {
    if (batch.seconds[i] !== seconds) {
      const date = new Date(batch.seconds[i] * 1000), offset = date.getTimezoneOffset();
      if (Number.isNaN(offset)) return;
      const day = `${MONTHS[date.getMonth()]} ${String(date.getDate()).padStart(2)}`;
      seconds = batch.seconds[i];
      whole = `${day}, ${date.getFullYear()} ${date.toTimeString().split(" ")[0]}.`;
      zone = zones.get(offset) ?? zoneOf(date);
      zones.set(offset, zone);
    }
    out.text(whole).padded(nanosOf(batch, i, tick), NANO_DIGITS).text(" ").harmless(zone);
  };
}

/** Wireshark's. */
export const FRAME_FIELDS: Readonly<Record<string, MakeColumn>> = {
  "frame.number": () => (batch, i, out) => out.dec(batch.number[i]),
  "frame.len": () => (batch, i, out) => out.dec(batch.wire[i]),
  "frame.cap_len": () => (batch, i, out) => out.dec(batch.captured[i]),
  "frame.time": localTime,
  "frame.time_epoch": (tick) => (batch, i, out) => {
    writeSeconds(batch.seconds[i], nanosOf(batch, i, tick), out);
  },
  "frame.time_relative": since("first"),
  "frame.time_delta": since("previous"),
  "frame.time_delta_displayed": since("previous"),
  "frame.interface_name": () => (batch, i, out) => {
    out.harmless(batch.links[batch.link[i]].name ?? "");
  },
};

/** `ethernet:ipv4:tcp` */
export const LAYERS_FIELD = "frame.layers";

export const layerNames: Column = (_batch, _i, out, { count, places }) => {
  for (let n = 0; n < count; n++) {
    if (n > 0) out.text(":");
    out.harmless(places[n].format.name);
  }
};
