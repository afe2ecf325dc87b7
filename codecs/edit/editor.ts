// Applies a plan to batches: the order of the edits, and where the edited packets go.

import { Batch, type Link, SKIP } from "../packets/batch.ts";
import { copyBytes } from "../base/bytes.ts";
import { FormatError } from "../base/errors.ts";
import { linkFcsLength } from "../files/declared_fcs.ts";
import { ABSENT, hasLayout } from "../packets/layout.ts";
import * as types from "../links/link_types.ts";
import { VLAN_SIZE } from "../protocols/link/ethernet.ts";
import { ETHER_ARP, ETHER_IPV4, ETHER_IPV6 } from "../protocols/numbers.ts";
import type { DeepEditor } from "./deep/deep_editor.ts";
import { Draft } from "./draft.ts";
import { followGroup, goesToGroup, MacEditor, popTag, pushTag } from "./ethernet_editor.ts";
import type { FcsKeeper } from "./fcs.ts";
import { areBareEthernet, FCS_SIZE } from "./fcs_finder.ts";
import type { Finisher } from "./finisher.ts";
import type { Fuzzer } from "./fuzzer.ts";
import { HeaderEditor } from "./header_editor.ts";
import type { InnerAim } from "./inner_aim.ts";
import type { LinkConverter } from "./link_converter.ts";
import { LinkList, withRoom } from "./link_list.ts";
import { PassedOver } from "./passed_over.ts";
import { PlainEditor } from "./plain_editor.ts";
import type { EditPlan, NewTag, Warn } from "./plan.ts";
import { Spacer } from "./spacing.ts";

const { LINK_ETHERNET, LINK_JUNIPER_ETHERNET, LINK_MPACKET, LINK_PPI, LINK_RADIOTAP } = types;
/** The link types whose packets always hold an Ethernet frame, and those that may. */
const WITH_ETHERNET = [LINK_ETHERNET, LINK_JUNIPER_ETHERNET, LINK_MPACKET];
const MAYBE_ETHERNET = [
  LINK_PPI,
  types.LINK_PKTAP,
  types.LINK_APPLE_PKTAP,
  types.LINK_BROADCOM_PREPEND,
  types.LINK_NETANALYZER,
];
/** Those whose headers can declare a frame check sequence. */
const WITH_FCS = [LINK_RADIOTAP, LINK_PPI, LINK_MPACKET];

interface EditorParts {
  aim?: InnerAim;
  deep?: DeepEditor;
  fuzzer?: Fuzzer;
  finisher?: Finisher;
  converterFor?(linkType: number): LinkConverter | undefined;
}

export class Editor {
  #plan: EditPlan;
  #warn: Warn;
  #macs: MacEditor | undefined;
  #headers: HeaderEditor | undefined;
  #plain: PlainEditor | undefined;
  #fuzzer: Fuzzer | undefined;
  #newTag: NewTag | undefined;
  #aim: InnerAim | undefined;
  #deep: DeepEditor | undefined;
  #passedOver: PassedOver | undefined;
  #finisher: Finisher | undefined;
  #converterFor: EditorParts["converterFor"];
  #changesLengths: boolean;
  #converts = false;
  /** Whether only a packet can tell that the edits of the Ethernet header do nothing on it. */
  #missesFrames = false;
  #strangeType: number | undefined;
  /** Has an entry for each link type so far that can be edited. */
  #converters = new Map<number, LinkConverter | undefined>();
  #links = new LinkList((link) => this.#outputLink(link));
  #draft = new Draft();
  #output = new Batch();
  #spacer = new Spacer();

  /** Loads only the parts that the plan needs. With `aim`, edits are for the innermost packets. */
  static async for(plan: EditPlan, warn: Warn, aim?: InnerAim, deep?: DeepEditor): Promise<Editor> {
    const parts: EditorParts = { aim, deep }, { link, fuzz, macs } = plan;
    if (fuzz) parts.fuzzer = new (await import("./fuzzer.ts")).Fuzzer(fuzz);
    if (changesLengths(plan) || plan.fixChecksums) {
      parts.finisher = new (await import("./finisher.ts")).Finisher(plan, warn);
    }
    if ((link.kind ?? link.hdlcAddress ?? link.hdlcControl) !== undefined) {
      const { LinkConverter } = await import("./link_converter.ts");
      parts.converterFor = (type) => LinkConverter.for(type, link, macs, warn);
    }
    return new Editor(plan, warn, parts);
  }

  private constructor(plan: EditPlan, warn: Warn, parts: EditorParts) {
    const { aim, deep, fuzzer, finisher, converterFor } = parts;
    this.#finisher = finisher;
    this.#converterFor = converterFor;
    this.#aim = aim;
    this.#deep = deep;
    this.#plan = plan;
    this.#warn = warn;
    this.#macs = plan.macs && new MacEditor(plan.macs);
    this.#headers = plan.headers && new HeaderEditor(plan.headers, warn);
    this.#plain = aim || deep ? undefined : PlainEditor.for(plan);
    if (plan.headers || plan.fixChecksums || plan.fixHeaderLength) {
      this.#passedOver = new PassedOver();
    }
    this.#fuzzer = fuzzer;
    this.#newTag = plan.vlan === "del" ? undefined : plan.vlan;
    this.#changesLengths = changesLengths(plan);
  }

  /** Gives the batch itself where no packet can grow, and otherwise one of its own. */
  edit(batch: Batch): Batch {
    const links = this.#links.of(batch.links);
    // One such interface among others is no reason to stop.
    if (batch.count > 0 && this.#converters.size === 0) {
      throw new FormatError(
        `packets of link type ${batch.linkType(0)} cannot be edited: ` +
          "if that type is wrong, give the right one with `inputDlt`",
      );
    }
    if (this.#strangeType !== undefined && batch.count > 0) {
      this.#warn(
        `packets of link type ${this.#strangeType} cannot be edited, and stay as they are`,
      );
    }
    if (!this.#links.changed) return this.#editInPlace(batch);
    if (this.#converts || this.#plan.fixLength === "pad") {
      this.#output.clear(batch);
      this.#output.links = links;
      return this.#editCopies(batch, this.#output);
    }
    const spaced = this.#spacer.space(batch, this.#newTag ? VLAN_SIZE : 0);
    spaced.links = links;
    return this.#editInPlace(spaced);
  }

  /**
   * `edit` within `keeper`, for a plan that changes no size. The short cut takes no frame with a
   * trailer, so only the others are looked at for a check sequence. That saves a pass over all.
   */
  editKeepingFcs(batch: Batch, keeper: FcsKeeper): Batch {
    const plain = this.#plain;
    if (!plain || batch.notes.length > 0 || !areBareEthernet(batch.links)) {
      return keeper.around(batch, (bare) => this.edit(bare));
    }
    this.#links.of(batch.links);
    this.#draft.use(batch);
    const count = plain.edit(batch);
    return keeper.around(
      batch,
      () => this.#editRest(batch, plain, count),
      plain.rest.subarray(0, count),
    );
  }

  /** Warns of the packets that were passed over since the last call. */
  report(): void {
    const warning = this.#passedOver?.take();
    if (warning !== undefined) this.#warn(warning);
  }

  #editInPlace(batch: Batch): Batch {
    this.#draft.use(batch);
    const plain = this.#plain;
    if (plain?.suits(batch)) return this.#editRest(batch, plain, plain.edit(batch));
    batch.count = this.#editEach(batch);
    return batch;
  }

  /** Edits what the short cut leaves. Its plans drop no packet. */
  #editRest(batch: Batch, { rest }: PlainEditor, count: number): Batch {
    const draft = this.#draft;
    if (this.#passedOver?.foundAny === false) this.#passedOver.foundAny = chosenIn(batch) > count;
    for (let n = 0; n < count; n++) {
      draft.open(batch, rest[n], LINK_ETHERNET);
      this.#count(draft, LINK_ETHERNET);
      this.#editPacket(draft);
      if (this.#newTag !== undefined) draft.close(batch, rest[n]);
    }
    return batch;
  }

  /** Gives the number of packets kept. */
  #editEach(batch: Batch): number {
    const draft = this.#draft, { count, direction, links, link } = batch;
    const resizes = this.#changesLengths || (this.#plan.vlan ?? this.#fuzzer) !== undefined;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      if (direction[i] < SKIP) {
        const { type } = links[link[i]];
        draft.open(batch, i, type);
        this.#count(draft, type);
        if (!this.#editPacket(draft)) continue;
        if (resizes) draft.close(batch, i);
      }
      batch.move(i, kept++);
    }
    return kept;
  }

  #editCopies(batch: Batch, output: Batch): Batch {
    const draft = this.#draft;
    let type = -1, converter: LinkConverter | undefined;
    for (let i = 0; i < batch.count; i++) {
      if (batch.linkType(i) !== type) converter = this.#converters.get(type = batch.linkType(i));
      const edited = batch.direction[i] < SKIP;
      // Even a packet that is not edited must fit the link type of its file.
      if (!edited && (converter?.outputType ?? type) === type) {
        output.addCopy(batch, i);
        continue;
      }
      draft.use(batch);
      draft.open(batch, i, type);
      if (edited) this.#count(draft, type);
      if (converter && !converter.convert(draft)) {
        if (this.#plan.dropSoftErrors) continue;
        this.#warn("packets that the new link type cannot carry are left out");
        continue;
      }
      const row = this.#copy(batch, i, converter, edited);
      if (edited && !this.#editPacket(draft)) output.count--;
      else draft.close(output, row);
    }
    return output;
  }

  /** Moves the draft to a new row of the output, with its new header and room to grow. */
  #copy(batch: Batch, i: number, converter: LinkConverter | undefined, edited: boolean): number {
    const draft = this.#draft, output = this.#output;
    const from = converter?.resume ?? draft.start, size = draft.end - from;
    const headerSize = converter?.size ?? 0, newEthernet = converter?.ethernet ?? ABSENT;
    if (draft.ethernet < from) draft.ethernet = ABSENT;
    if (draft.customer < from) draft.customer = ABSENT;
    if (draft.pppoe < from) draft.pppoe = ABSENT;
    const isEthernet = draft.ethernet !== ABSENT || newEthernet !== ABSENT;
    const before = edited && (isEthernet || this.#aim) && this.#newTag ? VLAN_SIZE : 0;
    const after = edited && this.#finisher?.pads(draft) ? draft.missing : 0;
    const row = output.addLike(batch, i, before + headerSize + size + after);
    const start = output.offset[row] + before, { bytes } = output;
    for (let n = 0; n < headerSize; n++) bytes[start + n] = converter!.header[n];
    copyBytes(batch.view, from, size, output.view, bytes, start + headerSize);
    draft.use(output);
    draft.shift(start + headerSize - from);
    draft.start = start;
    draft.end = start + headerSize + size;
    if (newEthernet !== ABSENT) draft.ethernet = start + newEthernet;
    if (converter?.lacksDestination && draft.ipVersion && goesToGroup(draft)) followGroup(draft);
    return row;
  }

  /** Notes whether a packet, as yet unchanged, has a header to work on. An inner one has no type. */
  #count(draft: Draft, linkType: number): void {
    const passedOver = this.#passedOver, plan = this.#plan, { etherType } = draft;
    if (passedOver === undefined) return;
    if (draft.ipVersion !== 0 || (etherType === ETHER_ARP && plan.headers?.addresses)) {
      passedOver.foundAny = true;
    } else if (plan.dropSoftErrors && isSoftError(etherType)) return;
    else if (linkType === ABSENT || hasLayout(linkType)) passedOver.add(draft, linkType);
    else passedOver.addFor("linkType");
  }

  /** False if the packet is to be dropped. */
  #editPacket(draft: Draft): boolean {
    if (this.#aim !== undefined) return this.#editInnermost(draft, this.#aim);
    const destinationMacChosen = this.#editFrame(draft, false);
    if (!this.#editNetwork(draft, destinationMacChosen)) return false;
    return this.#finisher === undefined || this.#finisher.finish(draft, draft);
  }

  #editInnermost(draft: Draft, aim: InnerAim): boolean {
    aim.enter(draft);
    const { packet, frame, isHollow } = aim, isInner = packet !== draft;
    if (isHollow) this.#passedOver?.addFor("hollow");
    else if (isInner) this.#count(packet, ABSENT);
    const destinationMacChosen = this.#editFrame(frame, aim.isFrameFixed);
    if (!isHollow && !this.#editNetwork(packet, destinationMacChosen)) return false;
    if (isInner) this.#finisher?.stretchInner(packet);
    aim.leave();
    return this.#finisher?.finish(draft, packet) ?? true;
  }

  /** Says whether an option chose the destination address. */
  #editFrame(draft: Draft, isInFragment: boolean): boolean {
    if (draft.ethernet === ABSENT) {
      if (this.#missesFrames) {
        this.#warn('packets without an Ethernet header get no edits of it: use `dlt: "enet"`');
      }
      return false;
    }
    const destinationMacChosen = this.#macs !== undefined && this.#macs.edit(draft);
    if (this.#plan.vlan === undefined) return destinationMacChosen;
    if (isInFragment) this.#warn("frames inside IP fragments keep their VLAN tags as they are");
    else if (this.#newTag !== undefined) pushTag(draft, this.#newTag);
    else popTag(draft);
    return destinationMacChosen;
  }

  #editNetwork(draft: Draft, destinationMacChosen: boolean): boolean {
    if (draft.ipVersion === 0) return this.#editOther(draft);
    const headers = this.#headers;
    this.#deep?.editPayload(draft);
    if (headers !== undefined) {
      headers.editIp(draft);
      const isRedirected = this.#deep?.followTarget(draft) || headers.destinationChange !== 0;
      const follows = !destinationMacChosen && draft.ethernet !== ABSENT;
      if (follows && goesToGroup(draft) && isRedirected) followGroup(draft);
    }
    return this.#fuzzer === undefined || this.#fuzzer.fuzz(draft);
  }

  /** The same for a packet with no whole IP header. */
  #editOther(draft: Draft): boolean {
    const { etherType } = draft;
    if (isSoftError(etherType)) {
      this.#fuzzer?.passOver(draft);
      if (this.#plan.dropSoftErrors) return false;
    } else if (this.#fuzzer?.fuzz(draft) === false) return false;
    if (etherType === ETHER_ARP && !this.#deep?.editArp(draft)) this.#headers?.editArp(draft);
    return true;
  }

  /** What an interface becomes: itself, if its packets can be edited in place. */
  #outputLink(link: Link): Link {
    const plan = this.#plan, { type } = link;
    const converter = this.#converterFor?.(type);
    if (!hasLayout(type)) {
      if (converter) throw new FormatError(`packets of link type ${type} cannot be converted`);
      this.#strangeType = type;
      return link;
    }
    this.#converters.set(type, converter);
    if (converter) this.#converts = true;
    const isEthernet = converter?.makesEthernet ?? WITH_ETHERNET.includes(type);
    const outputType = converter?.outputType ?? type;
    const lacksEthernet = !isEthernet && (plan.macs ?? plan.vlan) !== undefined;
    if (lacksEthernet && (this.#aim || MAYBE_ETHERNET.includes(outputType))) {
      this.#missesFrames = true;
    } else if (lacksEthernet) {
      this.#warn(
        `edits of the Ethernet header do nothing on link type ${outputType}: use \`dlt: "enet"\``,
      );
    }
    // A packet that the capture cut gets a check sequence once it counts as whole.
    const hasFcs = linkFcsLength(link) > 0 || WITH_FCS.includes(type);
    const fcsSize = hasFcs && plan.fixLength === "trunc" ? FCS_SIZE : 0;
    const growth = plan.fixLength === "pad"
      ? Infinity
      : (converter?.growth ?? 0) + (this.#newTag ? VLAN_SIZE : 0) + fcsSize;
    if (!converter && growth === 0 && !(plan.removeFcs && link.typeFlags)) return link;
    const typeFlags = plan.removeFcs || outputType !== type ? 0 : link.typeFlags;
    return { ...withRoom(link, growth), type: outputType, typeFlags };
  }
}

/** For a packet with no whole IP header: whether it has no other network layer either. */
function isSoftError(etherType: number): boolean {
  return etherType === 0 || etherType === ETHER_IPV4 || etherType === ETHER_IPV6;
}

function changesLengths({ fixLength, cutToMtu, fixHeaderLength }: EditPlan): boolean {
  return (fixLength ?? cutToMtu) !== undefined || fixHeaderLength;
}

function chosenIn({ count, direction }: Batch): number {
  let chosen = 0;
  for (let i = 0; i < count; i++) if (direction[i] < SKIP) chosen++;
  return chosen;
}
