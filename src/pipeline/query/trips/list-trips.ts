import { hourOfWeek } from '../../../domain/time/calendar.js';
import { formatTime, type EpochSecond, type Span } from '../../../domain/time/time.js';
import { isCounted, pickupOf } from '../../../domain/trip/packed-trip.js';
import { CAPS } from '../../caps.js';
import { writeCursor } from '../cursor.js';
import { PAGE_ROWS, ParameterError, REQUEST_LIMITS, type Question } from '../question.js';
import { listWindows } from '../scan.js';
import { isWholeWeek, keepsHour, type WeekFilter } from '../week-filter.js';
import type { WindowSource } from '../window-source.js';
import { TRIP_COLUMNS, tripRowOf } from './trip-columns.js';
import { FirstTrips, type Entry } from './trip-order.js';
import type { TripsReply } from './trip-schemas.js';
import { selectTrips, type TripSelection } from './trip-selection.js';
import { tripsOf, type TripSource } from './trip-source.js';

interface Page {
  entries: Entry[];
  next: TripSelection | undefined;
}

const tooMany = (most: number): string =>
  `the range holds more than ${most.toLocaleString('en-US')} trips, which is too many to sort by anything but pickupTime`;

const QUARTER_HOUR = 900;

/** Whether `days` and `hours` keep a time, and whether they keep any of a stretch. */
function weekTests(
  filter: WeekFilter,
  { windowing }: WindowSource,
): { keeps: (time: EpochSecond) => boolean; wanted: (stretch: Span) => boolean } {
  if (isWholeWeek(filter)) return { keeps: () => true, wanted: () => true };
  const keeps = (time: EpochSecond): boolean => keepsHour(filter, hourOfWeek(time, windowing.zone));
  function wanted({ start, end }: Span): boolean {
    for (let time = start; time < end; time += QUARTER_HOUR) if (keeps(time)) return true;
    return keeps(end - 1);
  }
  return { keeps, wanted };
}

/** The windows' counts tell, before any trip is read, whether a range can be sorted. */
async function checkSortable(
  windows: WindowSource,
  { rest, filter }: TripSelection,
  most: number,
): Promise<void> {
  const { wanted } = weekTests(filter, windows);
  let trips = 0;
  for await (const entries of listWindows(windows, rest, CAPS.windowsListed)) {
    for (const entry of entries.filter(wanted)) {
      if ((trips += entry.trips) <= most) continue;
      const fits = trips > entry.trips ? `; one that ends by ${formatTime(entry.start)} fits` : '';
      throw new ParameterError('sort', tooMany(most) + fits);
    }
  }
}

async function readPage(
  windows: WindowSource,
  source: TripSource,
  selection: TripSelection,
  limit: number,
  most: number,
): Promise<Page> {
  const { rest, sort, order, after, passes } = selection;
  const { keeps, wanted } = weekTests(selection.filter, windows);
  const byTime = sort === 'pickupTime';
  const forward = !byTime || order === 'asc';
  const from = (time: EpochSecond): Span => (forward ? { ...rest, start: time } : { ...rest, end: time });
  const places = selection.places && new Set<unknown>(selection.places);
  const placeOf = TRIP_COLUMNS[selection.by].read;
  const first = new FirstTrips(selection, limit, after);
  let read = 0;
  let reached = forward ? rest.start : rest.end;
  for await (const run of source.runs(rest, forward ? 'oldest' : 'newest', wanted)) {
    if (byTime && read >= most) {
      const { entries, mark } = first.finish();
      return { entries, next: { ...selection, rest: from(reached), after: mark } };
    }
    for await (const trips of run.sets()) {
      const { words, width, size } = trips;
      for (let at = 0; at < size * width; at += width) {
        const pickup = pickupOf(words, at);
        if (pickup < rest.start || pickup >= rest.end || !isCounted(words, at)) continue;
        if (!keeps(pickup)) continue;
        read++;
        if ((!places || places.has(placeOf(trips, at))) && passes(trips, at)) first.see(trips, at);
      }
      // A range that could be sorted for its first page may grow while the others are asked for.
      if (!byTime && read > 2 * most) throw new ParameterError('sort', tooMany(most));
    }
    if (byTime && first.overflows) break;
    reached = forward ? run.end : run.start;
  }
  const { entries, mark } = first.finish();
  if (!first.overflows || !mark) return { entries, next: undefined };
  const last = mark[0][1][0] as EpochSecond;
  return {
    entries,
    next: { ...selection, rest: byTime ? from(forward ? last : last + 1) : rest, after: mark },
  };
}

/** One page of counted trips. By time, it ends early, with a `next`, when a filter lets few trips through. */
export async function tripsPage(
  windows: WindowSource,
  question: Question,
  { listed: most } = REQUEST_LIMITS,
): Promise<TripsReply> {
  const trips = tripsOf(windows);
  const [asked, prunedAtFirst = -Infinity] = await Promise.all([
    selectTrips(windows, question),
    trips.prunedBefore(),
  ]);
  // What a prune leaves in a slice that it shares with the next window is not all the trips of that time.
  const rest = { ...asked.rest, start: Math.max(asked.rest.start, prunedAtFirst) };
  const { span, by, sort, order } = asked;
  if (sort !== 'pickupTime' && question.cursor === undefined)
    await checkSortable(windows, { ...asked, rest }, most);
  const { entries, next } = await readPage(
    windows,
    trips,
    { ...asked, rest },
    question.limit ?? PAGE_ROWS.usual,
    most,
  );
  const pruned = (await trips.prunedBefore()) ?? -Infinity;
  return {
    rows: entries.map(([, values]) => tripRowOf(values, windows.names)),
    next: next ? writeCursor({ ...question, by, order }, span, { rest: next.rest, after: next.after }) : null,
    by,
    sort,
    order,
    prunedBefore: span.start < pruned && span.start < span.end ? formatTime(pruned) : null,
  };
}
