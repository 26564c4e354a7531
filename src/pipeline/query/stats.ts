import { compareCodePoints } from '../../domain/geo/locator.js';
import type { Place } from '../../domain/trip/records.js';
import { formatTime } from '../../domain/time/time.js';
import { SlidingTotals } from '../../domain/totals/sliding-totals.js';
import { blankMeasures, fillMeasures, type Totals } from '../../domain/totals/totals.js';
import { nameColumnOf, rowName, shownMeasures } from './columns.js';
import type { RowKey } from './cursor.js';
import { grouped } from './groups/grouped.js';
import { isByPlace } from './groups/grouping.js';
import type { WindowEntry, WindowSource, WindowView } from './window-source.js';
import { PAGE_ROWS, REQUEST_LIMITS, type Question } from './question.js';
import type { StatsReply, StatsRow } from './api/replies.js';
import { rollUp, type Rolled, type RunningSum } from './roll-up.js';
import { listWindows, readWindows } from './scan.js';
import { cursorOf, select, type Selection } from './selection.js';
import { listRange } from './sum-range.js';

interface SumsByPlace extends RunningSum<WindowView> {
  places(): Place[];
  totalsAt(place: Place): Totals;
}

/** Where each window of the answer is one stored window, there is nothing to add. */
function onePart(places: Place[] | undefined): SumsByPlace {
  let part: WindowView;
  return {
    add: (view) => void (part = view),
    subtract: () => undefined,
    clear: () => undefined,
    places: () => places?.filter((place) => part.pickups.has(place)) ?? [...part.pickups.keys()],
    totalsAt: (place) => part.pickups.get(place) as Totals,
  };
}

class PlaceSums implements SumsByPlace {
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

interface WindowRows {
  window: Rolled;
  places: Place[];
  rows: StatsRow[];
}

async function* windowRows(selection: Selection, wantedRows: number): AsyncGenerator<WindowRows> {
  const { question, source, grid, after } = selection;
  const { state } = question;
  const { names } = source;
  const measures = shownMeasures(question);
  const column = nameColumnOf(question);
  const byName = (a: Place, b: Place): number =>
    isByPlace(question) ? a - b : compareCodePoints(names[a], names[b]);
  const span = { ...selection.span };
  if (after) span.start = after.start + (after.name === undefined ? 1 : 0);
  const windows = Math.ceil(wantedRows / ((selection.places ?? names).length || 1)) + 1;
  const expected = Math.ceil(((windows - 1) * grid.hop + grid.seconds) / grid.stored.seconds);
  const unwanted = (entry: WindowEntry): boolean => !grid.rollsUp && !!state && entry.state !== state;

  async function* views(): AsyncGenerator<WindowView[]> {
    for await (const entries of listWindows(source, span, expected)) {
      if (entries.every(unwanted))
        yield entries.map((entry) => ({ ...entry, updatedAtMs: 0, pickups: new Map() }));
      else yield* readWindows(source, entries, false, selection.places);
    }
  }

  const sums = grid.rollsUp ? new PlaceSums(selection.places) : onePart(selection.places);
  const shape = {
    windowStart: '',
    windowEnd: '',
    ...rowName(question, ''),
    ...blankMeasures(measures),
    state: '',
    revision: 0,
    updatedAt: '',
  };
  // As with `blankMeasures`, an object that was parsed is the quickest to copy.
  const empty = JSON.parse(JSON.stringify(shape)) as StatsRow;
  for await (const window of rollUp(views(), { ...selection, span }, sums)) {
    const given = window.start === after?.start ? after.name : undefined;
    const found = state && window.state !== state ? [] : sums.places();
    const places = found
      .filter((place) => given === undefined || compareCodePoints(names[place], given) > 0)
      .sort(byName);
    const blank = Object.assign(
      { ...empty },
      {
        windowStart: formatTime(window.start),
        windowEnd: formatTime(window.end),
        state: window.state,
        revision: window.revision,
        updatedAt: new Date(window.updatedAtMs).toISOString(),
      },
    );
    const rows = places.map((place) => {
      const row = { ...blank };
      if (column) row[column] = names[place];
      return fillMeasures(row, sums.totalsAt(place), measures);
    });
    yield { window, places, rows };
  }
}

/** One page of statistics. It ends early, with a `next`, when a filter lets few rows through. */
export async function statsPage(
  stored: WindowSource,
  question: Question,
  limits = REQUEST_LIMITS,
): Promise<StatsReply> {
  const limit = question.limit ?? PAGE_ROWS.usual;
  const source = grouped(stored, question, limits);
  const selection = await select(source, question, limits);
  // The whole range is held to the limits of single trips, so that no later page is refused.
  if (source.admit)
    await listRange(selection.source, selection.span, { closedOnly: false, most: limits.summed });
  const page: StatsRow[] = [];
  let last: RowKey | undefined;
  let windowsSeen = 0;
  for await (const { window, places, rows } of windowRows(selection, limit + 1)) {
    for (const [at, row] of rows.entries()) {
      if (last && page.length === limit) return { rows: page, next: cursorOf(selection, last) };
      page.push(row);
      last = { start: window.start, place: places[at], name: source.names[places[at]] };
    }
    if (Math.max(++windowsSeen, window.partsSeen) > limits.windows) {
      return { rows: page, next: cursorOf(selection, { start: window.start, place: source.names.length }) };
    }
  }
  return { rows: page, next: null };
}
