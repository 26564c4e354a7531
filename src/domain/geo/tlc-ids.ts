import type { Place } from '../trip/records.js';

/** TLC's trips and its lookup table have these zones, to which its shapefile gives the id of a namesake. */
const DRAWN_AS = { '57': '56', '104': '103', '105': '103' };
const LAST_ID = 263;

/** Adds the ids that TLC's shapefile lacks, if these are exactly the ids that it has. */
export function addTlcIds(placesById: Map<string, Place>): void {
  const ids = Array.from({ length: LAST_ID }, (_, index) => String(index + 1));
  if (!ids.every((id) => placesById.has(id) !== id in DRAWN_AS)) return;
  for (const [id, drawn] of Object.entries(DRAWN_AS)) placesById.set(id, placesById.get(drawn) as Place);
}
