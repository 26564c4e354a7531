import { changeOf, changeText, totalOf, type Compared } from '../changes.js';
import { groupMedians, type Groups } from '../data/detail.js';
import type { Scene } from '../data/scene.js';
import { element } from '../dom.js';
import { hasInterval } from '../../src/domain/totals/noise.js';
import { MEASURES, intervalWords, shown, type MeasureName } from '../measures.js';
import { filterWords } from '../time/week.js';
import { whenWords } from '../time/words.js';
import { CODES, codeWords } from '../view/codes.js';
import type { Choose } from '../view/view.js';
import { action, drawList, type Cell, type Heading, type Line } from './list.js';

/** Vendors and payment types side by side, over the whole fleet. A click keeps the page to one of them. */
export function drawGroups({ view, range, calendar }: Scene, groups: Groups, choose: Choose): Heading {
  const measures = [...new Set<MeasureName>(['rides', view.measure, ...groupMedians()])];
  const columns = measures.flatMap((measure) => {
    const own: [heading: string, cell: (row: Compared) => Cell][] = [
      [MEASURES[measure].title, (row) => shown(row, measure)],
    ];
    if (hasInterval(measure)) own.push(['Likely', (row) => intervalWords(row, measure)]);
    if (view.compare && (measure === 'rides' || measure === view.measure))
      own.push([
        'Change',
        (row) => element('span', `aside ${changeOf(row, measure) ?? ''}`, changeText(row, measure)),
      ]);
    return own;
  });
  const cellsOf = (row: Compared): Cell[] => columns.map(([, cell]) => cell(row));
  const lines = CODES.flatMap((field) =>
    groups[field].rows.map((row): Line => {
      const chosen = row[field] === view[field];
      const toggle = (): void => choose({ [field]: chosen ? undefined : row[field] });
      return {
        cells: [action(codeWords(field, row[field] ?? ''), toggle), ...cellsOf(row)],
        mark: chosen ? 'chosen' : undefined,
      };
    }),
  );
  const fleet = { cells: ['The whole fleet', ...cellsOf(totalOf(groups.vendor))] };
  drawList(['Trips of', ...columns.map(([heading]) => heading)], lines, [1], [fleet]);
  const when = whenWords(range, calendar, filterWords({ days: view.days, hours: view.hours }));
  return {
    title: `Vendors and payment types in ${view.place ?? 'the whole city'}`,
    note:
      lines.length > 0
        ? `All trips that began ${when}. Choose a row to see only its trips on the map.`
        : `No trips ${when}.`,
  };
}
