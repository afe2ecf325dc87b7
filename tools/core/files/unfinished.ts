// The outputs that are still open, whose temporary files must not outlive the process.

export const unfinished: Set<Disposable> = new Set();

/** Has {@link discardOutputs} dispose of something else too. Gives the way to take that back. */
export function discardWithOutputs(scratch: Disposable): () => void {
  unfinished.add(scratch);
  return () => unfinished.delete(scratch);
}

/** Removes the temporary file of each open output, for a process that is about to end. */
export function discardOutputs(): void {
  for (const output of unfinished) output[Symbol.dispose]();
}
