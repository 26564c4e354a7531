import type { Side } from '../../domain/trip/records.js';
import type { EpochSecond, Span } from '../../domain/time/time.js';
import type { Totals } from '../../domain/totals/totals.js';

/** A closed window. `totals` and `details` together stay under 780 KB. */
export interface WindowRow extends Span {
  /** 1 for the first write of this row, and one more for each after it. */
  version: number;
  /** The sum of the versions of the pages that were folded. */
  stamp: number;
  revision: number;
  /** Its cells were pruned, so it is never replaced. */
  final: boolean;
  updatedAtMs: number;
  /** Packed counts and totals by pickup neighborhood. */
  totals: Uint8Array;
  /** Packed totals by drop-off neighborhood, and routes. Empty when the read did not ask for it. */
  details: Uint8Array;
}

/** A packed list of the closed windows in one stretch of time. `bucket` may be negative. */
export interface LedgerRow {
  bucket: number;
  version: number;
  data: Uint8Array;
}

/** Both bounds are included. */
export interface LedgerRange {
  first: number;
  last: number;
  limit?: number;
  newestFirst?: boolean;
}

/** The packed sum of a group of closed windows, of at most `MAX_SUM_BYTES`. `index` may be negative. */
export interface SumRow {
  index: number;
  data: Uint8Array;
}

/** It fits one entity of Table Storage, and one row of Cosmos DB. About 5,000 busy places fill it. */
export const MAX_SUM_BYTES = 780_000;

/** The live counters of one page, as one side's trigger last saw it. The first four fields are its key. */
export interface LiveRow {
  slice: EpochSecond;
  shard: number;
  page: number;
  side: Side;
  /** The page's version. */
  version: number;
  updatedAtMs: number;
  data: Uint8Array;
}

/** What is copied to `neighborhoodstats`. */
export interface StatsCopy {
  neighborhood: string;
  totals: Totals;
  /** The window's revision in which these totals last changed. */
  revision: number;
}

/** A row of `neighborhoodstats`, whoever wrote it. One that we did not write has no revision or miles. */
export interface StoredStatsRow {
  neighborhood: string;
  windowEnd: EpochSecond;
  rides: number;
  totalFare: number;
  totalTip: number;
  totalMiles: number | undefined;
  revision: number | undefined;
}

/**
 * Where results are served from. The store makes its tables on first use. A call that fails, or
 * passes its deadline, throws a `StoreError`; its write may still land. A compare-and-set that
 * returns false means "read it again".
 */
export interface ResultsStore {
  /** The text that the results were pinned with (under 4 KB), if any. */
  readPin(): Promise<string | undefined>;
  /** Stores the pin if there is none, and returns the one that stands. */
  pin(text: string): Promise<string>;

  /** Sees every compare-and-set that has finished. */
  readWindow(start: EpochSecond): Promise<WindowRow | undefined>;
  /** The rows that exist among these starts, which ascend and may lie centuries apart. Oldest first. */
  readWindows(starts: readonly EpochSecond[], withDetails: boolean): Promise<WindowRow[]>;
  /** The rows that start in a span, oldest first. The work may grow with the span's length. */
  readWindowsIn(starts: Span, withDetails: boolean): Promise<WindowRow[]>;
  /** Writes if the stored row's version is `row.version - 1`; version 1 needs that there is none. */
  replaceWindow(row: WindowRow): Promise<boolean>;

  readLedger(range: LedgerRange): Promise<LedgerRow[]>;
  /** Compare-and-set, as `replaceWindow`. */
  replaceLedger(row: LedgerRow): Promise<boolean>;

  /** The rows of a series from one index to another, both included, in any order. Series count from 1. */
  readSums(series: number, first: number, last: number): Promise<SumRow[]>;
  /** Unconditional: a sum says itself which windows it is of. */
  putSum(series: number, row: SumRow): Promise<void>;

  /** Unconditional. A store may let these rows expire 30 days after they were written. */
  putLive(rows: readonly LiveRow[]): Promise<void>;
  /** The rows whose slice starts in the span, in any order. The work may grow with the span's length. */
  readLive(slices: Span): Promise<LiveRow[]>;
  removeLive(slices: Span): Promise<void>;
  /** Removes rows that `readLive` gave, but none that has another version by now. */
  removeLiveRows(rows: readonly LiveRow[]): Promise<void>;

  /** Writes each row where there is none, or over one of ours with a strictly lower revision. */
  putStats(window: Span, rows: readonly StatsCopy[]): Promise<void>;
  /** The rows of these neighborhoods with `span.start < windowEnd <= span.end`, in any order. */
  readStats(neighborhoods: readonly string[], span: Span): Promise<StoredStatsRow[]>;
  /** Whether `neighborhoodstats` holds a row that we did not write. Bounded work. */
  holdsForeignRows(): Promise<boolean>;

  close(): Promise<void>;
}
