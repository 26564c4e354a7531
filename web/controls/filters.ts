import { capitalized } from '../../src/domain/words.js';
import { COMPARISONS, type Comparison } from '../changes.js';
import type { Scene } from '../data/scene.js';
import { byId, onClick, setMenu, setOffer } from '../dom.js';
import { WEEKDAYS, cycleOf, daysWords, hoursWords, isFiltered, weeksAround } from '../time/week.js';
import { NO_CODES, codesWords } from '../view/codes.js';
import { choose, chosenView } from '../view/view-state.js';
import type { View } from '../view/view.js';

const MENUS = {
  days: { none: 'Every day', values: ['mon-fri', 'sat-sun', ...WEEKDAYS], words: daysWords },
  hours: { none: 'All hours', values: ['6-10', '10-14', '14-18', '18-22', '22-2', '2-6'], words: hoursWords },
  compare: {
    none: 'No comparison',
    values: Object.keys(COMPARISONS),
    words: (by: string) => `against ${COMPARISONS[by as Comparison]}`,
  },
};

/** A longer range, if the chosen one is too short to hold a filter's days or hours. */
function roomFor(filter: Partial<View>, { data, calendar }: Scene): Partial<View> {
  const { range, span } = chosenView;
  if (((range ? calendar.spanOf(range) : span) ?? Infinity) >= cycleOf(filter)) return {};
  return { span: undefined, range: range && weeksAround(range, data.main, calendar) };
}

/** The menus for days, hours, and the earlier time to compare with. */
export function drawFilters(scene: Scene): void {
  for (const name of ['days', 'hours', 'compare'] as const) {
    const { none, values, words } = MENUS[name];
    const textOf = (value: string): string => (value ? capitalized(words(value)) : none);
    const menu = setMenu(name, ['', ...values], chosenView[name] ?? '', textOf);
    menu.onchange = () => {
      const change = { [name]: menu.value || undefined };
      choose({ ...change, ...roomFor(change, scene) });
    };
  }
  byId('filter-clear').hidden = !isFiltered(chosenView);
  onClick('filter-clear', () => {
    byId('days').focus();
    choose({ days: undefined, hours: undefined });
  });
  const kept = codesWords(chosenView);
  const clear = (): void => {
    byId('measure').focus();
    choose(NO_CODES);
  };
  setOffer('codes', kept && `Only trips ${kept}.`, ['Show all trips', clear]);
}
