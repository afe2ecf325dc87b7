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
import { millisOf } from "../core/values/quantities.ts";
import { Passes } from "../core/pipeline/passes.ts";
import { fileSources, passingSource } from "../core/pipeline/source.ts";
import { stagesOf } from "../core/pipeline/stages_of.ts";
import { MOST_THREAD_LANES } from "../core/ports/pacer/outlet.ts";
import { type Batches, firstPackets, through } from "../core/pipeline/stages.ts";
import { drawsAtRandom, scheduleOf } from "../gen/stream/options.ts";
import { countOf, packetsOf } from "../gen/stream/template.ts";
import {
  claimStage,
  defaultsBetween,
  type HostPair,
  macStage,
  moveStage,
} from "../hosts/addressing.ts";
import type { Hosts } from "../hosts/hosts.ts";
import type { Route } from "../verify/tester.ts";
import type { TrialStream } from "../verify/trial.ts";
import type { Stream } from "./scenario.ts";

const CLASSBENCH_SIZE = 96;
/** Generated packets have no times yet, and look alike until they are signed. */
const CAPTURE_EDITS = ["from", "until", "dedup"] as const;
const ADDRESS_EDITS = ["pnat", "srcipmap", "dstipmap", "endpoints", "seed"] as const;
/** At top speed, a thread is worth its start for so many packets, or bytes of a capture. */
const MANY_PACKETS = 50_000, MANY_BYTES = 4 << 20;

export interface StreamContext {
  tx?: string;
  rx?: string;
  /** In place of those two. */
  hosts?: Hosts;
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
  const edit = {
    dlt: "enet",
    enetSmac: "02:00:00:00:00:01",
    enetDmac: "02:00:00:00:00:02",
  } as const;
  const [convert] = await stagesOf({ edit, onWarning: warn });
  return (batch) =>
    batch.links.every(({ type }) => type === LINK_ETHERNET) ? batch : convert(batch);
}

async function generated(
  stream: Stream,
  context: StreamContext,
  pair?: HostPair,
): Promise<Batches> {
  const { seed, warn } = context;
  const { template, classbench, selfsimilar, count } = stream;
  // A template is endless, and a filter might pass nothing: so its count is of the packets made.
  if (template) {
    const reverse = stream.direction === "reverse", defaults = pair && defaultsBetween(pair);
    const packets = await packetsOf(template, seed, { reverse, defaults, warn });
    return firstPackets(packets, countOf(stream) ?? Infinity);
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
    [(batch) => batch.keep(({ number }, i) => wanted(packets.firstMatch(number[i])))],
  );
}

export function routeOf(
  { direction = "forward" }: Stream,
  { tx, rx }: Pick<StreamContext, "tx" | "rx">,
): Route {
  return direction === "forward" ? { from: tx!, to: rx! } : { from: rx!, to: tx! };
}

function ownMacsOf({ template }: Stream): { src?: unknown; dst?: unknown } {
  const [outermost] = template?.layers ?? [];
  return (outermost?.name === "ethernet" ? outermost as object : template?.ethernet) ?? {};
}

/** The stages before a stream's edits that address it from one host to the other. */
function addressing(stream: Stream, pair: HostPair): Stage[] {
  const { template, classbench, keepAddresses, edit = {} } = stream;
  const setsAddresses = ADDRESS_EDITS.some((key) => edit[key] !== undefined);
  const keeps = keepAddresses ?? Boolean(template ?? classbench ?? setsAddresses);
  return [macStage(pair, ownMacsOf(stream)), ...keeps ? [] : [moveStage(pair)]];
}

function tagging({ from: { identity: { vlan } } }: HostPair): Promise<Stage[]> {
  return stagesOf({ edit: vlan ? { enetVlan: "add", enetVlanTag: vlan } : undefined });
}

export function trialStream(stream: Stream, context: StreamContext): TrialStream {
  const { name, direction = "forward", expect, capture, template, filter, edit, duration } = stream;
  const { hosts, seed, inLab, warn } = context;
  const pair = hosts && { from: hosts.named(stream.from!), to: hosts.named(stream.to!) };
  // Making the stages names the next hops, which are resolved before any packet is made.
  const addressed = pair ? addressing(stream, pair) : [];
  const schedule = scheduleOf(stream, seed, stream.selfsimilar !== undefined);
  // Cutting a packet up, or at random, leaves no signature at its end.
  const cuts = edit?.fragroute ?? edit?.segment ?? edit?.fuzzSeed ?? edit?.snaplen;
  const signed = !capture && cuts === undefined;
  const needless = capture ? undefined : CAPTURE_EDITS.find((key) => edit?.[key] !== undefined);
  if (needless) throw new OptionError(needless, "is for captures, not for generated packets");
  async function packets(linkType: number): Promise<Passes> {
    const converts = capture && (inLab || pair) && !edit?.dlt;
    const converted = converts ? [await toEthernet(warn)] : [];
    // The frames inside tunnels stay whole only in Ethernet.
    const beforeIntake = edit?.decap ? converted : [];
    const beforeEdit = edit?.decap ? addressed : [...converted, ...addressed];
    const afterEdit = capture ? [cutCheck(warn)] : [];
    if (signed && (edit || !template)) afterEdit.push(roomCheck());
    if (pair) afterEdit.push(claimStage(pair), ...await tagging(pair));
    const portTypes = [linkType];
    const stages = await stagesOf({
      beforeIntake,
      filter,
      beforeEdit,
      edit,
      afterEdit,
      portTypes,
      onWarning: warn,
    });
    const sources = capture
      ? fileSources([capture].flat())
      : [passingSource(await generated(stream, context, pair))];
    return new Passes(sources, stages, { loop: stream.loop, ...schedule.passHooks });
  }
  return {
    ...pair ? { from: pair.from.port.name, to: pair.to.port.name } : routeOf(stream, context),
    hosts: pair,
    isForHostMac: pair && !edit && !ownMacsOf(stream).dst && pair.to.identity.addresses.length > 0,
    name,
    direction,
    expect,
    schedule,
    signed,
    limit: template ? undefined : stream.count,
    durationMs: duration === undefined ? undefined : millisOf(duration),
    packets,
  };
}

function isLarge(path: string): boolean {
  try {
    const { isFile, size } = Deno.statSync(path);
    return !isFile || size > MANY_BYTES;
  } catch {
    return false; // Standard input, or a file whose reading will say what is wrong.
  }
}

/** Whether the streams are paced, or long enough to be worth sending beside the verifier. */
export function gainByThread(streams: readonly Stream[]): boolean {
  return streams.length <= MOST_THREAD_LANES && streams.some((stream) => {
    const { pps, mbps, multiplier, selfsimilar, duration, count = 0, loop = 1, capture = [] } =
      stream;
    if (pps ?? mbps ?? multiplier ?? selfsimilar ?? duration) return true;
    return count > MANY_PACKETS || loop !== 1 || [capture].flat().some(isLarge);
  });
}

/** Whether the stream's packets or gaps depend on the seed. */
export function isDrawn(stream: Stream): boolean {
  return Boolean(stream.classbench ?? stream.selfsimilar) || drawsAtRandom(stream);
}
