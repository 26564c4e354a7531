// Which trips a measure counts. The fold sums by these, and the page marks listed trips by them.

const SHORTEST_TIMED = 60;
const LONGEST_TIMED = 6 * 3600;

/** In hundredths of a mile. A shorter distance is a meter that did not run. */
const SHORTEST_RATED = 10;

export const isRated = (fareCents: number, centimiles: number): boolean =>
  fareCents > 0 && centimiles >= SHORTEST_RATED;

export const isTimed = (fareCents: number, seconds: number): boolean =>
  fareCents > 0 && seconds >= SHORTEST_TIMED && seconds <= LONGEST_TIMED;
