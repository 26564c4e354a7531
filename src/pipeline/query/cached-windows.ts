// Saves the API from reading and adding the same closed windows again. Every question still lists its
// windows from the ledger, and what was kept is used only for the very versions of them that it lists.
import type { EpochSecond } from '../../domain/time/time.js';
import { chunksOf } from '../../domain/time/spans.js';
import { packSums, sumsUnpacker } from '../../domain/totals/packed-sums.js';
import { addByPlace, type TotalsByPlace } from '../../domain/totals/totals.js';
import { indexPickups } from '../../domain/totals/window-codec.js';
import { CAPS } from '../caps.js';
import type { KeptRow, Pages, Uses } from '../ports/parts.js';
import { describeWindow } from '../stored/windows.js';
import { windowsAtOnce } from './scan.js';
import { storedWindows, type RowReader, type StoredWindowsParts } from './stored-windows.js';
import { storedTrips } from './trips/stored-trips.js';
import { totalsBy, type WindowEntry, type WindowSource } from './window-source.js';

/** What the objects around a kept value take. */
const OVERHEAD_BYTES = 1_200;

const NO_BYTES = new Uint8Array();

/** A pending window's row may be ahead of the ledger. */
const isSettled = ({ pending, rowVersion }: WindowEntry): boolean => !pending && rowVersion !== undefined;

const versionsOf = (entries: readonly WindowEntry[]): number[] =>
  entries.flatMap(({ start, rowVersion }) => [
    start,
    rowVersion?.version ?? NaN,
    rowVersion?.updatedAtMs ?? 0,
  ]);

const areListed = (versions: readonly number[], entries: readonly WindowEntry[]): boolean =>
  versions.length === entries.length * 3 &&
  entries.every(
    ({ start, rowVersion }, at) =>
      versions[at * 3] === start &&
      versions[at * 3 + 1] === rowVersion?.version &&
      versions[at * 3 + 2] === (rowVersion.updatedAtMs ?? 0),
  );

/** Whether a row that was read is the one that the ledger listed. An entry of version 1 has no time. */
const isListed = (row: WindowEntry['rowVersion'], { rowVersion }: WindowEntry): boolean =>
  rowVersion !== undefined &&
  row?.version === rowVersion.version &&
  row.updatedAtMs === (rowVersion.updatedAtMs ?? row.updatedAtMs);

function cachedRows({ results, keptRows }: Uses<'results' | 'keptRows'>): RowReader {
  return async (entries, withDetails) => {
    const rows: KeptRow[] = [];
    const missing = new Map<EpochSecond, WindowEntry>();
    for (const entry of entries) {
      const kept = !withDetails && isSettled(entry) && keptRows.get(entry.start);
      if (kept && areListed(kept.versions, [entry])) rows.push(kept.row);
      else missing.set(entry.start, entry);
    }
    if (missing.size === 0) return rows;
    for (const row of await results.readWindows([...missing.keys()], withDetails)) {
      const entry = missing.get(row.start);
      if (keptRows.get(row.start)?.row.version !== row.version) keptRows.delete(row.start);
      if (withDetails || !entry || !isListed(row, entry)) {
        rows.push(row);
        continue;
      }
      // A copy, since a driver's bytes may be a view that holds on to a whole reply.
      const totals = new Uint8Array(row.totals);
      const copy = { ...row, totals, details: NO_BYTES, pickups: indexPickups(totals, describeWindow(row)) };
      const size = totals.length + OVERHEAD_BYTES;
      keptRows.set(row.start, { versions: versionsOf([entry]), row: copy }, { size });
      rows.push(copy);
    }
    return rows;
  };
}

interface Group {
  key: string;
  entries: WindowEntry[];
  /** How many of them are in `sum`, in the versions that were listed. */
  added: number;
  sum: TotalsByPlace;
}

async function sumByGroups(
  { keptSums }: Uses<'keptSums'>,
  stored: WindowSource,
  ...[entries, groupOf, by, add]: Parameters<NonNullable<WindowSource['sum']>>
): Promise<void> {
  const grouped = new Map<number, WindowEntry[]>();
  const unread: { entry: WindowEntry; group?: Group }[] = [];
  for (const entry of entries) {
    const id = groupOf(entry);
    if (!isSettled(entry)) unread.push({ entry });
    else if (!grouped.get(id)?.push(entry)) grouped.set(id, [entry]);
  }
  const unpack = sumsUnpacker();
  for (const [id, members] of grouped) {
    const key = [by, id, members[0].start, members.length].join();
    const kept = keptSums.get(key);
    if (kept && areListed(kept.versions, members)) add(unpack(kept.sums), members[0].start);
    else {
      const group: Group = { key, entries: members, added: 0, sum: new Map() };
      for (const entry of members) unread.push({ entry, group });
    }
  }

  // In the order of time, so that neighbors are read together and only one block's groups are unfinished.
  unread.sort((a, b) => a.entry.start - b.entry.start);
  for (const batch of chunksOf(unread, windowsAtOnce(stored, CAPS.windowsSummed))) {
    const wanted = new Map(batch.map((each) => [each.entry.start, each]));
    const listed = batch.map(({ entry }) => entry);
    for (const view of await stored.read(listed, by === 'dropoff')) {
      const totals = totalsBy(view, by);
      add(totals, view.start);
      const { entry, group } = wanted.get(view.start) ?? {};
      if (!entry || !group || !isListed(view.rowVersion, entry)) continue;
      addByPlace(group.sum, totals);
      if (++group.added < group.entries.length) continue;
      const kept = { versions: versionsOf(group.entries), sums: packSums(group.sum) };
      keptSums.set(group.key, kept, { size: kept.sums.length + kept.versions.length * 8 + OVERHEAD_BYTES });
      group.sum.clear();
    }
  }
}

/** The windows and trips of the running app, for a process that is asked many questions. */
export const cachedWindows = (
  parts: StoredWindowsParts & Uses<Pages | 'keptRows' | 'keptSums'>,
): WindowSource => ({
  ...storedWindows(parts, cachedRows(parts)),
  trips: storedTrips(parts),
  // A sum reads past the kept rows: a long range would push out those that are asked for.
  sum: (...asked) => sumByGroups(parts, storedWindows(parts), ...asked),
});
