import { compareCodePoints } from '../../domain/geo/locator.js';
import { blankMeasures, fillMeasures, type Totals } from '../../domain/totals/totals.js';
import type { Place } from '../../domain/trip/records.js';
import type { StatsReply, StatsRow } from './api/replies.js';
import { nameColumnOf, rowName, shownMeasures } from './columns.js';
import { writeCursor } from './cursor.js';
import { grouped } from './groups/grouped.js';
import { isByPlace } from './groups/grouping.js';
import { PAGE_ROWS, type Question } from './question.js';
import { rollUp } from './roll-up.js';
import { select, type RowKey } from './selection.js';
import { listRange } from './sum-range.js';
import { edgesOf, type WindowSource } from './window-source.js';

/** Is given the rows of one window: what they share, and each one's name and totals. */
type WindowWriter = (
  shared: Pick<StatsRow, 'windowStart' | 'windowEnd' | 'state' | 'revision' | 'updatedAt'>,
  rows: [name: string, totals: Totals][],
) => void | Promise<void>;

/** Writes one page of statistics, and gives its `next`. It ends early when a filter lets few rows through. */
export async function writeStats(
  stored: WindowSource,
  question: Question,
  write: WindowWriter,
): Promise<string | null> {
  const selection = await select(grouped(stored, question), question);
  const { source, span, places, after } = selection;
  // The whole range is held to the limits of single trips, so that no later page is refused.
  if (source.admit) await listRange(source, span);

  const { names } = source;
  const byName = (a: Place, b: Place): number =>
    isByPlace(question) ? a - b : compareCodePoints(names[a], names[b]);
  let left = question.limit ?? PAGE_ROWS.usual;
  let last: RowKey | undefined;
  for await (const window of rollUp(
    selection,
    Math.ceil((left + 1) / ((places ?? names).length || 1)),
    true,
  )) {
    const { start, state, revision, pickups } = window;
    const given = start === after?.start ? after.name : undefined;
    const due = (window.isKept ? (places ?? [...pickups.keys()]) : [])
      .filter(
        (place) => pickups.has(place) && (given === undefined || compareCodePoints(names[place], given) > 0),
      )
      .sort(byName);
    const rows = due
      .slice(0, left)
      .map((place): [string, Totals] => [names[place], pickups.get(place) as Totals]);
    await write(
      { ...edgesOf(window), state, revision, updatedAt: new Date(window.updatedAtMs).toISOString() },
      rows,
    );
    if (rows.length > 0) last = { start, name: rows[rows.length - 1][0] };
    if (last && due.length > left) return writeCursor(question, span, last);
    if (window.endsPage) return writeCursor(question, span, { start });
    left -= rows.length;
  }
  return null;
}

export async function statsPage(stored: WindowSource, question: Question): Promise<StatsReply> {
  const rows: StatsRow[] = [];
  const column = nameColumnOf(question);
  const measures = shownMeasures(question);
  const blanks = { ...rowName(question, ''), ...blankMeasures(measures) };
  const write: WindowWriter = ({ windowStart, windowEnd, ...progress }, own) => {
    // As with `blankMeasures`, an object that was parsed is the quickest to copy.
    const blank = JSON.parse(JSON.stringify({ windowStart, windowEnd, ...blanks, ...progress })) as StatsRow;
    for (const [name, totals] of own) {
      const row = { ...blank };
      if (column) row[column] = name;
      rows.push(fillMeasures(row, totals, measures));
    }
  };
  return { rows, next: await writeStats(stored, question, write) };
}
