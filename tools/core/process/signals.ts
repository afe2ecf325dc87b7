// Signals beyond Ctrl-C, for the commands.

export { stopSignalNumbers } from "../../../ffi/default_signals.ts";
export { guardUserSignal, onUserSignal } from "../../../ffi/user_signal.ts";

/** Calls `listener` for a signal until disposed of. */
export function onSignal(signal: Deno.Signal, listener: () => void): Disposable {
  Deno.addSignalListener(signal, listener);
  return { [Symbol.dispose]: () => Deno.removeSignalListener(signal, listener) };
}
