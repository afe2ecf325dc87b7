import assert from "node:assert/strict";
import { FlowKey } from "../../codecs/flows/key.ts";
import { FlowTable, NO_SLOT } from "../../codecs/flows/table.ts";
import { seededRandom } from "../support/packets.ts";

const address = (size, last) =>
  Uint8Array.from({ length: size }, (_, n) => n < size - 1 ? 0 : last);
const keyOf = (port, size = 4) =>
  new FlowKey().set(6, address(size, 1), port, address(size, 2), 80);

Deno.test("the flow table agrees with a Map through adding, finding, removing and evicting", () => {
  const random = seededRandom(1), model = new Map(), names = [], key = new FlowKey();
  const onEvict = (slot) => {
    assert.equal(names[slot], model.keys().next().value, "the oldest goes");
    model.delete(names[slot]);
  };
  const table = new FlowTable({ capacity: 3000, seed: 7, onEvict });
  for (let step = 0; step < 40_000; step++) {
    const size = random(2) ? 4 : 16, protocol = random(2) ? 6 : 17;
    const ends = [0, 1].map(() => [random(8), random(8)]), texts = ends.map(String);
    const name = `${size} ${protocol} ${texts.toSorted().join(" ")}`, known = model.get(name);
    key.set(protocol, address(size, ends[0][0]), ends[0][1], address(size, ends[1][0]), ends[1][1]);
    const slot = table.find(key);
    assert.equal(slot, known?.slot ?? NO_SLOT);
    if (known) assert.equal(table.side, known.first === texts[0] ? 0 : 1);
    if (size === 4) {
      const { side } = table;
      table.side = -1;
      assert.equal(
        table.findIpv4(protocol, ends[0][0], ends[1][0], ends[0][1] << 16 | ends[1][1]),
        slot,
      );
      if (known) assert.equal(table.side, side);
    }
    model.delete(name);
    if (!known) {
      const added = table.add(key, step);
      names[added] = name;
      model.set(name, { slot: added, first: texts[0] });
    } else if (random(4) === 0) table.remove(slot);
    else {
      table.touch(slot, step);
      model.set(name, known);
    }
    assert.equal(table.size, model.size);
  }
  assert.ok(table.evicted > 1000);
});

Deno.test("a full flow table evicts the oldest flow of all its queues", () => {
  const evicted = [], onEvict = (slot) => evicted.push(table.keyOf(slot, new FlowKey()).srcPort);
  const table = new FlowTable({ capacity: 3, queues: 2, onEvict });
  for (const [time, queue] of [1, 0, 1, 0, 0, 0].entries()) table.add(keyOf(time, 16), time, queue);
  assert.deepEqual(evicted, [0, 1, 2]);
  assert.notEqual(table.find(keyOf(4, 16).reverse()), NO_SLOT);
  assert.equal(table.side, 1);
});
