import type { Sources } from './sources.js';
import { sameTotals, zeroTotals, type Details, type WindowTotals } from './totals.js';
import {
  decodeDetails,
  decodeTotals,
  encodeDetails,
  encodeTotals,
  type ClosedTotals,
} from './window-codec.js';

/** What a closed window's row says, apart from how it is stored. */
export interface Revision {
  revision: number;
  totals: Uint8Array;
  details: Uint8Array;
}

export const sameBytes = (a: Uint8Array, b: Uint8Array): boolean =>
  a.length === b.length && a.every((byte, i) => byte === b[i]);

/** Whether a fold of the cells would give a row sums that it does not have. */
export const lacksSums = ({ pickups }: ClosedTotals): boolean =>
  [...pickups.values()].some((totals) => !totals.hasEverySum);

const sameDetails = (a: Details, b: Details): boolean =>
  a.dropoffs.size === b.dropoffs.size &&
  a.routes.size === b.routes.size &&
  [...a.dropoffs].every(([place, totals]) => sameTotals(totals, b.dropoffs.get(place) ?? zeroTotals())) &&
  [...a.routes].every(([route, rides]) => b.routes.get(route) === rides);

/**
 * What follows a stored row, given a newer fold. The revision rises only if a total differs: waiting halves
 * do not raise it, nor do sums that the row lacked. A place that a correction has emptied stays, at zero, so that its copy is zeroed.
 */
export function revise(
  stored: Revision | undefined,
  fold: WindowTotals,
  name: string,
  sources?: Sources,
): Revision {
  const before = stored && decodeTotals(stored.totals, name);
  const next = (stored?.revision ?? 0) + 1;
  const details = encodeDetails(fold);
  const after: ClosedTotals = {
    ...fold,
    pickups: new Map(fold.pickups),
    changedIn: new Map(before?.changedIn),
    sources,
    held: false,
  };
  for (const place of before?.pickups.keys() ?? []) {
    if (!after.pickups.has(place)) after.pickups.set(place, zeroTotals());
  }
  let differs =
    !stored ||
    !(
      sameBytes(stored.details, details) ||
      sameDetails(decodeDetails(stored.details, name), decodeDetails(details, name))
    );
  for (const [place, totals] of after.pickups) {
    const old = before?.pickups.get(place);
    if (old && sameTotals(old, totals)) continue;
    after.changedIn.set(place, next);
    differs = true;
  }
  return { revision: differs ? next : next - 1, totals: encodeTotals(after), details };
}
