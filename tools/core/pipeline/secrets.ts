// A pcapng file may hold the keys to its own traffic, which few who pass it on are aware of.

import { getU32, getU32le } from "../../../codecs/base/bytes.ts";
import { DECRYPTION_SECRETS } from "../../../codecs/files/pcapng_blocks.ts";
import type { OtherBlock, Stage } from "../../../codecs/packets/batch.ts";

export interface SecretsOptions {
  discardSecrets?: boolean;
  onWarning?: (message: string) => void;
}

function isSecret({ section, bytes }: OtherBlock): boolean {
  return (section.littleEndian ? getU32le : getU32)(bytes, 0) === DECRYPTION_SECRETS;
}

/** For packets that go to a pcapng file: drops the blocks of secrets, or warns of them once. */
export function secretsStage({ discardSecrets, onWarning }: SecretsOptions): Stage {
  let warned = false;
  return (batch) => {
    if (warned || !batch.otherBlocks.some(isSecret)) return batch;
    if (discardSecrets) {
      batch.otherBlocks = batch.otherBlocks.filter((block) => !isSecret(block));
      return batch;
    }
    warned = true;
    onWarning?.(
      "the output holds the input's TLS keys or other secrets, with which its reader can " +
        "decrypt the traffic; `discardSecrets` leaves them out",
    );
    return batch;
  };
}
