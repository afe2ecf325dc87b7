// `pktkit replay --connect`.

import { OptionError } from "../../codecs/base/errors.ts";
import { writeStdout } from "../../tools/core/files/output.ts";
import { typedTime } from "../../tools/core/values/quantities.ts";
import { replayToServer } from "../../tools/replay/connect/mod.ts";
import { conversationText, summaryText } from "../../tools/replay/connect/text.ts";
import type {
  PlayedConversation,
  ServerReplayOptions,
  ServerReplayResult,
} from "../../tools/replay/connect/types.ts";
import { type Options, UsageError } from "../framework/command.ts";

const DIFFERS = 2, NO_ANSWER = 3, INCONCLUSIVE = 4;
/** The flags whose values only the library can judge. */
const TYPED = ["connect", "timeout"];

function exitCodeOf({ passed, outcomes }: ServerReplayResult): number {
  if (passed) return 0;
  if (outcomes.differs + outcomes.closed > 0) return DIFFERS;
  return outcomes.refused + outcomes.silent + outcomes.unreachable > 0 ? NO_ANSWER : INCONCLUSIVE;
}

export async function connectOnConsole(
  { json, quiet, timeout, ...rest }: Options,
): Promise<number> {
  const print = (played: PlayedConversation): void => writeStdout(conversationText(played));
  const onConversation = json || quiet ? undefined : print;
  const options = { ...rest, timeout: typedTime(timeout), onConversation } as ServerReplayOptions;
  const result = await replayToServer(options).catch((error) => {
    const isTyped = error instanceof OptionError && TYPED.includes(error.option);
    throw isTyped ? new UsageError(`--${error.message}`) : error;
  });
  writeStdout(json ? `${JSON.stringify(result)}\n` : summaryText(result));
  return exitCodeOf(result);
}
