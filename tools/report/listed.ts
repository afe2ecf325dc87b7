const MAX_LISTED = 5;

/** The first few, and how many more there are. */
export function listed(items: string[], separator: string): string {
  const more = items.length > MAX_LISTED ? [`and ${items.length - MAX_LISTED} more`] : [];
  return [...items.slice(0, MAX_LISTED), ...more].join(separator);
}
