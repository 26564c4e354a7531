import type { Arrival } from '../../domain/cells/merge.js';
import { TripSet } from '../../domain/cells/trip-set.js';
import { FormatError, only } from '../../domain/errors.js';
import { ALL_TIME, type Span } from '../../domain/time/time.js';
import { pickupOf } from '../../domain/trip/packed-trip.js';
import { CAPS } from '../caps.js';
import type { Pages, Uses } from '../ports/parts.js';
import { ENTRY_PAGES, pathOf, readEntries } from '../stored/ids/entries.js';
import { findInCells } from '../stored/stored-trips.js';
import { storedManifest } from './guards.js';

/** Those of some placements that would still change their cells. */
export async function unplaced(
  parts: Uses<Pages | 'settings'>,
  placements: readonly Arrival[],
): Promise<Arrival[]> {
  const stored = await findInCells(parts, placements);
  return placements.filter((placement, index) => {
    const trip = stored[index];
    return !trip || new TripSet(trip.words, trip.texts).merge(0, placement, placement.at, () => undefined);
  });
}

/** What the entries say that the cells of a span must hold, many at a time. `onDamage` is told of a page that cannot be read. */
export async function* placementsIn(
  parts: Uses<Pages | 'settings'>,
  span: Span,
  onDamage: (error: FormatError) => Promise<void>,
): AsyncGenerator<Arrival[]> {
  const start = Math.max(span.start, (await storedManifest(parts)).prunedBefore ?? ALL_TIME.start);
  const placements: Arrival[] = [];
  for (const key of await parts.cells.keys(ENTRY_PAGES)) {
    const { entries } = (await readEntries(parts, pathOf(key)).catch(only(FormatError, onDamage))) ?? {};
    for (const placement of entries?.heads().flatMap((head) => entries.placementsOf(head)) ?? []) {
      const pickup = pickupOf(placement.words, placement.at);
      if (pickup >= start && pickup < span.end) placements.push(placement);
    }
    if (placements.length >= CAPS.halvesLoaded) yield placements.splice(0);
  }
  yield placements;
}
