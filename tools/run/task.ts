// A run or a search. A task is plain data, so that it can be handed into the lab.

import type { ConnectionsResult } from "../conversations/results.ts";
import type { PlaceInJob } from "../core/process/cluster.ts";
import type { SenderOptions } from "../core/ports/senders.ts";
import type { RunResult, ThroughputResult } from "../verify/results.ts";
import type { RunProgress } from "../verify/trial.ts";
import type { Scenario } from "./scenario.ts";

export interface Task extends SenderOptions {
  scenario: Scenario & { name: string; seed: number };
  /** The ports are the lab's. */
  inLab: boolean;
  /** Errors then name a stream by its path, where they would name a flag. */
  fromFile: boolean;
  place: PlaceInJob;
  startAt?: number;
  write?: string;
  search?: { sizes: readonly number[]; trialMs: number };
  connections?: { search: ConnectionsResult["search"]; trialMs?: number; most?: number };
  /** Where the scenario's commands run. */
  folder?: string;
}

export interface TaskHooks {
  signal?: AbortSignal;
  onWarning?: (message: string) => void;
  onProgress?: (progress: RunProgress) => void;
}

export type TaskResult = RunResult | ThroughputResult | ConnectionsResult;
