// The whole trips of a file are stored under digests of their rows, though they have ids. When one comes again as a
// message it is stored by its id, and its row is voided here.
import { headOf } from '../../domain/cells/entries.js';
import { packedKey, type Arrival } from '../../domain/cells/merge.js';
import { setVersion } from '../../domain/trip/edits.js';
import { isCounted, packVoids, revisionOf } from '../../domain/trip/packed-trip.js';
import { SIDES, type TripKey } from '../../domain/trip/records.js';
import { numbered } from '../../records/mapping/row-identity.js';
import { findInCells, type StoredTrip } from '../stored/stored-trips.js';
import { place, type CommitParts, type Writer } from './commit.js';
import type { Routed } from './merge-cells.js';

/** The ride of a whole trip with an id, and the key that it would have as the first such row of a file. */
export interface WholeTrip {
  ride: Arrival;
  rowKey: TripKey;
}

/** The revision of a row's void tells which id took it: 52 bits of the id's digest, above any time. */
function markOf(ride: Arrival): number {
  const [high, low] = headOf(ride);
  return 2 ** 52 + (high >>> 12) * 2 ** 32 + (low >>> 0);
}

function voidOf(stored: StoredTrip, mark: number): Routed {
  const item = { ...stored, words: stored.words.slice(), unlessVoid: true };
  packVoids(SIDES, item.words, item.at);
  for (const side of SIDES) setVersion(side, item, mark, 0);
  return item;
}

/**
 * Voids one stored row for each trip. Identical rows are numbered, and an id takes the first that no other has.
 * A row is taken only once, so an id that comes again, even at the same moment, stops at the row that it has.
 */
export async function supersedeRows(
  parts: CommitParts,
  trips: readonly WholeTrip[],
  writer: Writer,
): Promise<void> {
  let left = trips.map(({ ride, rowKey }) => ({ rowKey, mark: markOf(ride), ordinal: 1, isTried: false }));
  while (left.length > 0) {
    const found = await findInCells(
      parts,
      left.map(({ rowKey, ordinal }) =>
        packedKey({ ...rowKey, medallion: numbered(rowKey.medallion, ordinal) }),
      ),
    );
    const voids: Routed[] = [];
    left = left.flatMap((claim, index) => {
      const stored = found[index];
      if (!stored) return [];
      const isOwn = revisionOf(stored.words, stored.at, 'ride') === claim.mark;
      // A void that stands is placed again, since the attempt that wrote it may have died before its marker.
      const isWritten = !claim.isTried && (isOwn || isCounted(stored.words, stored.at));
      if (isWritten) voids.push(voidOf(stored, claim.mark));
      return isOwn ? [] : { ...claim, ordinal: claim.ordinal + Number(!isWritten), isTried: isWritten };
    });
    if (voids.length > 0) await place(parts, voids, writer);
  }
}
