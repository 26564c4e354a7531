import { createHash } from 'node:crypto';
import { ALL_TIME, DAY, formatTime, type EpochSecond, type Span } from '../../../domain/time/time.js';
import type { TimeZone } from '../../../domain/time/time-zone.js';
import { Windowing } from '../../../domain/time/windowing.js';
import { FIELD, valueAt } from '../../../domain/trip/packed-fields.js';
import { isCounted, pickupOf } from '../../../domain/trip/packed-trip.js';
import { TRIP_COLUMNS, type TripColumn, type Value } from '../../query/trips/trip-columns.js';
import { compareRows } from '../../query/trips/trip-order.js';
import type { Run, TripSource } from '../../query/trips/trip-source.js';
import { SMOKE_FROM } from '../../../domain/time/instants.js';
import type { ExportOptions } from './export.js';
import type { Pages, Uses } from '../../ports/parts.js';
import { storedTrips } from '../../query/trips/stored-trips.js';
import {
  copyNamed,
  listCopy,
  withCopy,
  readManifest,
  updateManifest,
  type Copy,
} from '../../stored/manifest.js';
import { foldWindows } from '../../stored/folds/fold-windows.js';
import { learnCalendar } from '../../stored/results-pin.js';
import { storedWindowsIn } from '../../stored/slices.js';
import { readRows } from '../../stored/windows.js';
import { storedManifest } from '../guards.js';
import { isAheadOf } from '../inspect.js';

/** A change of columns raises this, so that every date is written again. */
export const TRIP_EXPORT_FORMAT = 1;

export interface ExportedColumn extends Omit<TripColumn, 'kind'> {
  name: string;
  kind: TripColumn['kind'] | 'degrees';
}

/** Keeps one file of trips a date. A row has a value for each column, as it is stored, but places by name. */
export interface TripExportStore {
  signatures(): Promise<Map<string, string>>;
  hasPoints(date: string): Promise<boolean>;
  /** The rows of a date's file, some at a time. A column that the file lacks is null. */
  read(date: string, columns: readonly ExportedColumn[]): AsyncIterable<Value[][]>;
  /** Nothing is written until `commit`, which replaces the file whole. */
  begin(
    date: string,
    columns: readonly ExportedColumn[],
  ): { add(row: Value[]): void; commit(signature: string): Promise<void> };
}

export interface TripExportOptions extends Pick<ExportOptions, 'span' | 'force' | 'onWritten'> {
  zone: TimeZone;
  /** What each `Place` is called. */
  names: readonly string[];
  coordinates?: boolean;
  /** Writes only the dates that have a file, each with the columns that it has. */
  asExported?: boolean;
  /** Whether cells were lost in some time. Its date's file may then hold more than they do, and is kept. */
  isLost?: (span: Span) => Promise<boolean>;
}

export interface TripExportOutcome {
  written: number;
  unchanged: number;
  /** The dates whose files were kept because their cells were lost. */
  held: string[];
  /** Set if part of the range is pruned. Files keep the trips before it that they had, and gain none. */
  prunedBefore: EpochSecond | undefined;
}

const SHOWN: ExportedColumn[] = Object.entries(TRIP_COLUMNS).map(([name, column]) => ({ name, ...column }));
const POINTS = (['pickupLon', 'pickupLat', 'dropoffLon', 'dropoffLat'] as const).map(
  (name): ExportedColumn => ({
    name,
    kind: 'degrees',
    optional: true,
    read: ({ words, texts }, at) => valueAt(FIELD[name], words, at, texts) ?? null,
  }),
);

/** A run's counted trips within a span, in order, and whether it has any stored half there. */
async function rowsOf(
  run: Run,
  span: Span,
  columns: readonly ExportedColumn[],
  names: readonly string[],
): Promise<{ rows: Value[][]; anyStored: boolean }> {
  const rows: Value[][] = [];
  let anyStored = false;
  for await (const trips of run.sets()) {
    const { words, size, width } = trips;
    for (let at = 0; at < size * width; at += width) {
      if (pickupOf(words, at) < span.start || pickupOf(words, at) >= span.end) continue;
      anyStored = true;
      if (!isCounted(words, at)) continue;
      rows.push(
        columns.map(({ kind, read }) =>
          kind === 'place' ? names[read(trips, at) as number] : read(trips, at),
        ),
      );
    }
  }
  return { rows: rows.sort(compareRows), anyStored };
}

/** The dates that may have stored trips, oldest first. */
async function* storedDates(source: TripSource, days: Windowing, span: Span): AsyncGenerator<Span> {
  for (let { start } = span; start < span.end;) {
    let date: Span | undefined;
    for await (const run of source.runs({ start, end: span.end }, 'oldest')) {
      date = days.at(Math.max(run.start, start));
      break;
    }
    if (!date) return;
    yield date;
    start = date.end;
  }
}

/**
 * Writes each date whose counted trips differ from its file's. A field can be filled in with no change to any
 * total, so only the trips themselves tell. A date with nothing stored keeps its file, which may be all that is
 * left of its trips, and so does the pruned part of a date.
 */
export async function exportTrips(
  source: TripSource,
  store: TripExportStore,
  options: TripExportOptions,
): Promise<TripExportOutcome> {
  const { zone, names, coordinates, asExported, isLost, span, force, onWritten } = options;
  const { start: from = ALL_TIME.start, end: to = ALL_TIME.end } = span ?? {};
  const days = new Windowing(DAY, zone);
  const signatures = await store.signatures();
  const prunedNow = async (): Promise<EpochSecond> => (await source.prunedBefore()) ?? ALL_TIME.start;
  const outcome = { written: 0, unchanged: 0, held: [] as string[] };
  let pruned = await prunedNow();

  /**
   * False if a prune began meanwhile, and may have taken trips of this date before they were read. From
   * `heldFrom` on, the date keeps the trips that its file has.
   */
  async function exportDate({ start, end }: Span, heldFrom = end): Promise<boolean> {
    if (end <= pruned) return true;
    const date = formatTime(start + zone.offsetAt(start)).split('T')[0];
    const hasFile = signatures.has(date);
    if (asExported && !hasFile) return true;
    // The points of pruned trips exist nowhere else.
    const withPoints =
      coordinates || (hasFile && (asExported || start < pruned) && (await store.hasPoints(date)));
    const columns = withPoints ? [...SHOWN, ...POINTS] : SHOWN;
    const file = store.begin(date, columns);
    const hash = createHash('sha256').update(String(columns.length));
    let count = 0;
    let anyStored = false;
    function add(rows: Value[][]): void {
      for (const row of rows) {
        file.add(row);
        hash.update(JSON.stringify(row));
      }
      count += rows.length;
    }
    async function addFromFile(first: EpochSecond, before: EpochSecond): Promise<void> {
      if (!hasFile || first >= before) return;
      for await (const rows of store.read(date, columns))
        add(rows.filter(([time]) => Number(time) >= first && Number(time) < before));
    }
    const kept = { start: Math.max(start, pruned), end: heldFrom };
    await addFromFile(start, kept.start);
    for await (const run of source.runs(kept, 'oldest')) {
      const found = await rowsOf(run, kept, columns, names);
      add(found.rows);
      anyStored ||= found.anyStored;
    }
    await addFromFile(heldFrom, end);
    pruned = await prunedNow();
    if (pruned > kept.start) return false;
    // A date whose trips are all void gets a file with no rows only in the place of one that had them.
    if (!anyStored || (count === 0 && !hasFile)) return true;
    const signature = `${TRIP_EXPORT_FORMAT}-${hash.digest('hex').slice(0, 32)}`;
    const changed = force || signature !== signatures.get(date);
    if (changed && hasFile && (await isLost?.(kept))) {
      // A prune is about to take the first part of the date, so that part cannot wait for the rest.
      const edge = asExported ? to : Infinity;
      if (edge > kept.start && edge < heldFrom) return exportDate({ start, end }, edge);
      outcome.held.push(date);
      return true;
    }
    if (changed) {
      await file.commit(signature);
      onWritten?.(date, count);
    }
    outcome[changed ? 'written' : 'unchanged']++;
    return true;
  }

  const first = from === ALL_TIME.start ? from : days.at(from).start;
  const last = Math.min(days.at(Math.min(to, SMOKE_FROM) - 1).end, SMOKE_FROM - 2 * DAY);
  for await (const date of storedDates(source, days, { start: Math.max(first, pruned), end: last })) {
    while (!(await exportDate(date)));
  }
  return { ...outcome, prunedBefore: first < pruned ? pruned : undefined };
}

type FollowParts = Uses<Pages | 'clock' | 'pins' | 'results' | 'settings' | 'windowing'>;

async function isLost(parts: FollowParts, span: Span): Promise<boolean> {
  for await (const stretches of storedWindowsIn(parts, parts.windowing.cover([span])[0])) {
    const rows = await readRows(parts, stretches);
    for (const fold of await foldWindows(parts, stretches, { including: rows.keys() })) {
      const row = rows.get(fold.start);
      if (row?.end === fold.end && !row.final && isAheadOf(row, fold)) return true;
    }
  }
  return false;
}

const optionsOf = (parts: FollowParts): TripExportOptions => ({
  zone: parts.windowing.zone,
  names: parts.locator.names,
  isLost: (span) => isLost(parts, span),
});

/** The export follows its cells to the end: the manifest lists it at `place`, and a prune writes it a last time. */
export async function exportStoredTrips(
  parts: FollowParts,
  store: TripExportStore,
  place: Pick<Copy, 'name' | 'settings'>,
  options: Partial<TripExportOptions>,
): Promise<TripExportOutcome> {
  await learnCalendar(parts);
  if (await readManifest(parts))
    await listCopy(parts, ({ prunedBefore }) => ({ ...place, kind: 'trips', from: prunedBefore }));
  return exportTrips(storedTrips(parts), store, { ...optionsOf(parts), ...options });
}

/** Brings the files that an export has up to date before a time. The caller has yet to remove any cell there. */
export async function finishTrips(
  parts: FollowParts,
  store: TripExportStore,
  name: string,
  before: EpochSecond,
): Promise<void> {
  /** Another prune removes cells only after it has raised this. */
  async function prunedBefore(): Promise<EpochSecond | undefined> {
    const manifest = await storedManifest(parts);
    const copy = copyNamed(manifest, name);
    return (copy ? copy.from : manifest.prunedBefore) ?? undefined;
  }
  const options = { ...optionsOf(parts), span: { end: before }, asExported: true };
  await exportTrips({ ...storedTrips(parts), prunedBefore }, store, options);
  await updateManifest(parts, (manifest) => {
    const copy = copyNamed(manifest, name);
    return copy && (copy.from ?? -Infinity) < before
      ? withCopy(manifest, { ...copy, from: before })
      : manifest;
  });
}
