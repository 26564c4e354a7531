// Wording that the terminal and the page share.

/** `1 trip`, `12,000 trips`. */
export const counted = (count: number, noun: string, plural = `${noun}s`): string =>
  `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`;

export const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);

/** The escape of a character that must not reach a terminal, as JSON would write it. */
export const escapeOf = (char: string): string => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;

/** Such as "A, B and 4 others". */
export function listWords(items: readonly string[], most = Infinity, rest = 'others'): string {
  const others = counted(items.length - most, rest, rest);
  return new Intl.ListFormat('en-GB').format(
    items.length > most + 1 ? [...items.slice(0, most), others] : items,
  );
}

export const UNIT_MS = Object.entries({ day: 86_400_000, hour: 3_600_000, minute: 60_000, second: 1000 });

/** Rounded down, as in "2 hours". */
export function roughLength(ms: number): string {
  const [unit, size] = UNIT_MS.find(([, size]) => ms >= 2 * size) ?? UNIT_MS[3];
  return counted(Math.floor(ms / size), unit);
}

/** The trips that a measure can rest on. */
export const SAMPLE_NOUNS = { rides: 'ride', cardRides: 'card ride', timedRides: 'timed ride' } as const;
