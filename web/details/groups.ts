import { changeAside, totalOf, type Compared } from '../changes.js';
import { hasInterval } from '../../src/domain/totals/noise.js';
import { MEASURE_NAMES } from '../../src/domain/totals/sums.js';
import { questionOf } from '../data/answers.js';
import type { Basis } from '../data/basis.js';
import type { RankingReply } from '../data/replies.js';
import { MEASURES, intervalWords, local, shown, type MeasureName } from '../measures.js';
import { filterWords } from '../time/week.js';
import { whenWords } from '../time/words.js';
import { CODES, NO_CODES, codeWords } from '../view/codes.js';
import { choose } from '../view/view-state.js';
import { action, listOf, type Cell, type Detail, type Line } from './list.js';

/** Vendors and payment types side by side, over the whole fleet. A click keeps the page to one of them. */
export async function groupsPanel({ answers, view, range, calendar }: Basis): Promise<Detail> {
  const medians = (['medianFare', 'medianSeconds', 'medianCardTipPerMile'] as const).map(local);
  const measures = [...new Set<MeasureName>(['rides', view.measure, ...medians])];
  const question = {
    // A chosen vendor or payment type is left aside, so that the others stay in the list.
    ...questionOf(range, { ...view, ...NO_CODES }),
    compare: view.compare,
    sort: 'rides',
    columns: [...MEASURE_NAMES, ...medians].join(),
  };
  // One is asked after the other, since each makes the app hold the values of every trip.
  const groups = {
    vendor: await answers.json<RankingReply>('ranking', { ...question, by: 'vendor' }),
    payment: await answers.json<RankingReply>('ranking', { ...question, by: 'payment' }),
  };
  const columns = measures.flatMap((measure) => {
    const own: [heading: string, cell: (row: Compared) => Cell][] = [
      [MEASURES[measure].title, (row) => shown(row, measure)],
    ];
    if (hasInterval(measure)) own.push(['Likely', (row) => intervalWords(row, measure)]);
    if (view.compare && (measure === 'rides' || measure === view.measure))
      own.push(['Change', (row) => changeAside(row, measure)]);
    return own;
  });
  const cellsOf = (row: Compared): Cell[] => columns.map(([, cell]) => cell(row));
  const lines = CODES.flatMap((field) =>
    groups[field].rows.map((row): Line => {
      const chosen = row[field] === view[field];
      const toggle = (): void => choose({ [field]: chosen ? undefined : row[field] });
      const name = action(codeWords(field, row[field] ?? ''), toggle);
      return { cells: [name, ...cellsOf(row)], mark: chosen && 'chosen' };
    }),
  );
  const fleet = { cells: ['The whole fleet', ...cellsOf(totalOf(groups.vendor))] };
  const when = whenWords(range, calendar, filterWords({ days: view.days, hours: view.hours }));
  return {
    title: `Vendors and payment types in ${view.place ?? 'the whole city'}`,
    note:
      lines.length > 0
        ? `All trips that began ${when}. Choose a row to see only its trips on the map.`
        : `No trips ${when}.`,
    list: listOf(['Trips of', ...columns.map(([heading]) => heading)], lines, [1], [fleet]),
  };
}
