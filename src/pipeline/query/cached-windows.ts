// Saves the API from reading and adding the same closed windows again. Every question still lists its
// windows from the ledger, and what was kept is used only for the very versions of them that it lists.
import type { EpochSecond } from '../../domain/time/time.js';
import type { LedgerEntry } from '../../domain/totals/ledger-codec.js';
import { packSums, sumsUnpacker } from '../../domain/totals/packed-sums.js';
import { indexPickups } from '../../domain/totals/window-codec.js';
import type { KeptRow, Pages, Uses } from '../ports/parts.js';
import {
  DAYS,
  FOUR_WEEKS,
  groupsOf,
  HOURS,
  isListed,
  readSums,
  sumRows,
  type Group,
} from '../stored/sums.js';
import { describeWindow } from '../stored/windows.js';
import { storedWindows, type RowReader, type StoredWindowsParts } from './stored-windows.js';
import { storedTrips } from './trips/stored-trips.js';
import type { WindowSource } from './window-source.js';

/** What the objects around a kept value take. */
const OVERHEAD_BYTES = 1_200;

const NO_BYTES = new Uint8Array();

function cachedRows({ results, keptRows }: Uses<'results' | 'keptRows'>): RowReader {
  return async (entries, withDetails) => {
    const rows: KeptRow[] = [];
    const missing = new Map<EpochSecond, LedgerEntry | undefined>();
    for (const { start, settled } of entries) {
      const kept = !withDetails && settled && keptRows.get(start);
      if (kept && isListed(kept, settled)) rows.push(kept);
      else missing.set(start, settled);
    }
    if (missing.size === 0) return rows;
    for (const row of await results.readWindows([...missing.keys()], withDetails)) {
      const settled = missing.get(row.start);
      if (keptRows.get(row.start)?.version !== row.version) keptRows.delete(row.start);
      if (withDetails || !settled || !isListed(row, settled)) {
        rows.push(row);
        continue;
      }
      // A copy, since a driver's bytes may be a view that holds on to a whole reply.
      const totals = new Uint8Array(row.totals);
      const copy = { ...row, totals, details: NO_BYTES, pickups: indexPickups(totals, describeWindow(row)) };
      keptRows.set(row.start, copy, { size: totals.length + OVERHEAD_BYTES });
      rows.push(copy);
    }
    return rows;
  };
}

/** Takes the sum of each group from memory, or else from the store, or else from its days or its windows. */
async function sumByGroups(
  parts: Uses<'keptSums' | 'locator' | 'results' | 'windowing'>,
  ...[entries, { by, hoursOn }, add]: Parameters<NonNullable<WindowSource['sum']>>
): Promise<void> {
  const { keptSums, windowing } = parts;
  const unpack = sumsUnpacker();
  const keep = ({ digest }: Group, packed: Uint8Array): void =>
    void keptSums.set(digest, new Uint8Array(packed), { size: packed.length + OVERHEAD_BYTES });
  let left = entries;
  let missing: Group[] = [];
  for (const level of hoursOn ? [HOURS] : [FOUR_WEEKS, DAYS]) {
    const added = new Set<number>();
    const zone = hoursOn ?? windowing.zone;
    function take(group: Group, packed: Uint8Array | undefined): boolean {
      if (!packed) return false;
      add(unpack(packed), group.entries[0].start);
      added.add(group.index);
      return true;
    }
    const unkept = groupsOf(left, level, by, zone).filter(
      (group) => !take(group, keptSums.get(group.digest)),
    );
    missing = await readSums(parts, unkept, (group, packed) => {
      keep(group, packed);
      take(group, packed);
    });
    left = left.filter(({ start }) => !added.has(level.indexOf(start, zone)));
  }
  // These pass by the kept rows: a long range would push out those that are asked for.
  for await (const { group, sum, isExact } of sumRows(parts, missing, by)) {
    add(sum, group.entries[0].start);
    if (isExact) keep(group, packSums(group.digest, sum));
  }
}

/** The windows and trips of the running app, for a process that is asked many questions. */
export const cachedWindows = (
  parts: StoredWindowsParts & Uses<Pages | 'keptRows' | 'keptSums'>,
): WindowSource => ({
  ...storedWindows(parts, cachedRows(parts)),
  trips: storedTrips(parts),
  sum: (...asked) => sumByGroups(parts, ...asked),
});
