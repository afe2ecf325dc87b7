import assert from "node:assert/strict";
import { build, ethernet, from, ipv4, read, udp } from "../../mod.ts";
import { readBatches } from "../../tools/core/files/capture_file.ts";
import { writeCapture } from "../../tools/core/files/capture_writer.ts";
import { borrow, canBorrow, isOnLoan } from "../../tools/core/files/loans.ts";
import { captureBytes } from "../support/packets.ts";

const PACKETS = 10_000;

/** A capture of 14 MB, whose packets all differ and end in a zero. */
function longCapture() {
  const folder = Deno.makeTempDirSync(), path = `${folder}/in.pcap`;
  const padding = new Uint8Array(1350);
  const packet = (_, id) => build(ethernet(), ipv4({ id }), udp(), padding);
  Deno.writeFileSync(path, captureBytes(Array.from({ length: PACKETS }, packet)));
  const remove = () => Deno.removeSync(folder, { recursive: true });
  return { path, out: `${folder}/out.pcap`, [Symbol.dispose]: remove };
}

Deno.test("a file's chunk stays as it is until each of its loans has ended", async () => {
  using files = longCapture();
  let ended = 0;
  for await (const { bytes, offset, count } of readBatches(files.path)) {
    if (count === 0) continue;
    const lent = bytes.subarray(offset[0], offset[count - 1]), copy = lent.slice();
    assert.ok(canBorrow(lent));
    for (const _borrower of [1, 2]) {
      borrow(lent, () => {
        assert.deepEqual(lent, copy);
        ended++;
      });
    }
  }
  assert.ok(ended > 20, `${ended}`);
});

Deno.test({
  name: "the writer borrows a file's chunks through any stages, with no option",
  ignore: Deno.build.os !== "linux",
  async fn() {
    using files = longCapture();
    let borrowed = 0;
    async function* watched() {
      for await (const batch of readBatches(files.path)) {
        yield batch;
        if (isOnLoan(batch.bytes)) borrowed++;
      }
    }
    await writeCapture(watched(), files.out);
    assert.ok(borrowed > 5, `${borrowed}`);
    assert.deepEqual(Deno.readFileSync(files.out), Deno.readFileSync(files.path));
  },
});

Deno.test("a script may change a file's batch after it has yielded it", async () => {
  using files = longCapture();
  async function* spoiling() {
    for await (const batch of read(files.path).batches()) {
      yield batch;
      for (let i = batch.count - 1; i >= 0; i--) {
        batch.bytes[batch.offset[i] + batch.captured[i] - 1] = 1;
      }
    }
  }
  await from(spoiling()).write(files.out);
  const spoilt = await read(files.out).filter(({ bytes }) => bytes.at(-1) !== 0).count();
  assert.equal(spoilt, 0, "`from` must call stopLending for a script's batches");
});
