import { formatTime, type Span, type EpochSecond } from '../../../domain/time/time.js';
import { isCounted, pickupOf } from '../../../domain/trip/packed-trip.js';
import type { TripsReply } from '../api/replies.js';
import { isSpan, readCursor, writeCursor } from '../cursor.js';
import { tripFilterOf } from '../groups/grouping.js';
import { PAGE_ROWS, ParameterError, type Question } from '../question.js';
import { namedSpan, spanOf } from '../range.js';
import { listWindows } from '../scan.js';
import { NOTHING } from '../selection.js';
import { filtered, weekTestOf } from '../week-filter.js';
import { endOf, limitsOf, type WindowSource } from '../window-source.js';
import { TRIP_COLUMNS, tripRowOf, tripSortOf, type TripSort } from './trip-columns.js';
import { FirstTrips, type Mark } from './trip-order.js';
import { tripsOf } from './trip-source.js';

/** How far earlier pages came. `rest` is the part of the range that may hold trips of later ones. */
type Progress = { rest: Span; after?: Mark };

const isProgress = ({ rest, after }: Progress): boolean =>
  isSpan(rest) && (after === undefined || Array.isArray(after[0][1]));

const usualOrder = (sort: TripSort): 'asc' | 'desc' =>
  sort !== 'tipPerMile' && ['time', 'place', 'code'].includes(TRIP_COLUMNS[sort].kind) ? 'asc' : 'desc';

const tooMany = (most: number): string =>
  `the range holds more than ${most.toLocaleString('en-US')} trips, which is too many to sort by anything but pickupTime`;

const QUARTER_HOUR = 900;

/** Gives a test of whether `days` and `hours` keep any of a stretch. */
function stretchTestOf(question: Question, { windowing }: WindowSource): (stretch: Span) => boolean {
  const keeps = weekTestOf(question, windowing);
  return ({ start, end }) => {
    for (let time = start; time < end; time += QUARTER_HOUR) if (keeps(time)) return true;
    return keeps(end - 1);
  };
}

/** The windows' counts tell, before any trip is read, whether a range can be sorted. */
async function checkSortable(source: WindowSource, question: Question, rest: Span): Promise<void> {
  const most = limitsOf(source).listed;
  let trips = 0;
  for await (const entries of listWindows(source, rest)) {
    for (const entry of entries.filter(stretchTestOf(question, source))) {
      if ((trips += entry.trips) <= most) continue;
      const fits = trips > entry.trips ? `; one that ends by ${formatTime(entry.start)} fits` : '';
      throw new ParameterError('sort', tooMany(most) + fits);
    }
  }
}

/** Shows `first` the trips that a question keeps, and gives the `rest` for the next page, if there is one. */
async function readPage(
  source: WindowSource,
  question: Question,
  first: FirstTrips,
  rest: Span,
): Promise<Span | undefined> {
  const most = limitsOf(source).listed;
  const keeps = weekTestOf(question, source.windowing);
  const passes = tripFilterOf(question, source.names, endOf(question));
  const byTime = first.sort === 'pickupTime';
  const forward = !byTime || first.order === 'asc';
  const from = (time: EpochSecond): Span => (forward ? { ...rest, start: time } : { ...rest, end: time });
  let read = 0;
  let reached = forward ? rest.start : rest.end;
  for await (const run of tripsOf(source).runs(
    rest,
    forward ? 'oldest' : 'newest',
    stretchTestOf(question, source),
  )) {
    if (byTime && read >= most) return from(reached);
    for await (const trips of run.sets()) {
      const { words, width, size } = trips;
      for (let at = 0; at < size * width; at += width) {
        const pickup = pickupOf(words, at);
        if (pickup < rest.start || pickup >= rest.end || !isCounted(words, at) || !keeps(pickup)) continue;
        read++;
        if (passes(trips, at)) first.see(trips, at);
      }
      // A range that could be sorted for its first page may grow while the others are asked for.
      if (!byTime && read > 2 * most) throw new ParameterError('sort', tooMany(most));
    }
    if (byTime && first.overflows) break;
    reached = forward ? run.end : run.start;
  }
  if (!first.overflows) return undefined;
  const [[, [last]]] = first.finish().mark as Mark;
  return byTime ? from(Number(last) + (forward ? 0 : 1)) : rest;
}

/** One page of counted trips. By time, it ends early, with a `next`, when a filter lets few trips through. */
export async function tripsPage(source: WindowSource, question: Question): Promise<TripsReply> {
  const trips = tripsOf(source);
  const sort = tripSortOf(question.sort);
  const { order = usualOrder(sort), limit = PAGE_ROWS.usual } = question;
  const by = endOf(question);
  const pinned = question.cursor ? readCursor(question.cursor, isProgress) : undefined;
  const span =
    pinned?.span ??
    namedSpan(question, source.windowing.zone) ??
    (await spanOf(filtered(source, question), question)) ??
    NOTHING;
  const { start, end } = pinned?.after.rest ?? span;
  // What a prune leaves in a slice that it shares with the next window is not all the trips of that time.
  const unread = { start: Math.max(start, (await trips.prunedBefore()) ?? -Infinity), end };
  if (sort !== 'pickupTime' && !pinned) await checkSortable(source, question, unread);
  const first = new FirstTrips(sort, order, limit, pinned?.after.after);
  const rest = await readPage(source, question, first, unread);
  const { entries, mark } = first.finish();
  const pruned = (await trips.prunedBefore()) ?? -Infinity;
  return {
    rows: entries.map(([, values]) => tripRowOf(values, source.names)),
    next: rest ? writeCursor({ ...question, by, order }, span, { rest, after: mark }) : null,
    by,
    sort,
    order,
    prunedBefore: span.start < pruned && span.start < span.end ? formatTime(pruned) : null,
  };
}
