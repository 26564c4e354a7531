import type { EpochSecond, Span } from '../../../src/domain/time/time.js';
import { measuresOf } from '../../../src/domain/totals/totals.js';
import type {
  LedgerRange,
  LedgerRow,
  LiveRow,
  ResultsStore,
  StatsCopy,
  StoredStatsRow,
  SumRow,
  WindowRow,
} from '../../../src/pipeline/ports/results-store.js';

function compareAndSet<T extends { version: number }>(
  rows: Map<number, T>,
  key: number,
  row: T,
): Promise<boolean> {
  const follows = (rows.get(key)?.version ?? 0) === row.version - 1;
  if (follows) rows.set(key, row);
  return Promise.resolve(follows);
}

const keyOf = ({ slice, shard, page, side }: LiveRow): string => `${slice}/${shard}/${page}/${side}`;
const startsIn = ({ slice }: LiveRow, span: Span): boolean => slice >= span.start && slice < span.end;

export class MemoryResults implements ResultsStore {
  readonly windows = new Map<EpochSecond, WindowRow>();
  /** By `WINDOW_END/NEIGHBORHOOD`. */
  readonly stats = new Map<string, StoredStatsRow>();
  /** By `SERIES/INDEX`. */
  readonly sums = new Map<string, SumRow>();
  private readonly ledger = new Map<number, LedgerRow>();
  private readonly live = new Map<string, LiveRow>();
  private pinned: string | undefined;

  readPin(): Promise<string | undefined> {
    return Promise.resolve(this.pinned);
  }

  pin(text: string): Promise<string> {
    return Promise.resolve((this.pinned ??= text));
  }

  readWindow(start: EpochSecond): Promise<WindowRow | undefined> {
    return Promise.resolve(this.windows.get(start));
  }

  readWindows(starts: readonly EpochSecond[], withDetails: boolean): Promise<WindowRow[]> {
    const rows = starts.flatMap((start) => this.windows.get(start) ?? []);
    return Promise.resolve(withDetails ? rows : rows.map((row) => ({ ...row, details: new Uint8Array(0) })));
  }

  readWindowsIn(span: Span, withDetails: boolean): Promise<WindowRow[]> {
    const starts = [...this.windows.keys()].filter((start) => start >= span.start && start < span.end);
    return this.readWindows(
      starts.sort((a, b) => a - b),
      withDetails,
    );
  }

  replaceWindow(row: WindowRow): Promise<boolean> {
    return compareAndSet(this.windows, row.start, row);
  }

  readLedger({ first, last, limit, newestFirst }: LedgerRange): Promise<LedgerRow[]> {
    const rows = [...this.ledger.values()].filter(({ bucket }) => bucket >= first && bucket <= last);
    return Promise.resolve(
      rows.sort((a, b) => (a.bucket - b.bucket) * (newestFirst ? -1 : 1)).slice(0, limit),
    );
  }

  replaceLedger(row: LedgerRow): Promise<boolean> {
    return compareAndSet(this.ledger, row.bucket, row);
  }

  readSums(series: number, first: number, last: number): Promise<SumRow[]> {
    const keys = Array.from({ length: last - first + 1 }, (_, at) => `${series}/${first + at}`);
    return Promise.resolve(keys.flatMap((key) => this.sums.get(key) ?? []));
  }

  putSum(series: number, row: SumRow): Promise<void> {
    this.sums.set(`${series}/${row.index}`, row);
    return Promise.resolve();
  }

  putLive(rows: readonly LiveRow[]): Promise<void> {
    for (const row of rows) this.live.set(keyOf(row), row);
    return Promise.resolve();
  }

  readLive(slices: Span): Promise<LiveRow[]> {
    return Promise.resolve([...this.live.values()].filter((row) => startsIn(row, slices)));
  }

  removeLive(slices: Span): Promise<void> {
    for (const [key, row] of this.live) if (startsIn(row, slices)) this.live.delete(key);
    return Promise.resolve();
  }

  removeLiveRows(rows: readonly LiveRow[]): Promise<void> {
    for (const row of rows)
      if (this.live.get(keyOf(row))?.version === row.version) this.live.delete(keyOf(row));
    return Promise.resolve();
  }

  putStats({ end }: Span, rows: readonly StatsCopy[]): Promise<void> {
    for (const { neighborhood, totals, revision } of rows) {
      const stored = this.stats.get(`${end}/${neighborhood}`);
      if (stored && (stored.revision === undefined || stored.revision >= revision)) continue;
      const { rides, totalFare, totalTip, totalMiles } = measuresOf(totals);
      this.stats.set(`${end}/${neighborhood}`, {
        neighborhood,
        windowEnd: end,
        rides,
        totalFare,
        totalTip,
        totalMiles,
        revision,
      });
    }
    return Promise.resolve();
  }

  readStats(neighborhoods: readonly string[], { start, end }: Span): Promise<StoredStatsRow[]> {
    const names = new Set(neighborhoods);
    const rows = [...this.stats.values()];
    return Promise.resolve(
      rows.filter((row) => names.has(row.neighborhood) && row.windowEnd > start && row.windowEnd <= end),
    );
  }

  holdsForeignRows(): Promise<boolean> {
    return Promise.resolve([...this.stats.values()].some(({ revision }) => revision === undefined));
  }

  close(): Promise<void> {
    return Promise.resolve();
  }
}
