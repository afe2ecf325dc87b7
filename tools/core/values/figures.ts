// Numbers for people to read.

/** With a comma between thousands. */
export function whole(value: number): string {
  return String(Math.round(value)).replace(/\B(?=(\d{3})+$)/g, ",");
}

/** To three significant digits, or whole where that has more. */
export function rounded(value: number): string {
  return value >= 1000 ? whole(value) : String(Number(value.toPrecision(3)));
}

export function duration(micros: number): string {
  if (Math.abs(micros) < 1000) return `${rounded(micros)} µs`;
  return micros < 1e6 ? `${rounded(micros / 1e3)} ms` : `${rounded(micros / 1e6)} s`;
}

export function percent(fraction: number): string {
  return `${rounded(fraction * 100)}%`;
}

/** `1 packet`, `2 packets`. */
export function counted(count: number, noun: string): string {
  return `${whole(count)} ${noun}${count === 1 ? "" : "s"}`;
}
