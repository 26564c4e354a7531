import type { LRUCache } from 'lru-cache';
import type { Conventions } from '../../domain/trip/conventions.js';
import type { Rules } from '../../records/validate.js';
import type { BodyReader } from '../../records/bodies/read-body.js';
import type { Mapping } from '../../records/options.js';
import type { KnownCabs } from '../../domain/cells/known-cabs.js';
import type { Locator } from '../../domain/geo/locator.js';
import type { Place, Side } from '../../domain/trip/records.js';
import type { EpochSecond } from '../../domain/time/time.js';
import type { TimeZone } from '../../domain/time/time-zone.js';
import type { PickupTotals } from '../../domain/totals/window-codec.js';
import type { Windowing } from '../../domain/time/windowing.js';
import type { DeadLetterStore } from './named-store.js';
import type { EntityStore } from './entity-store.js';
import type { Hubs } from './hubs.js';
import type { ResultsStore, WindowRow } from './results-store.js';
import type { Telemetry } from './telemetry.js';
import type { FirstPlaces } from '../../domain/cells/place-page.js';
import type { KeptFindings } from '../../domain/unusual/detect.js';
import type { FoldedSlice, LeftOutSearch, SealedPages } from './caches.js';

export interface PipelineSettings {
  windowSeconds: number;
  sliceSeconds: number;
  shards: number;
  /** How far each stream's watermark stays behind its lowest clock. */
  delaySeconds: Record<Side, number>;
  idleSeconds: number;
  /** Of times that have no offset. */
  zone: TimeZone;
  /** The calendar, if a setting names it. */
  calendar?: TimeZone;
  rideOffset: Rules['rideOffset'];
  /** How the senders write their records. */
  mapping: Mapping;
  /** The payments that are cards beside the built-in ones, as `isCard` takes them. */
  cardPayments: readonly string[];
  /** The units and currency that the settings name. */
  conventions?: Conventions;
  maxCents?: Rules['maxCents'];
  publishFrom: EpochSecond | undefined;
  /** The settings that must be given before sharing `neighborhoodstats` with another writer, and were not. */
  unsetForTakeover: readonly string[];
  label: string | undefined;
  /** None when there is no nightly backup. */
  backup: { retentionSeconds: number } | undefined;
  /** The keyspace or the prefix of the results, which tells them from others of the same cells. */
  resultsName: string;
}

export interface Stores {
  cells: EntityStore;
  /** The manifest, dirty markers, positions and the timer's last tick. */
  state: EntityStore;
  results: ResultsStore;
  deadLetters: DeadLetterStore;
}

/** Tables and containers by their names, in a storage account or a data folder. */
export interface Storage {
  table: (name: string) => EntityStore;
  deadLetters: (name: string) => DeadLetterStore;
}

export interface Clock {
  nowMs(): number;
  /** Waits a random time of up to `mostMs`, so that the losers of a race do not meet again. */
  backOff(mostMs: number): Promise<void>;
}

/** A row that may come with a quicker way to its totals. */
export type KeptRow = WindowRow & { pickups?: (only?: readonly Place[]) => PickupTotals };

/** Everything that a step can ask for. Processes share nothing but the stores. */
export interface Parts extends Stores {
  settings: PipelineSettings;
  locator: Locator;
  rules: Rules;
  bodyReader: BodyReader;
  knownCabs: KnownCabs;
  /** As the results' pin has it, once that has been read. */
  readonly windowing: Windowing;
  hubs: Hubs;
  telemetry: Telemetry;
  clock: Clock;
  warn: (message: string) => void;
  /** Keys in a page. Only tests make it smaller. */
  pageCapacity: number;

  // These only save calls to the stores, and a process that restarts begins them anew.
  /** The results' pin, which is read only until there is one, and what has been learned of their calendar. */
  pins: Pick<ResultsStore, 'readPin' | 'pin'> & { windowing: Windowing; instants?: boolean };
  /** The names behind version-1 place numbers, which are read only until there are some. */
  firstPlaces: { stored?: FirstPlaces };
  /**
   * For a trigger, by cell, and for the timer, by the start of a slice. A value is taken out while it is in use, so
   * two steps never share one, and a step that fails leaves none that is half changed. One that is larger than its
   * cache is given the cache's size, since the busiest cell or slice is the one that is most worth keeping.
   */
  sealedPages: LRUCache<string, SealedPages>;
  foldedSlices: LRUCache<EpochSecond, FoldedSlice>;
  /** For each cell or lane that this process is at work on, the last batch that has asked for its turn. */
  turns: Map<unknown, Promise<unknown>>;
  /** The sealed pages of each chain of entries, and the last batch that has asked for its turn at a chain or a note. */
  idChains: { known: LRUCache<string, SealedPages>; turns: Map<string, Promise<unknown>> };
  /** After a failure, live counters are not tried before this time. */
  liveBreaker: { retryAtMs?: number };
  /** Which windows were lately found closed or open, by their starts, and until when that is trusted. */
  closedCache: { untilMs: number; isClosed: Map<EpochSecond, boolean> };
  /** The rows that the API has read, and the packed sums of groups of them by the digest of their versions. */
  keptRows: LRUCache<EpochSecond, KeptRow>;
  keptSums: LRUCache<string, Uint8Array>;
  /** When `neighborhoodstats` was last seen to hold only our rows. */
  takeoverCheck: { passedAtMs?: number };
  /** What was found unusual in the windows that were lately asked about. */
  keptFindings: KeptFindings;
  leftOutSearch: { last?: LeftOutSearch };
  /** The last search for a shift between the streams' times, and how many halves were waiting then. */
  shiftSearch: { last?: { atMs: number; waiting: number; hours: number | undefined } };
}

/** What a step is given: the parts that it names, and no others. */
export type Uses<Name extends keyof Parts> = Pick<Parts, Name>;

/** What it takes to read pages, whose trips are placed by the reader's own boundaries. */
export type Pages = 'cells' | 'firstPlaces' | 'idChains' | 'locator' | 'state';

/** What it takes to fold pages and to publish their windows, as the timer does. */
export type Publishing =
  Pages | 'clock' | 'pins' | 'results' | 'settings' | 'takeoverCheck' | 'telemetry' | 'warn' | 'windowing';
