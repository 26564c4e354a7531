import { UsageError } from '../../../domain/errors.js';
import type { EpochSecond, Span } from '../../../domain/time/time.js';
import type { Trips } from '../../../domain/totals/fold.js';

/** A stretch of time, and sets that hold all its trips. They may hold trips from outside it too. */
export interface Run extends Span {
  sets(): AsyncIterable<Trips> | Iterable<Trips>;
}

/** The trips that questions are answered from: the running app's cells, or a replay's memory. */
export interface TripSource {
  /** Those of the setting CARD_PAYMENTS. */
  readonly cardPayments?: readonly string[];
  /**
   * Runs that do not overlap and that hold every trip of the span, from one end of it. A stretch that is not
   * `wanted` may be left out.
   */
  runs(
    span: Span,
    from: 'oldest' | 'newest',
    wanted?: (stretch: Span) => boolean,
  ): AsyncIterable<Run> | Iterable<Run>;
  /** Trips before this time are gone, or are going. */
  prunedBefore(): Promise<EpochSecond | undefined>;
}

/** A question needs single trips, and its source has totals alone. */
export class NoTripsError extends UsageError {}

export function tripsOf({ trips }: { trips?: TripSource }): TripSource {
  if (trips) return trips;
  throw new NoTripsError('This question needs single trips, and there are only totals.');
}
