import { utcFormat } from 'd3';
import { changeAside, totalOf } from '../changes.js';
import { questionOf } from '../data/answers.js';
import type { Basis } from '../data/basis.js';
import type { RankingReply } from '../data/replies.js';
import { MEASURES, shown, type MeasureName } from '../measures.js';
import { DAY, holds, hull } from '../time/calendar.js';
import { filterWords } from '../time/week.js';
import { closedPart } from '../view/view-range.js';
import { choose } from '../view/view-state.js';
import { action, listOf, type Cell, type Detail, type Line } from './list.js';

const MOST_MONTHS = 12;

/** Each month against the one before it, newest first. A click puts that comparison on the map. */
export async function monthsPanel({ answers, view, calendar, data }: Basis): Promise<Detail> {
  const measures = [...new Set<MeasureName>(['rides', view.measure])];
  const main = closedPart(data.main, data) ?? data.main;
  // A day's first and last hours may well have no ride.
  const covered = {
    from: calendar.windowAt(main.from, DAY).from,
    to: Math.min(calendar.windowAt(main.to - 1, DAY).to, data.openFrom),
  };
  const lines: Line[] = [];
  for (let to = main.to; to > main.from && lines.length < MOST_MONTHS; to = calendar.monthAt(to - 1).from) {
    const month = calendar.monthAt(to - 1);
    const question = questionOf(calendar.snap(closedPart(month, data) ?? month), view);
    const ranking = await answers.json<RankingReply>('ranking', { ...question, compare: '1mo', limit: 1 });
    const figures = view.place === undefined ? totalOf(ranking) : ranking.rows.at(0);
    // A total for part of a month says nothing beside one for a whole month.
    const areWhole = holds(covered, hull(month, calendar.monthAt(month.from - 1)));
    const cells = measures.flatMap((measure): Cell[] => {
      if (!figures) return ['–', ''];
      const telling = areWhole || !MEASURES[measure].additive;
      return [shown(figures, measure), telling ? changeAside(figures, measure) : ''];
    });
    const name =
      utcFormat('%b %Y')(new Date(calendar.wall(month.from))) + (holds(covered, month) ? '' : ', in part');
    lines.push({
      cells: [action(name, () => choose({ range: month, compare: '1mo' })), ...cells],
      mark: view.range?.from === month.from && view.range.to === month.to && 'chosen',
    });
  }
  return {
    title: `Month by month in ${view.place ?? 'the whole city'} ${filterWords(view)}`.trim(),
    note:
      lines.length > 1
        ? '▲ and ▼ are beyond noise; for rides they allow for the length of a month. Choose a month to see its changes on the map.'
        : 'The data covers one month, so there is none to compare it with.',
    list: listOf(['Month', ...measures.flatMap((name) => [MEASURES[name].title, 'Change'])], lines),
  };
}
