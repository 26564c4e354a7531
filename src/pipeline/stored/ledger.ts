// The ledger lists the closed windows with their counts. It lets a reader find the windows that have
// data, and `status` sum them, without touching a window's own row.
import { decodeLedger, encodeLedger, type LedgerEntry } from '../../domain/totals/ledger-codec.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import { mapFew, untilWon } from '../concurrency.js';
import type { Uses } from '../ports/parts.js';
import type { LedgerRow } from '../ports/results-store.js';

const WINDOWS_PER_ROW = 256;

const bucketOf = ({ settings }: Uses<'settings'>, start: EpochSecond): number =>
  Math.floor(start / (settings.windowSeconds * WINDOWS_PER_ROW));

const entriesOf = (row: LedgerRow | undefined): LedgerEntry[] =>
  row ? decodeLedger(row.data, `row ${row.bucket} of the window ledger`) : [];

/** The closed windows that start in a span, from one end of it, a row's worth at a time. */
export async function* scanLedger(
  parts: Uses<'results' | 'settings'>,
  span: Span,
  from: 'oldest' | 'newest' = 'oldest',
): AsyncGenerator<LedgerEntry[]> {
  const newestFirst = from === 'newest';
  let first = bucketOf(parts, span.start);
  let last = bucketOf(parts, span.end - 1);
  for (let limit = 2; first <= last; limit = Math.min(limit * 8, 256)) {
    const rows = await parts.results.readLedger({ first, last, limit, newestFirst });
    for (const row of rows) {
      const entries = entriesOf(row).filter(({ start }) => start >= span.start && start < span.end);
      yield newestFirst ? entries.reverse() : entries;
    }
    if (rows.length < limit) return;
    if (newestFirst) last = rows[limit - 1].bucket - 1;
    else first = rows[limit - 1].bucket + 1;
  }
}

/** The starts of the windows that are held because their cells were lost, oldest first. */
export async function heldWindows(parts: Uses<'results' | 'settings'>, span: Span): Promise<EpochSecond[]> {
  const starts: EpochSecond[] = [];
  for await (const entries of scanLedger(parts, span))
    starts.push(...entries.filter(({ held }) => held).map(({ start }) => start));
  return starts;
}

async function readRow({ results }: Uses<'results'>, bucket: number): Promise<LedgerRow | undefined> {
  return (await results.readLedger({ first: bucket, last: bucket })).at(0);
}

const byStart = (entries: readonly LedgerEntry[]): Map<EpochSecond, LedgerEntry> =>
  new Map(entries.map((entry) => [entry.start, entry]));

/** The rows of the ledger in which some windows belong, by bucket, and all that they list, by start. */
export interface LedgerRead {
  rows: Map<number, LedgerRow | undefined>;
  entries: Map<EpochSecond, LedgerEntry>;
}

export async function readLedgerOf(
  parts: Uses<'results' | 'settings'>,
  windows: readonly Pick<Span, 'start'>[],
): Promise<LedgerRead> {
  const buckets = new Set(windows.map(({ start }) => bucketOf(parts, start)));
  const rows = new Map(
    await mapFew(buckets, async (bucket) => [bucket, await readRow(parts, bucket)] as const),
  );
  return { rows, entries: byStart([...rows.values()].flatMap(entriesOf)) };
}

/** Enters windows in the ledger, each only over an older version of itself. `read` is what `readLedgerOf` gave for them. */
export async function enterInLedger(
  parts: Uses<'clock' | 'results' | 'settings'>,
  windows: readonly LedgerEntry[],
  read: LedgerRead,
): Promise<void> {
  await mapFew(read.rows, ([bucket, firstRead]) =>
    untilWon(parts.clock, `row ${bucket} of the window ledger`, async (isRetry) => {
      const row = isRetry ? await readRow(parts, bucket) : firstRead;
      const entries = byStart(entriesOf(row));
      const newer = windows.filter(
        ({ start, version }) =>
          bucketOf(parts, start) === bucket && version > (entries.get(start)?.version ?? 0),
      );
      if (newer.length === 0) return true;
      for (const window of newer) entries.set(window.start, window);
      const data = encodeLedger([...entries.values()]);
      return (
        (await parts.results.replaceLedger({ bucket, version: (row?.version ?? 0) + 1, data })) || undefined
      );
    }),
  );
}
