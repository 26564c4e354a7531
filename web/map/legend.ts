import { range } from 'd3';
import { CHANGE_WORDS, changeOf, totalOf } from '../changes.js';
import type { Basis } from '../data/basis.js';
import { byId, element } from '../dom.js';
import { MEASURES, leastForRank } from '../measures.js';
import type { Shades } from './shades.js';

const key = (className: string, text: string): Node => element('span', 'key', element('i', className), text);

const keys = (...some: (Node | string)[]): Node => element('div', '', ...some);

function ramp(shades: Shades): HTMLElement {
  // With their zero cents, or a currency's letters, the figures of fares would touch.
  const breaks = shades.breaks.map((value) =>
    MEASURES[shades.measure].format(value).replace(/\.00$|\p{L}+\s/gu, ''),
  );
  const steps = range(breaks.length + 1).map((i) =>
    element('span', shades.classAt(i), i > 0 ? element('span', '', breaks[i - 1]) : ''),
  );
  return element('div', 'ramp', ...steps);
}

/** The shades, if any figure has one, and then the key to what has `few` rides or none. */
export const legendOf = (shades: Shades | false, few: string | false): (Node | string)[] => [
  shades ? ramp(shades) : '',
  keys(few ? key('few-rides', few) : '', key('no-rides', 'No rides')),
];

export function drawLegend({ view, ranking, ranked }: Basis, shades: Shades): void {
  if (view.compare && changeOf(totalOf(ranking), view.measure) !== undefined) {
    const [up, down, level] = Object.entries(CHANGE_WORDS).map(([name, words]) =>
      key(`change-${name}`, words),
    );
    return byId('legend').replaceChildren(keys(up, down), keys(level, key('few-rides', 'Cannot be told')));
  }
  const few =
    ranking.minRides > 1 ? `Under ${leastForRank(ranking)}` : view.measure !== 'rides' && 'No figure';
  byId('legend').replaceChildren(...legendOf(ranked.length > 0 && shades, few));
}
