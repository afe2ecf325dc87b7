// The files of options, filters, keys and the like that a command has read.

let paths: Set<string> | undefined;

/** Starts the list. Only a command does: a script may well read a file and replace it later. */
export function listSettingsFiles(): void {
  paths ??= new Set();
}

export function noteSettingsFile(path: string): void {
  paths?.add(path);
}

export function settingsFiles(): string[] {
  return [...paths ?? []];
}
