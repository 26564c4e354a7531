import { COMPARISONS, type Comparison } from '../changes.js';
import type { Scene } from '../data/scene.js';
import { byId, onClick, setOffer, setOptions } from '../dom.js';
import {
  WEEKDAYS,
  cycleOf,
  daysWords,
  hoursWords,
  isFiltered,
  weeksAround,
  type Filter,
} from '../time/week.js';
import { capitalized } from '../time/words.js';
import { NO_CODES, codesWords } from '../view/codes.js';
import type { ViewState } from '../view/view-state.js';
import type { View } from '../view/view.js';

const DAYS = ['mon-fri', 'sat-sun', ...WEEKDAYS];
const HOURS = ['6-10', '10-14', '14-18', '18-22', '22-2', '2-6'];

const MENUS = {
  days: { none: 'Every day', values: DAYS, words: daysWords },
  hours: { none: 'All hours', values: HOURS, words: hoursWords },
  compare: {
    none: 'No comparison',
    values: Object.keys(COMPARISONS),
    words: (by: string) => `against ${COMPARISONS[by as Comparison]}`,
  },
};
const NAMES = Object.keys(MENUS) as (keyof typeof MENUS)[];

/** A longer range, if the chosen one is too short to hold a filter's days or hours. */
function roomFor(filter: Filter, { range, span }: View, { data, calendar }: Scene): Partial<View> {
  if (((range ? calendar.spanOf(range) : span) ?? Infinity) >= cycleOf(filter)) return {};
  return { span: undefined, range: range && weeksAround(range, data.main, calendar) };
}

/** The menus for days, hours, and the earlier time to compare with. */
export class Filters {
  private scene: Scene | undefined;

  constructor(private readonly state: ViewState) {
    for (const name of NAMES) {
      byId(name).addEventListener('change', () => {
        const change: Partial<View> = { [name]: byId<HTMLSelectElement>(name).value || undefined };
        if (this.scene) state.choose({ ...change, ...roomFor(change, state.view, this.scene) });
      });
    }
    onClick('filter-clear', () => {
      byId('days').focus();
      state.choose({ days: undefined, hours: undefined });
    });
  }

  draw(scene: Scene): void {
    const { view } = this.state;
    this.scene = scene;
    for (const name of NAMES) {
      const { none, values, words } = MENUS[name];
      const chosen = view[name] ?? '';
      const options = [...new Set(['', ...values, chosen])];
      setOptions(
        name,
        options.map((value) => [value, value ? capitalized(words(value)) : none]),
        chosen,
      );
    }
    byId('filter-clear').hidden = !isFiltered(view);
    const kept = codesWords(view);
    const clear = (): void => {
      byId('measure').focus();
      this.state.choose(NO_CODES);
    };
    setOffer('codes', kept && `Only trips ${kept}.`, ['Show all trips', clear]);
  }
}
