/** In the order in which they are stored. Version 1 had the first three. */
export const COUNT_NAMES = ['trips', 'waitingRides', 'waitingFares', 'voidedRides', 'voidedFares'] as const;

/**
 * What became of a window's keys: trips that count, halves that wait for a partner, and the stored halves of
 * trips that have a void half.
 */
export type Counts = Record<(typeof COUNT_NAMES)[number], number>;

export const zeroCounts = (): Counts => ({
  trips: 0,
  waitingRides: 0,
  waitingFares: 0,
  voidedRides: 0,
  voidedFares: 0,
});

export function addCounts(sum: Counts, part: Counts): Counts {
  for (const name of COUNT_NAMES) sum[name] += part[name];
  return sum;
}

/** The counts alone, of something that has more. */
export const countsOf = (more: Counts): Counts => addCounts(zeroCounts(), more);

export const tripsIn = (windows: readonly { trips: number }[]): number =>
  windows.reduce((sum, { trips }) => sum + trips, 0);

/** Every half that was ever stored, void or not. No merge lowers it. */
export const halvesOf = (counts: Counts): number =>
  2 * counts.trips + counts.waitingRides + counts.waitingFares + counts.voidedRides + counts.voidedFares;
