import { TimeZone } from '../../domain/time/time-zone.js';
import { formatTime, type EpochSecond, type Span } from '../../domain/time/time.js';
import { Windowing } from '../../domain/time/windowing.js';
import type { Counts } from '../../domain/totals/counts.js';
import type { LedgerEntry } from '../../domain/totals/ledger-codec.js';
import type { Details, End, Totals, TotalsByPlace } from '../../domain/totals/totals.js';
import type { Place } from '../../domain/trip/records.js';
import type { KeptFindings } from '../../domain/unusual/detect.js';
import { refuse, REQUEST_LIMITS, type Limits } from './question.js';
import type { TripSource } from './trips/trip-source.js';

export interface WindowEntry extends Span, Counts {
  state: 'open' | 'closed';
  /** 0 while the window is open. */
  revision: number;
  /** Records have come that the timer has not yet folded. Always true of an open window. */
  pending: boolean;
  /** What the ledger lists, unless the window is pending, when its row may be ahead of that. */
  settled?: LedgerEntry;
}

export interface WindowView extends WindowEntry {
  updatedAtMs: number;
  /** Only places with at least one ride or refund. */
  pickups: TotalsByPlace;
  /** Only of a closed window, and only when asked for. */
  details?: Details;
}

export interface Horizon {
  /** The watermark: `Infinity` when every partition is idle, and `-Infinity` while it is held. */
  passed: number;
  /** The highest partition clock, which a stray pickup time does not move. */
  highestClock: EpochSecond | undefined;
  /** Stretches that wait for the timer, oldest first, even those in which `list` knows of no trip yet. */
  pending?: readonly Span[];
}

export const endOf = ({ by }: { by?: string }): End => (by === 'dropoff' ? by : 'pickup');

export const totalsBy = ({ pickups, details }: WindowView, end: End): TotalsByPlace =>
  end === 'pickup' ? pickups : (details?.dropoffs ?? new Map<Place, Totals>());

/** How a row names its window. */
export const edgesOf = ({ start, end }: Span): { windowStart: string; windowEnd: string } => ({
  windowStart: formatTime(start),
  windowEnd: formatTime(end),
});

/** What every question is answered from: the running app's stores, a replay's memory, or a report. */
export interface WindowSource {
  readonly windowing: Windowing;
  /** What one question may take in, if not what a request to the app may. */
  readonly limits?: Limits;
  /** What the data is, when it needs saying: `synthetic` for the sample. */
  readonly label?: string;
  /** The trips behind the windows. A report has them only on request. */
  readonly trips?: TripSource;
  /** The source that this one keeps some hours of. */
  readonly unfiltered?: WindowSource;
  /** Its totals were folded for one question, by that question's groups. */
  readonly isGrouped?: boolean;
  /** The same groups, for a reader that needs no median. */
  readonly withoutMedians?: WindowSource;
  /** What each `Place` is called. Where a question has other groups than neighborhoods, a `Place` is one of those. */
  readonly names: readonly string[];
  /** Where what was found unusual is kept from one question to the next. */
  readonly keptFindings?: KeptFindings;
  /**
   * Up to `limit` windows that have trips and lie wholly within the span, from one end of it. Cheap.
   * `withEmptied` adds the stored closed windows whose trips are all void.
   */
  list(span: Span, limit: number, from: 'oldest' | 'newest', withEmptied?: boolean): Promise<WindowEntry[]>;
  /**
   * The totals of windows that `list` gave, oldest first. They may be newer than the entries.
   * Given `only`, the pickups of other places may be left out.
   */
  read(windows: readonly WindowEntry[], withDetails: boolean, only?: readonly Place[]): Promise<WindowView[]>;
  /**
   * A quicker way to the totals of settled windows, which come oldest first. It hands `add` the sums of groups, each
   * with the start of one of its windows. Given `hoursOn`, a group lies in one hour of that zone's week.
   * `add` must not keep or change what it is given.
   */
  sum?(
    windows: readonly LedgerEntry[],
    grouping: { by: End; hoursOn?: TimeZone },
    add: (totals: TotalsByPlace, start: EpochSecond) => void,
  ): Promise<void>;
  /** Of a source that reads single trips: refuses windows whose trips are too many, or gone. `isEarlier` is for a comparison. */
  admit?(windows: readonly WindowEntry[], isEarlier: boolean): Promise<void>;
  /** `pending` is given only when asked for, since only a roll-up's state depends on it. */
  horizon(withPending?: boolean): Promise<Horizon>;
}

export const limitsOf = ({ limits = REQUEST_LIMITS }: WindowSource): Limits => limits;

export const zoneOf = (tz: string): TimeZone =>
  TimeZone.named(tz) ?? refuse('tz', tz, 'a time zone such as America/New_York');

/** The same windows under the calendar that a question names. */
export function seenIn(source: WindowSource, tz: string | undefined): WindowSource {
  if (tz === undefined) return source;
  const zone = zoneOf(tz);
  const { seconds, clock, zone: usual } = source.windowing;
  // What is usual goes by the hour of the week, so findings hold for one calendar only.
  const keptFindings = zone.name === usual.name ? source.keptFindings : undefined;
  return { ...source, windowing: new Windowing(seconds, zone, clock), keptFindings };
}
