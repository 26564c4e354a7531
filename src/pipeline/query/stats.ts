import { compareCodePoints } from '../../domain/geo/locator.js';
import type { Place } from '../../domain/trip/records.js';
import { formatTime } from '../../domain/time/time.js';
import { SlidingTotals } from '../../domain/totals/sliding-totals.js';
import { addTotals, blankMeasures, fillMeasures, totalsAt, type Totals, type TotalsByPlace } from '../../domain/totals/totals.js';
import { nameColumnOf, rowName, shownMeasures } from './columns.js';
import type { RowKey } from './cursor.js';
import { grouped } from './groups/grouped.js';
import { isByPlace } from './groups/grouping.js';
import type { WindowEntry, WindowSource, WindowView } from './window-source.js';
import { PAGE_ROWS, REQUEST_LIMITS, type Limits, type Question } from './question.js';
import type { StatsReply, StatsRow } from './api/replies.js';
import { rollUp, type RunningSum } from './roll-up.js';
import { listWindows, readWindows } from './scan.js';
import { cursorOf, select, type Selection } from './selection.js';
import { listRange } from './sum-range.js';

interface SumsByPlace extends RunningSum<WindowView> {
  places(): Place[];
  totalsAt(place: Place): Totals;
}

/** For windows that do not overlap. Where each is one stored window, there is nothing to add. */
function plainSums(wanted: Place[] | undefined, rollsUp: boolean): SumsByPlace {
  const byPlace: TotalsByPlace = new Map();
  return {
    add({ pickups }) {
      for (const place of wanted ?? pickups.keys()) {
        const totals = pickups.get(place);
        if (totals && rollsUp) addTotals(totalsAt(byPlace, place), totals);
        else if (totals) byPlace.set(place, totals);
      }
    },
    subtract: () => undefined,
    clear: () => byPlace.clear(),
    places: () => [...byPlace.keys()],
    totalsAt: (place) => byPlace.get(place) as Totals,
  };
}

class SlidingSums implements SumsByPlace {
  private readonly byPlace = new Map<Place, SlidingTotals>();

  constructor(private readonly wanted: Place[] | undefined) {}

  places(): Place[] {
    return [...this.byPlace.keys()];
  }

  totalsAt(place: Place): Totals {
    return (this.byPlace.get(place) as SlidingTotals).totals;
  }

  add({ pickups }: WindowView): void {
    for (const place of this.wanted ?? pickups.keys()) {
      const totals = pickups.get(place);
      if (!totals) continue;
      const sum = this.byPlace.get(place) ?? new SlidingTotals();
      sum.add(totals, 1);
      this.byPlace.set(place, sum);
    }
  }

  subtract({ pickups }: WindowView): void {
    for (const [place, sum] of this.byPlace) {
      const totals = pickups.get(place);
      if (totals) sum.add(totals, -1);
      if (sum.trips === 0) this.byPlace.delete(place);
    }
  }

  clear(): void {
    this.byPlace.clear();
  }
}

/** Reads the stored windows of a span, in about as many calls as `wantedRows` need. */
async function* viewsOf(selection: Selection, wantedRows: number): AsyncGenerator<WindowView[]> {
  const { question, source, grid, span, places } = selection;
  const windows = Math.ceil(wantedRows / ((places ?? source.names).length || 1)) + 1;
  const expected = Math.ceil(((windows - 1) * grid.hop + grid.seconds) / grid.stored.seconds);
  const unwanted = ({ state }: WindowEntry): boolean => !grid.rollsUp && state !== (question.state ?? state);
  for await (const entries of listWindows(source, span, expected)) {
    if (entries.every(unwanted)) yield entries.map((entry) => ({ ...entry, updatedAtMs: 0, pickups: new Map() }));
    else yield* readWindows(source, entries, false, places);
  }
}

/** Is given what the rows of a window share, with null measures, and then takes each row's name and totals. */
export type RowWriter = (blank: StatsRow) => WriteRow | Promise<WriteRow>;
type WriteRow = (name: string, totals: Totals) => void;

/** Writes one page of statistics, and gives its `next`. It ends early when a filter lets few rows through. */
export async function writeStats(
  stored: WindowSource,
  question: Question,
  writer: RowWriter,
  limits = REQUEST_LIMITS,
): Promise<string | null> {
  const limit = question.limit ?? PAGE_ROWS.usual;
  const selection = await select(grouped(stored, question, limits), question, limits);
  const { source, grid, after } = selection;
  // The whole range is held to the limits of single trips, so that no later page is refused.
  if (source.admit) await listRange(source, selection.span, { closedOnly: false, most: limits.summed });

  const { names } = source;
  const byName = (a: Place, b: Place): number =>
    isByPlace(question) ? a - b : compareCodePoints(names[a], names[b]);
  const unread = { ...selection, span: { ...selection.span } };
  if (after) unread.span.start = after.start + (after.name === undefined ? 1 : 0);
  const sums = grid.overlaps ? new SlidingSums(selection.places) : plainSums(selection.places, grid.rollsUp);
  const measures = blankMeasures(shownMeasures(question));
  let last: RowKey | undefined;
  let rows = 0;
  let windowsSeen = 0;
  for await (const window of rollUp(viewsOf(unread, limit + 1), unread, sums)) {
    const { start, end, state, revision, updatedAtMs } = window;
    const given = start === after?.start ? after.name : undefined;
    const places = (state === (question.state ?? state) ? sums.places() : [])
      .filter((place) => given === undefined || compareCodePoints(names[place], given) > 0)
      .sort(byName);
    const write = await writer({
      windowStart: formatTime(start),
      windowEnd: formatTime(end),
      ...rowName(question, ''),
      ...measures,
      state,
      revision,
      updatedAt: new Date(updatedAtMs).toISOString(),
    });
    for (const place of places) {
      if (last && rows === limit) return cursorOf(selection, last);
      write(names[place], sums.totalsAt(place));
      last = { start, place, name: names[place] };
      rows++;
    }
    if (Math.max(++windowsSeen, window.partsSeen) > limits.windows)
      return cursorOf(selection, { start, place: names.length });
  }
  return null;
}

export async function statsPage(stored: WindowSource, question: Question, limits?: Limits): Promise<StatsReply> {
  const rows: StatsRow[] = [];
  const column = nameColumnOf(question);
  const measures = shownMeasures(question);
  const writer: RowWriter = (blank) => {
    // As with `blankMeasures`, an object that was parsed is the quickest to copy.
    const parsed = JSON.parse(JSON.stringify(blank)) as StatsRow;
    return (name, totals) => {
      const row = { ...parsed };
      if (column) row[column] = name;
      rows.push(fillMeasures(row, totals, measures));
    };
  };
  return { rows, next: await writeStats(stored, question, writer, limits) };
}
