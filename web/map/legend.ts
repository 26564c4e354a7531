import { range } from 'd3';
import { CHANGE_WORDS, changeOf, totalOf } from '../changes.js';
import type { Basis } from '../data/basis.js';
import { byId, element } from '../dom.js';
import { MEASURES, leastForRank } from '../measures.js';
import type { Shades } from './shades.js';

export const key = (className: string, text: string): HTMLElement =>
  element('span', 'key', element('i', className), text);

export function ramp(shades: Shades): HTMLElement {
  // With their zero cents, or a currency's letters, the figures of fares would touch.
  const breaks = shades.breaks.map((value) =>
    MEASURES[shades.measure].format(value).replace(/\.00$|\p{L}+\s/gu, ''),
  );
  const steps = range(breaks.length + 1).map((i) =>
    element('span', shades.classAt(i), i > 0 ? element('span', '', breaks[i - 1]) : ''),
  );
  return element('div', 'ramp', ...steps);
}

export function drawLegend({ view, ranking, ranked }: Basis, shades: Shades): void {
  const keys = (...some: (Node | string)[]): Node => element('div', '', ...some);
  if (view.compare && changeOf(totalOf(ranking), view.measure) !== undefined) {
    const [up, down, level] = Object.entries(CHANGE_WORDS).map(([name, words]) =>
      key(`change-${name}`, words),
    );
    return byId('legend').replaceChildren(keys(up, down), keys(level, key('few-rides', 'Cannot be told')));
  }
  const few = key('few-rides', ranking.minRides > 1 ? `Under ${leastForRank(ranking)}` : 'No figure');
  byId('legend').replaceChildren(
    ranked.length > 0 ? ramp(shades) : '',
    keys(view.measure === 'rides' && ranking.minRides <= 1 ? '' : few, key('no-rides', 'No rides')),
  );
}
