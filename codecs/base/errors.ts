/** The base of every error that pktkit throws. Its message is one line, fit to show a user. */
export class PktkitError extends Error {
  /** The name of the class. */
  override name = "PktkitError";
}

/** An option has a bad value, or does not go with another. */
export class OptionError extends PktkitError {
  /** The name of the class. */
  override name = "OptionError";
  /**
   * Makes the message from its two parts.
   *
   * @param option The option's key, or the path to it. The command line shows its flag instead.
   * @param reason What is wrong, as it reads after the option's name and a colon.
   */
  constructor(readonly option: string, readonly reason: string) {
    super(option ? `${option}: ${reason}` : reason);
  }
}

/** A file cannot be opened, read or written. */
export class FileError extends PktkitError {
  /** The name of the class. */
  override name = "FileError";
}

/** Input breaks the rules of its format, is cut short, or is past a limit. */
export class FormatError extends PktkitError {
  /** The name of the class. */
  override name = "FormatError";
}

/** An interface, a socket or a system library is missing or has failed. */
export class DeviceError extends PktkitError {
  /** The name of the class. */
  override name = "DeviceError";
}

/** Quotes text from a user or a file for a message, so that it stays one harmless line. */
export function quote(text: string): string {
  const shown = text.length > 200 ? `${text.slice(0, 200)}…` : text;
  return `"${withoutControls(shown)}"`;
}

/** Replaces control characters with `\xNN` escapes. */
export function withoutControls(text: string): string {
  return text.replace(/\p{Cc}/gu, (c) => `\\x${c.charCodeAt(0).toString(16).padStart(2, "0")}`);
}
