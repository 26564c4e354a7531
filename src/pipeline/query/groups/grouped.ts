// Windows whose totals are by a question's own groups. Every kind of answer reads them as it reads stored windows.
import { overlapsAny } from '../../../domain/time/spans.js';
import { formatTime } from '../../../domain/time/time.js';
import { halvesOf } from '../../../domain/totals/counts.js';
import { foldTrips, type Folded } from '../../../domain/totals/fold.js';
import { emptyWindow, totalOf, type TotalsByPlace } from '../../../domain/totals/totals.js';
import type { Place } from '../../../domain/trip/records.js';
import { OutOfReachError, type Question } from '../question.js';
import { tripsOf } from '../trips/trip-source.js';
import { limitsOf, type WindowEntry, type WindowSource, type WindowView } from '../window-source.js';
import { groupingOf, needsCodes, type Grouping } from './grouping.js';
import { placesOf } from './names.js';

const WHY = 'vendors, payment types and medians come from single trips';
const EXPORT = 'the Parquet export (`tipstream export --trips`)';

async function admit(
  source: WindowSource,
  entries: readonly WindowEntry[],
  isEarlier: boolean,
): Promise<void> {
  const range = isEarlier ? 'the earlier range' : 'the range';
  const most = limitsOf(source).folded;
  const pruned = (await tripsOf(source).prunedBefore()) ?? -Infinity;
  if (entries.some(({ start }) => start < pruned)) {
    const problem = `${WHY}, and ${range} reaches pruned time; one from ${formatTime(pruned)} on fits`;
    const rest = `${EXPORT} has the rest, if it was run before the prune`;
    throw new OutOfReachError(isEarlier ? 'compare' : 'from', `${problem}, and ${rest}`);
  }
  let count = 0;
  const beyond = entries.findIndex((entry) => (count += entry.trips) > most);
  if (beyond < 0) return;
  const problem = `${WHY}, of which ${range} holds more than ${most.toLocaleString('en-US')}`;
  const fits = beyond > 0 ? `one that ends by ${formatTime(entries[beyond].start)} fits, and ` : '';
  throw new OutOfReachError(isEarlier ? 'compare' : 'to', `${problem}; ${fits}${EXPORT} has the rest`);
}

async function foldWindows(
  source: WindowSource,
  { groupOf, medians }: Grouping,
  entries: readonly WindowEntry[],
  withDetails: boolean,
): Promise<WindowView[]> {
  const trips = tripsOf(source);
  const options = { withDetails, cardPayments: trips.cardPayments, groupOf, medians };
  const folded: Folded = new Map();
  const span = { start: entries[0].start, end: entries[entries.length - 1].end };
  for await (const run of trips.runs(span, 'oldest', overlapsAny(entries)))
    for await (const set of run.sets()) foldTrips(set, source.windowing, folded, options);
  // Only the stored windows know when they were written. No place's totals are decoded for that.
  const views = await source.read(entries, false, []);
  const byStart = new Map(entries.map((entry) => [entry.start, entry]));
  return views.map((view) => {
    const window = folded.get(view.start) ?? emptyWindow();
    // A void lowers the trips of a window, but only a loss lowers its halves too.
    const listed = byStart.get(view.start) ?? view;
    if (!listed.pending && window.trips < listed.trips && halvesOf(window) < halvesOf(listed)) {
      const problem = `${WHY}, and some of the window of ${formatTime(view.start)} are no longer stored`;
      throw new OutOfReachError('from', `${problem}; see \`tipstream status\``);
    }
    return { ...view, pickups: window.pickups, details: window };
  });
}

const fromTrips = (source: WindowSource, grouping: Grouping): WindowSource => ({
  ...source,
  names: grouping.names,
  sum: undefined,
  admit: (entries, isEarlier) => admit(source, entries, isEarlier),
  read: (entries, withDetails) => foldWindows(source, grouping, entries, withDetails),
});

/** The fleet's total is the sum of its neighborhoods', so it needs no trips, and has no limit of its own. */
function together(source: WindowSource, places: Place[] | undefined): WindowSource {
  function merged(byPlace: TotalsByPlace): TotalsByPlace {
    const total = totalOf(byPlace, places);
    return new Map(total.trips > 0 ? [[0, total]] : []);
  }
  const sum = source.sum?.bind(source);
  return {
    ...source,
    names: ['all'],
    read: async (entries) =>
      (await source.read(entries, false, places)).map((view) => ({ ...view, pickups: merged(view.pickups) })),
    sum:
      sum &&
      ((entries, grouping, add) => sum(entries, grouping, (totals, start) => add(merged(totals), start))),
  };
}

/** The source that a question about totals is answered from. */
export function grouped(source: WindowSource, question: Question): WindowSource {
  const grouping = source.isGrouped ? undefined : groupingOf(question, source.names, limitsOf(source).groups);
  if (!grouping) return source;
  let sums = source;
  if (needsCodes(question)) sums = fromTrips(source, { ...grouping, medians: [] });
  else if (question.by === 'all') sums = together(source, placesOf(question.neighborhood, source.names));
  if (grouping.medians.length === 0) return sums;
  return { ...fromTrips(source, grouping), withoutMedians: sums };
}
