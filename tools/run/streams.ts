// From a scenario's streams to the packets and schedules of a trial.

import type { Stage } from "../../codecs/packets/batch.ts";
import { OptionError } from "../../codecs/base/errors.ts";
import { Layout } from "../../codecs/packets/layout.ts";
import { LINK_ETHERNET } from "../../codecs/links/link_types.ts";
import { SIGNATURE_SIZE } from "../../codecs/matching/signature.ts";
import { IP_TCP } from "../../codecs/protocols/numbers.ts";
import { TCP_DATA_OFFSET } from "../../codecs/protocols/transport/tcp.ts";
import { UDP_SIZE } from "../../codecs/protocols/transport/udp.ts";
import { parseNumberList } from "../core/edit/rules.ts";
import { editStage } from "../core/edit/stage.ts";
import { filterStage } from "../core/pipeline/filter.ts";
import { readBatches } from "../core/files/capture_file.ts";
import { millisOf } from "../core/values/quantities.ts";
import { expandPaths, isRereadable } from "../replay/files.ts";
import { Passes } from "../core/pipeline/passes.ts";
import { linkFitStage } from "../core/pipeline/link_fit.ts";
import type { Schedule } from "../core/ports/schedule.ts";
import { type Batches, firstPackets, through } from "../core/pipeline/stages.ts";
import { drawsAtRandom, scheduleOf, type Template } from "../gen/stream/options.ts";
import { countOf, packetsOf } from "../gen/stream/template.ts";
import type { TrialStream } from "../verify/trial.ts";
import type { Stream } from "./scenario.ts";

const CLASSBENCH_SIZE = 96;

export interface StreamContext {
  seed: number;
  /** In the lab, where no address matters. */
  inLab: boolean;
  warn?: (message: string) => void;
}

/** A stage that refuses generated packets in which a signature would overwrite a header. */
function roomCheck(): Stage {
  const layout = new Layout();
  return (batch) => {
    for (let i = 0; i < batch.count; i++) {
      const { ipVersion, transport, protocol, fragment } = layout.of(batch, i),
        start = batch.offset[i];
      let headers = 0;
      if (ipVersion !== 0 && !fragment) {
        headers = transport - start +
          (protocol === IP_TCP ? (batch.bytes[transport + TCP_DATA_OFFSET] >> 4) * 4 : UDP_SIZE);
      }
      if (batch.captured[i] >= headers + SIGNATURE_SIZE) continue;
      const need = `its headers and a signature take ${headers + SIGNATURE_SIZE}`;
      throw new OptionError(
        "",
        `generated packet ${batch.number[i]} has ${batch.captured[i]} bytes, and ${need}`,
      );
    }
    return batch;
  };
}

/** A stage that warns, once, of packets that their capture holds only the start of. */
function cutCheck(warn: StreamContext["warn"]): Stage {
  return (batch) => {
    for (let i = 0; warn && i < batch.count; i++) {
      if (batch.captured[i] >= batch.wire[i]) continue;
      const cut = `the capture holds ${batch.captured[i]} of the ${batch.wire[i]} bytes of packet ${
        batch.number[i]
      }`;
      warn(`${cut}, and a device may drop such packets: \`fixlen\` pad or trunc mends them`);
      warn = undefined;
    }
    return batch;
  };
}

/** A stage that gives packets of other link types an Ethernet header. */
async function toEthernet(warn: StreamContext["warn"]): Promise<Stage> {
  const convert = await editStage({
    dlt: "enet",
    enetSmac: "02:00:00:00:00:01",
    enetDmac: "02:00:00:00:00:02",
  }, warn);
  return (batch) =>
    batch.links.every(({ type }) => type === LINK_ETHERNET) ? batch : convert(batch);
}

/** The default addresses of a stream that goes the other way are swapped too. */
function reversed(template: Template): Template {
  const ethernet = { src: "02:00:00:00:00:02", dst: "02:00:00:00:00:01", ...template.ethernet };
  if (template.arp) return { ...template, ethernet };
  return template.ipv6 ?? template.icmpv6
    ? { ...template, ethernet, ipv6: { src: "2001:db8::2", dst: "2001:db8::1", ...template.ipv6 } }
    : { ...template, ethernet, ipv4: { src: "192.0.2.2", dst: "192.0.2.1", ...template.ipv4 } };
}

async function generated(stream: Stream, seed: number): Promise<Batches> {
  const { template, classbench, selfsimilar, count } = stream;
  // A template is endless, and a filter might pass nothing: so its count is of the packets made.
  if (template) {
    return firstPackets(
      await packetsOf(stream.direction === "reverse" ? reversed(template) : template, seed),
      countOf(stream) ?? Infinity,
    );
  }
  if (selfsimilar) {
    return (await import("../gen/selfsimilar.ts")).selfSimilarPackets({ ...selfsimilar, seed });
  }
  const { firstMatch, ...draw } = classbench!;
  const packets = (await import("../gen/classbench.ts")).classbenchPackets({
    size: CLASSBENCH_SIZE,
    ...draw,
    count: draw.scale || firstMatch ? undefined : count,
    seed,
  });
  if (firstMatch === undefined) return packets;
  const wanted = parseNumberList("firstMatch", firstMatch);
  return through(
    packets,
    (batch) => batch.keep(({ number }, i) => wanted(packets.firstMatch(number[i]))),
  );
}

async function* captured(
  stream: Stream,
  stages: (Stage | undefined)[],
  schedule: Schedule,
): ReturnType<typeof through> {
  const sources = expandPaths([stream.capture!].flat()).map((path) => ({
    open: () => through(readBatches(path), ...stages),
    paths: [path],
    rereadable: isRereadable(path),
  }));
  const seamless = schedule.fixedRate || !schedule.paced;
  const passes = new Passes(sources, {
    loop: stream.loop,
    seamless,
    onInput: () => schedule.restart(),
  });
  yield* passes;
  if (passes.damage) throw passes.damage;
}

export function trialStream(stream: Stream, { seed, inLab, warn }: StreamContext): TrialStream {
  const { capture, template, filter, edit, duration } = stream;
  const schedule = scheduleOf(stream, seed, stream.selfsimilar !== undefined);
  return {
    name: stream.name,
    direction: stream.direction ?? "forward",
    expect: stream.expect,
    schedule,
    // Cutting a packet up, or at random, leaves no signature at its end.
    signed: !capture && (edit?.fragroute ?? edit?.segment ?? edit?.fuzzSeed) === undefined,
    limit: template ? undefined : stream.count,
    durationMs: duration === undefined ? undefined : millisOf(duration),
    async batches(linkType): Promise<Batches> {
      const stages = [
        filter === undefined ? undefined : filterStage(filter),
        capture && inLab && !edit?.dlt ? await toEthernet(warn) : undefined,
        edit && await editStage(edit, warn),
        capture ? cutCheck(warn) : undefined,
        this.signed && (edit || !template) ? roomCheck() : undefined,
        edit?.dlt === "user" ? undefined : linkFitStage([linkType], warn),
      ];
      return capture
        ? captured(stream, stages, schedule)
        : through(await generated(stream, seed), ...stages);
    },
  };
}

/** Whether the stream's packets or gaps depend on the seed. */
export function isDrawn(stream: Stream): boolean {
  return Boolean(stream.classbench ?? stream.selfsimilar) || drawsAtRandom(stream);
}
