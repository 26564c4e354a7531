import { utcFormat } from 'd3';
import { changeOf, changeText } from '../changes.js';
import type { Month } from '../data/detail.js';
import type { Scene } from '../data/scene.js';
import { element } from '../dom.js';
import { MEASURES, shown, type MeasureName } from '../measures.js';
import { filterWords } from '../time/week.js';
import type { Choose } from '../view/view.js';
import { action, drawList, type Cell, type Heading, type Line } from './list.js';

/** Each month against the one before it, newest first. A click puts that comparison on the map. */
export function drawMonths({ view, calendar }: Scene, months: Month[], choose: Choose): Heading {
  const measures = [...new Set<MeasureName>(['rides', view.measure])];
  const rows = months.map(({ from, to, figures, whole, even }): Line => {
    const name = utcFormat('%b %Y')(new Date(calendar.wall(from))) + (whole ? '' : ', in part');
    const cells = measures.flatMap((measure): Cell[] => {
      if (!figures) return ['–', ''];
      // A total for part of a month says nothing beside one for a whole month.
      const telling = even || !MEASURES[measure].additive;
      const text = telling ? changeText(figures, measure) : '';
      return [shown(figures, measure), element('span', `aside ${changeOf(figures, measure) ?? ''}`, text)];
    });
    const chosen = view.range?.from === from && view.range.to === to;
    return {
      cells: [action(name, () => choose({ range: { from, to }, compare: '1mo' })), ...cells],
      mark: chosen ? 'chosen' : undefined,
    };
  });
  drawList(['Month', ...measures.flatMap((name) => [MEASURES[name].title, 'Change'])], rows.reverse(), [1]);
  return {
    title: `Month by month in ${view.place ?? 'the whole city'} ${filterWords(view)}`.trim(),
    note:
      months.length > 1
        ? '▲ and ▼ are beyond noise; for rides they allow for the length of a month. Choose a month to see its changes on the map.'
        : 'The data covers one month, so there is none to compare it with.',
  };
}
