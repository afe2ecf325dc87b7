// A scenario's named ports, and what in it depends on them.

import { OptionError, quote } from "../../codecs/base/errors.ts";
import { didYouMean } from "../../codecs/typed/suggest.ts";
import { checkConversation, type Conversation, type Matrix } from "../conversations/options.ts";
import { checkMatrix, ipVersionOf } from "../conversations/ways.ts";
import { type Identity, identityOf, type PortSetup } from "../hosts/options.ts";
import { checkPortNames } from "../lab/port_names.ts";

type Ports = Readonly<Record<string, PortSetup>>;

interface Sent {
  from?: string;
  to?: string;
  direction?: string;
  keepAddresses?: boolean;
  template?: unknown;
}

/** The part of a scenario that is checked here. */
interface Topology {
  tx?: string;
  dut?: string;
  ports?: Ports;
  streams: readonly Sent[];
  conversations?: readonly Conversation[];
  matrix?: Matrix;
  events?: readonly unknown[];
  reset?: string;
}

export function identitiesOf(ports: Ports): Map<string, Identity> {
  const entries = Object.entries(ports);
  return new Map(
    entries.map(([name, port], n) => [name, identityOf(port, `ports.${name}.`, n + 1)]),
  );
}

export function isInLab({ tx, ports = {} }: Pick<Topology, "tx" | "ports">): boolean {
  return !tx && !Object.values(ports).some((port) => port.interface);
}

function checkPorts(ports: Ports): void {
  const entries = Object.entries(ports), places = new Map<string, string>();
  checkPortNames(Object.keys(ports));
  for (const [name, port] of entries) {
    if (!port.interface && !isInLab({ ports })) {
      throw new OptionError(`ports.${name}`, "needs an interface, as another port has one");
    }
    const place = `${port.interface ?? name} ${port.vlan}`, other = places.get(place);
    if (other) throw new OptionError(`ports.${name}`, `has the interface and VLAN of ${other}`);
    places.set(place, name);
  }
}

function checkPortName(option: string, name: string | undefined, ports: Ports = {}): void {
  const names = Object.keys(ports);
  if (name === undefined || names.includes(name)) return;
  const hint = names.length === 0
    ? ": add a table of ports"
    : didYouMean(name, names) || `; there are ${names.join(", ")}`;
  throw new OptionError(option, `no port is named ${quote(name)}${hint}`);
}

function checkEnds(ends: Pick<Sent, "from" | "to">, prefix: string, ports?: Ports): void {
  checkPortName(`${prefix}from`, ends.from, ports);
  checkPortName(`${prefix}to`, ends.to, ports);
}

function checkStream(stream: Sent, prefix: string, ports: Ports | undefined): void {
  const { from, to, direction, keepAddresses, template } = stream;
  checkEnds(stream, prefix, ports);
  if (keepAddresses !== undefined && (!ports || template)) {
    throw new OptionError(`${prefix}keepAddresses`, "is for a capture between named ports");
  }
  if (!ports) return;
  if (direction) throw new OptionError(`${prefix}direction`, "with ports, give from and to");
  if (!from || !to) throw new OptionError(prefix.slice(0, -1), "with ports, needs from and to");
}

export function checkTopology(scenario: Topology): void {
  const { tx, dut, ports, streams, conversations = [], matrix, events = [], reset } = scenario;
  if (ports) checkPorts(ports);
  if (ports && tx) throw new OptionError("tx", "does not go with ports: give each an interface");
  if (dut && !isInLab(scenario)) {
    throw new OptionError("dut", "is for the lab, and does not go with a port's interface");
  }
  if (!dut && isInLab(scenario) && (events.length > 0 || reset)) {
    throw new OptionError(reset ? "reset" : "events", "in the lab, needs a dut");
  }
  const identities = identitiesOf(ports ?? {});
  streams.forEach((stream, n) => checkStream(stream, `streams[${n}].`, ports));
  for (const [n, conversation] of conversations.entries()) {
    const prefix = `conversations[${n}].`;
    checkEnds(conversation, prefix, ports);
    checkConversation(conversation, prefix);
    ipVersionOf(conversation, prefix, identities);
  }
  if (matrix) checkMatrix(matrix, identities);
}
