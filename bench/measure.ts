// Times whole processes. Contenders take turns, so that a slow moment hits them alike.

import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** The command of the checkout in `folder`. */
export function pktkitIn(folder: string): readonly string[] {
  return [Deno.execPath(), "run", "-A", `${folder}/cli.ts`];
}

export const PKTKIT = pktkitIn(ROOT);

/** One line of the results. */
export interface Row {
  work: string;
  /** The original's figure and pktkit's, with their units. */
  original: string;
  ours: string;
  /** The comparison, and what it should at least be. */
  result: string;
  target: string;
  met: boolean;
}

/** A group of measurements. `dir` is a scratch folder that the groups share. */
export type Suite = (dir: string, options: { earlier?: string }) => AsyncGenerator<Row>;

/** Runs a command with its output discarded, and gives the seconds that it took. */
export async function timeOnce([program, ...args]: readonly string[]): Promise<number> {
  const command = new Deno.Command(program, {
    args,
    env: { TZ: "UTC" },
    stdout: "null",
    stderr: "piped",
  });
  const start = performance.now(), { success, stderr } = await command.output();
  if (!success) {
    throw new Error(`${program} ${args.join(" ")}: ${new TextDecoder().decode(stderr)}`);
  }
  return (performance.now() - start) / 1000;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

export interface RaceOptions {
  rounds?: number;
  /** Runs, untimed, before each command. */
  prepare?: () => void | Promise<void>;
}

/** The median seconds of each command. */
export async function race(
  commands: (readonly string[])[],
  options: RaceOptions = {},
): Promise<number[]> {
  const times = await inTurns(commands, options.rounds ?? 3, async (command) => {
    await options.prepare?.();
    return await timeOnce(command);
  });
  return times.map(median);
}

/** A row for two times, where pktkit should be at least `target` times as fast. */
export function speedup(work: string, original: number, ours: number, target: number): Row {
  return {
    work,
    original: `${original.toFixed(2)} s`,
    ours: `${ours.toFixed(2)} s`,
    result: `${(original / ours).toFixed(2)}×`,
    target: `${target}×`,
    met: original / ours >= target,
  };
}

/** Measures the contenders in turn, and gives each one's results. */
export async function inTurns<Contender, Result>(
  contenders: readonly Contender[],
  rounds: number,
  measure: (contender: Contender) => Promise<Result>,
): Promise<Result[][]> {
  const results = contenders.map((): Result[] => []);
  for (let round = 0; round < rounds; round++) {
    for (const [n, contender] of contenders.entries()) results[n].push(await measure(contender));
  }
  return results;
}

/** Two runs of one command differ by about this much. */
export const NOISE = 1.1;

/** A row for two of pktkit's own figures, where the second should be no higher. */
export function noHigher(
  work: string,
  base: number,
  figure: number,
  show: (value: number) => string,
): Row {
  const result = `${(figure / base).toFixed(2)}×`;
  return {
    work,
    original: show(base),
    ours: show(figure),
    result,
    target: "about 1×",
    met: figure <= base * NOISE,
  };
}
