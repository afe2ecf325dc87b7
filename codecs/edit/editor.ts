// Applies a plan to batches: the order of the edits, and where the edited packets go.

import { Batch, DEFAULT_SNAP_LENGTH, type Link, SKIP } from "../packets/batch.ts";
import { copyBytes } from "../base/bytes.ts";
import { FormatError } from "../base/errors.ts";
import { ABSENT, hasLayout } from "../packets/layout.ts";
import { LINK_ETHERNET, LINK_JUNIPER_ETHERNET } from "../links/link_types.ts";
import { VLAN_SIZE } from "../protocols/link/ethernet.ts";
import { ETHER_ARP, ETHER_IPV4, ETHER_IPV6 } from "../protocols/numbers.ts";
import { computeChecksums } from "./checksums.ts";
import { Draft } from "./draft.ts";
import { followGroup, goesToGroup, MacEditor, popTag, pushTag } from "./ethernet_editor.ts";
import { Fuzzer } from "./fuzzer.ts";
import { HeaderEditor } from "./header_editor.ts";
import { cutAt, pad, stretchToFrame } from "./lengths.ts";
import { LinkConverter } from "./link_converter.ts";
import { LinkList, withRoom } from "./link_list.ts";
import { PlainEditor } from "./plain_editor.ts";
import type { EditPlan, NewTag, Warn } from "./plan.ts";
import { Spacer } from "./spacing.ts";

const FCS_SIZE = 4;

/** Takes the frame check sequence off each packet that is to be edited. */
export function removeFcs(batch: Batch): Batch {
  const { wire, captured, direction } = batch;
  for (let i = 0; i < batch.count; i++) {
    if (direction[i] >= SKIP || wire[i] <= FCS_SIZE || !hasLayout(batch.linkType(i))) continue;
    wire[i] -= FCS_SIZE;
    captured[i] = Math.min(captured[i], wire[i]);
  }
  return batch;
}

export class Editor {
  #plan: EditPlan;
  #warn: Warn;
  #macs: MacEditor | undefined;
  #headers: HeaderEditor | undefined;
  #plain: PlainEditor | undefined;
  #fuzzer: Fuzzer | undefined;
  #newTag: NewTag | undefined;
  #changesLengths: boolean;
  #converts = false;
  #strangeType: number | undefined;
  /** Has an entry for each link type so far that can be edited. */
  #converters = new Map<number, LinkConverter | undefined>();
  #links = new LinkList((link) => this.#outputLink(link));
  #draft = new Draft();
  #output = new Batch();
  #spacer = new Spacer();

  constructor(plan: EditPlan, warn: Warn) {
    this.#plan = plan;
    this.#warn = warn;
    this.#macs = plan.macs && new MacEditor(plan.macs);
    this.#headers = plan.headers && new HeaderEditor(plan.headers);
    this.#plain = PlainEditor.for(plan);
    this.#fuzzer = plan.fuzz && new Fuzzer(plan.fuzz);
    this.#newTag = plan.vlan === "del" ? undefined : plan.vlan;
    this.#changesLengths = plan.fixLength !== undefined || plan.cutToMtu !== undefined ||
      plan.fixHeaderLength;
  }

  /** Gives the batch itself where no packet can grow, and otherwise one of its own. */
  edit(batch: Batch): Batch {
    const links = this.#links.of(batch.links);
    // One such interface among others is no reason to stop.
    if (batch.count > 0 && this.#converters.size === 0) {
      throw new FormatError(`packets of link type ${batch.linkType(0)} cannot be edited`);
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

  #editInPlace(batch: Batch): Batch {
    this.#draft.use(batch);
    if (this.#plain?.suits(batch)) this.#editRest(batch, this.#plain);
    else batch.count = this.#editEach(batch);
    return batch;
  }

  /** Edits what the short cut leaves. Its plans drop no packet. */
  #editRest(batch: Batch, plain: PlainEditor): void {
    const draft = this.#draft, count = plain.edit(batch), { rest } = plain;
    for (let n = 0; n < count; n++) {
      draft.open(batch, rest[n], LINK_ETHERNET);
      this.#editPacket(draft);
      if (this.#newTag !== undefined) draft.close(batch, rest[n]);
    }
  }

  /** Gives the number of packets kept. */
  #editEach(batch: Batch): number {
    const draft = this.#draft, { count, direction, links, link } = batch;
    const resizes = this.#changesLengths || (this.#plan.vlan ?? this.#fuzzer) !== undefined;
    let kept = 0;
    for (let i = 0; i < count; i++) {
      if (direction[i] < SKIP) {
        draft.open(batch, i, links[link[i]].type);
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
    if (draft.pppoe < from) draft.pppoe = ABSENT;
    const isEthernet = draft.ethernet !== ABSENT || newEthernet !== ABSENT;
    const before = edited && isEthernet && this.#newTag ? VLAN_SIZE : 0;
    const after = edited && this.#pads(draft) ? draft.missing : 0;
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

  /** False if the packet is to be dropped. */
  #editPacket(draft: Draft): boolean {
    const plan = this.#plan, headers = this.#headers;
    let destinationMacChosen = false;
    if (draft.ethernet !== ABSENT) {
      if (this.#macs !== undefined) destinationMacChosen = this.#macs.edit(draft);
      if (this.#newTag !== undefined) pushTag(draft, this.#newTag);
      else if (plan.vlan !== undefined) popTag(draft);
    }
    if (draft.ipVersion === 0) return this.#editOther(draft);
    if (headers !== undefined) {
      headers.editIp(draft);
      const follows = !destinationMacChosen && draft.ethernet !== ABSENT;
      if (follows && goesToGroup(draft) && headers.destinationChange !== 0) followGroup(draft);
    }
    if (this.#fuzzer !== undefined && !this.#fuzzer.fuzz(draft)) return false;
    if (this.#changesLengths && !this.#editLengths(draft)) return false;
    if (plan.fixChecksums && draft.ipVersion !== 0) computeChecksums(draft);
    return true;
  }

  /** The rest of the edits, for a packet with no whole IP header. */
  #editOther(draft: Draft): boolean {
    const { etherType } = draft;
    if (etherType === 0 || etherType === ETHER_IPV4 || etherType === ETHER_IPV6) {
      this.#fuzzer?.passOver(draft);
      if (this.#plan.dropSoftErrors) return false;
    } else if (this.#fuzzer?.fuzz(draft) === false) return false;
    if (etherType === ETHER_ARP) this.#headers?.editArp(draft);
    return draft.network === ABSENT || this.#editLengths(draft);
  }

  #editLengths(draft: Draft): boolean {
    const { fixLength, cutToMtu, fixHeaderLength } = this.#plan;
    let changed = false;
    if (fixLength !== undefined && draft.ipVersion !== 0 && draft.missing > 0) {
      if (fixLength === "del") return false;
      if (fixLength === "trunc") changed = cutAt(draft, draft.end);
      else if (this.#pads(draft)) changed = pad(draft);
      else this.#warn(`packets of over ${DEFAULT_SNAP_LENGTH} bytes are not padded`);
    }
    if (cutToMtu !== undefined && draft.wireEnd > draft.network + cutToMtu) {
      changed = cutAt(draft, draft.network + cutToMtu) || changed;
    }
    if (draft.ipVersion === 0) return true;
    if (fixHeaderLength) changed = stretchToFrame(draft) || changed;
    if (changed) computeChecksums(draft);
    return true;
  }

  #pads(draft: Draft): boolean {
    return this.#plan.fixLength === "pad" && draft.ipVersion !== 0 && draft.missing > 0 &&
      draft.wireEnd - draft.network <= DEFAULT_SNAP_LENGTH;
  }

  /** What an interface becomes: itself, if its packets can be edited in place. */
  #outputLink(link: Link): Link {
    const plan = this.#plan, { type } = link;
    const converter = LinkConverter.for(type, plan.link, plan.macs, this.#warn);
    if (!hasLayout(type)) {
      if (converter) throw new FormatError(`packets of link type ${type} cannot be converted`);
      this.#strangeType = type;
      return link;
    }
    this.#converters.set(type, converter);
    if (converter) this.#converts = true;
    const isEthernet = converter?.makesEthernet ??
      (type === LINK_ETHERNET || type === LINK_JUNIPER_ETHERNET);
    const outputType = converter?.outputType ?? type;
    if (!isEthernet && (plan.macs || plan.vlan)) {
      this.#warn(
        `edits of the Ethernet header do nothing on link type ${outputType}: use \`dlt: "enet"\``,
      );
    }
    const growth = plan.fixLength === "pad"
      ? Infinity
      : (converter?.growth ?? 0) + (this.#newTag ? VLAN_SIZE : 0);
    if (!converter && growth === 0 && !(plan.removeFcs && link.typeFlags)) return link;
    const typeFlags = plan.removeFcs || outputType !== type ? 0 : link.typeFlags;
    return { ...withRoom(link, growth), type: outputType, typeFlags };
  }
}
