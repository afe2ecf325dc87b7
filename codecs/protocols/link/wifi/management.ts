// The bodies of management frames (IEEE 802.11 §9.3.3).

import { listed, type Names, names } from "../../../text/names.ts";
import type { Reader } from "../../../text/reader.ts";
import type { Sink } from "../../../text/sink.ts";
import { type TlvFormat, Tlvs } from "../../../text/tlv.ts";
import { LAST_STATUS, REASONS, STATUSES } from "./codes.ts";

const ESS = 0x01, PRIVACY = 0x10, SHARED_KEY = 1, AID_MASK = 0x3fff, BASIC_RATE = 0x80;
const SSID = 0, RATES = 1, DS_PARAMETERS = 3, TIM = 5, CHALLENGE = 16;
const ELEMENT: TlvFormat = { typeSize: 1, lengthSize: 1 };
/** A longer element ends the list as if it were cut. */
const MAX_SIZES: Record<number, number> = { [SSID]: 32, [RATES]: 16, [TIM]: 254, [CHALLENGE]: 253 };

const ALGORITHMS = names({ 0: "Open System", [SHARED_KEY]: "Shared Key", 2: "EAP" }, "Reserved");

const actions = (...list: string[]) => listed(list, "Act#%u");
const NUMBERED = actions();
const CATEGORIES: Record<number, [name: string, actions: Names]> = {
  0: ["Spectrum Management", NUMBERED],
  1: ["QoS", NUMBERED],
  2: ["DLS", NUMBERED],
  3: ["BA", actions("ADDBA Request", "ADDBA Response", "DELBA")],
  7: ["HT", actions("TxChWidth", "MIMOPwrSave")],
  13: [
    "MeshAction",
    actions(
      "MeshLink",
      "HWMP",
      "Gate Announcement",
      "Congestion Control",
      "MCCA Setup Request",
      "MCCA Setup Reply",
      "MCCA Advertisement Request",
      "MCCA Advertisement",
      "MCCA Teardown",
      "TBTT Adjustment Request",
      "TBTT Adjustment Response",
    ),
  ],
  14: ["MultiohopAction", actions("Proxy Update", "Proxy Update Confirmation")],
  15: [
    "SelfprotectAction",
    actions(
      "",
      "Peering Open",
      "Peering Confirm",
      "Peering Close",
      "Group Key Inform",
      "Group Key Acknowledge",
    ),
  ],
  127: ["Vendor", NUMBERED],
};

/** The first of each element that is printed, and whether the list was read to its end. */
interface Elements {
  ssid?: Reader;
  rates?: Reader;
  channel?: number;
  whole: boolean;
}

function readElements(body: Reader, start: number): Elements {
  const found: Elements = { whole: false }, element = new Tlvs(ELEMENT, body, start);
  while (element.left > 0) {
    if (!body.has(body.wireLength - element.left, 2) || !element.next()) return found;
    const { type, size } = element;
    if (!element.fits || !body.has(element.value, size) || size > MAX_SIZES[type]) return found;
    if (type === SSID) found.ssid ??= element.body();
    else if (type === RATES && size > 0) found.rates ??= element.body();
    else if (type === DS_PARAMETERS && size === 1) found.channel ??= body.u8(element.value);
  }
  found.whole = true;
  return found;
}

function printSsid({ ssid }: Elements, out: Sink): void {
  if (ssid) out.text(" (").printableToZero(ssid, 0, ssid.wireLength).text(")");
}

function printNetwork(elements: Elements, out: Sink): void {
  const { rates } = elements;
  printSsid(elements, out);
  if (!rates) return;
  for (let i = 0; i < rates.wireLength; i++) {
    const rate = rates.u8(i);
    out.text(i ? " " : " [").dec((rate & ~BASIC_RATE) >> 1).text(rate & 1 ? ".5" : ".0");
    if (rate & BASIC_RATE) out.text("*");
  }
  out.text(" Mbit]");
}

function printStatus(status: number, out: Sink): void {
  if (status > LAST_STATUS) out.text("n/a");
  else out.name(STATUSES, status);
}

/** Prints what a frame's fixed fields and elements say. */
type BodyPrinter = (body: Reader, elements: Elements, out: Sink) => void;

const printRequest: BodyPrinter = (_, elements, out) => printNetwork(elements, out);

function announcement(withKind: boolean): BodyPrinter {
  return (body, elements, out) => {
    const capabilities = body.u16le(10);
    printNetwork(elements, out);
    if (withKind) out.text(capabilities & ESS ? " ESS" : " IBSS");
    if (elements.channel !== undefined) out.text(" CH: ").dec(elements.channel);
    if (capabilities & PRIVACY) out.text(", PRIVACY");
  };
}

const printResponse: BodyPrinter = (body, _, out) => {
  out.text(" AID(").hex(body.u16le(4) & AID_MASK);
  out.text(body.u16le(0) & PRIVACY ? ") : PRIVACY : " : ") :: ");
  printStatus(body.u16le(2), out);
};

const printReassociation: BodyPrinter = (body, elements, out) => {
  printSsid(elements, out);
  out.text(" AP : ").mac(body, 4);
};

const printAuthentication: BodyPrinter = (body, _, out) => {
  const algorithm = body.u16le(0), step = body.u16le(2);
  out.text(" (").name(ALGORITHMS, algorithm).text(")-").hex(step);
  out.text(algorithm === SHARED_KEY && (step === 2 || step === 3) ? " [Challenge Text] " : ": ");
  if (step % 2) printStatus(body.u16le(4), out);
};

function printSender({ bytes, context, options }: Reader, out: Sink): Sink {
  if (!options.linkHeader) out.text(" (").macAt(bytes, context.srcMacAt).text(")");
  return out.text(": ");
}

const printAction: BodyPrinter = (body, _, out) => {
  const category = body.u8(0), [name, actions] = CATEGORIES[category] ?? ["", NUMBERED];
  printSender(body, out).text(name);
  if (!name) out.text("Reserved(").dec(category).text(")");
  out.text(" ").name(actions, body.u8(1));
};

const SUBTYPES: Record<
  number,
  [name: string, fixedSize: number, hasElements: boolean, print?: BodyPrinter]
> = {
  0: ["Assoc Request", 4, true, printRequest],
  1: ["Assoc Response", 6, true, printResponse],
  2: ["ReAssoc Request", 10, true, printReassociation],
  3: ["ReAssoc Response", 6, true, printResponse],
  4: ["Probe Request", 0, true, printRequest],
  5: ["Probe Response", 12, true, announcement(false)],
  8: ["Beacon", 12, true, announcement(true)],
  9: ["ATIM", 0, false],
  10: ["Disassociation", 2, false, (body, _, out) => out.text(": ").name(REASONS, body.u16le(0))],
  11: ["Authentication", 6, true, printAuthentication],
  12: [
    "DeAuthentication",
    2,
    false,
    (body, _, out) => printSender(body, out).name(REASONS, body.u16le(0)),
  ],
  13: ["Action", 2, false, printAction],
};

export function printManagementName(subtype: number, out: Sink): void {
  if (subtype in SUBTYPES) out.text(SUBTYPES[subtype][0]);
  else out.text("Unhandled Management subtype(").hex(subtype).text(")");
}

/** Prints a body that is not encrypted, and says whether it was whole. */
export function printManagementBody(subtype: number, body: Reader, out: Sink): boolean {
  if (!(subtype in SUBTYPES)) return true;
  const [, fixedSize, hasElements, print] = SUBTYPES[subtype];
  if (!body.holds(fixedSize)) return false;
  const elements = hasElements ? readElements(body, fixedSize) : { whole: true };
  print?.(body, elements, out);
  return elements.whole;
}
