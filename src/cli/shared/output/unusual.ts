import { MEASURES } from '../../../domain/totals/measures.js';
import { findingIn, inUnits } from '../../../domain/totals/metric.js';
import type { Units } from '../../../domain/trip/conventions.js';
import { WEEKS, followsCity } from '../../../domain/unusual/detect.js';
import { UNUSUAL_COLUMNS } from '../../../pipeline/query/api/csv.js';
import type { Page } from '../../../pipeline/query/api/questions.js';
import type { UnusualLatest, UnusualReply, UnusualRow } from '../../../pipeline/query/api/replies.js';
import type { Question } from '../../../pipeline/query/question.js';
import { historyNote } from '../../../pipeline/query/unusual/unusual.js';
import { counted, printable, say } from '../terminal.js';
import { measureText } from './columns.js';
import { printRows, type Format, type Looks } from './rows.js';
import { figure, left, right, type TableColumn } from './table.js';

const tableIn = (units: Units): TableColumn<UnusualRow>[] => [
  left('Window start', (row) => row.windowStart),
  left('Where', (row) => row.neighborhood ?? 'The whole city'),
  left('Measure', (row) => MEASURES[inUnits(row.measure, units)].words),
  right('Value', (row) => measureText(row.measure, findingIn(row, units).value)),
  right('Usual', (row) => measureText(row.measure, findingIn(row, units).usual)),
  right('Score', (row) => figure(row.score, 1)),
];

function rowText(row: UnusualRow, units: Units): string {
  const { measure, neighborhood, value, usual, windowStart } = { ...row, ...findingIn(row, units) };
  return `${MEASURES[measure].words} in ${neighborhood ?? 'the whole city'}, ${measureText(measure, value)} against a usual ${measureText(measure, usual)}, in the window of ${windowStart}`;
}

export function latestText({ state, weeks, last, since }: UnusualLatest, units: Units = 'mi'): string {
  if (state === 'unusual' && last) return `right now, ${rowText(last, units)}`;
  const before = last ? `; the last was ${rowText(last, units)}` : '';
  if (state === 'too-little-history')
    return `too little history to tell, with ${weeks} of ${WEEKS.least} earlier weeks${before}`;
  return last || !since ? `nothing right now${before}` : `nothing since ${since}`;
}

/** Prints every page, and then says how things stand. */
export async function printUnusual(
  format: Format,
  replies: AsyncIterable<UnusualReply>,
  _: Question,
  { units }: Looks,
): Promise<void> {
  const isRepeat = followsCity();
  let repeats = 0;
  let windows = 0;
  let lacking = 0;
  let latest = undefined as UnusualLatest | undefined;
  async function* pages(): AsyncGenerator<Page<UnusualRow>> {
    for await (const page of replies) {
      const rows = format === 'table' ? page.rows.filter((row) => !isRepeat(row)) : page.rows;
      repeats += page.rows.length - rows.length;
      windows += page.windows;
      lacking += page.tooLittleHistory;
      latest = page.latest;
      yield { rows };
    }
  }
  const count = await printRows(format, { csv: UNUSUAL_COLUMNS, table: tableIn(units) }, pages());
  const notes = [
    windows === 0 && 'No closed window matches.',
    count === 0 && windows > lacking && `Nothing is unusual in ${counted(windows - lacking, 'window')}.`,
    repeats > 0 &&
      `Not shown: ${counted(repeats, 'row')} of neighborhoods that follow the city. --format csv has them.`,
    historyNote(lacking, windows),
    latest && (latest.last ?? latest.since) && `Unusual: ${latestText(latest, units)}.`,
  ];
  for (const note of notes) if (note) say(printable(note));
}
