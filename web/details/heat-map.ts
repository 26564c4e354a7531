import { greatest, range as upTo } from 'd3';
import { perDate } from '../../src/domain/totals/per-date.js';
import type { ProfileReply, ProfileRow } from '../data/replies.js';
import type { Scene } from '../data/scene.js';
import { byId, element } from '../dom.js';
import { key, ramp } from '../map/legend.js';
import { Shades } from '../map/shades.js';
import { FIRM_RIDES, MEASURES, basisWords, counted, lackWords, sampleOf, shown } from '../measures.js';
import { holds, type Range } from '../time/calendar.js';
import { DAY_NAMES, WEEKDAYS, hourTest, hoursWords, isFiltered, type Filter } from '../time/week.js';
import { rangeWords } from '../time/words.js';
import { hideTooltip, showTooltip } from '../tooltip.js';
import { isRepeat } from '../view/press.js';
import type { Choose, View } from '../view/view.js';
import type { Heading } from './list.js';

/** On a narrow screen the days run across and the hours down, so that a finger can hit a cell. */
const upright = matchMedia('(width < 46.25em)');

const MOVES: Record<string, [down: number, across: number] | undefined> = {
  ArrowUp: [-1, 0],
  ArrowDown: [1, 0],
  ArrowLeft: [0, -1],
  ArrowRight: [0, 1],
  Home: [0, -24],
  End: [0, 24],
};

// A cell is known by its hour of the week, from 0 to 167.
const dayOf = (at: number): number => Math.floor(at / 24);
const within = (value: number, most: number): number => Math.min(Math.max(value, 0), most);
const cellWords = (at: number): string =>
  `${DAY_NAMES[dayOf(at)]}, ${hoursWords(`${at % 24}-${(at % 24) + 1}`)}`;

/** The days and hours of the block between two cells. */
function blockOf(...corners: [number, number]): Filter {
  const days = corners.map(dayOf);
  const hours = corners.map((at) => at % 24);
  const first = Math.min(...days);
  const last = Math.max(...days);
  const from = Math.min(...hours);
  const to = Math.max(...hours) + 1;
  return {
    days: last - first === 6 ? undefined : [...new Set([WEEKDAYS[first], WEEKDAYS[last]])].join('-'),
    hours: to - from === 24 ? undefined : `${from}-${to}`,
  };
}

/** The week, day by hour. A click sets the filter to a cell, and a drag, or Shift with the arrows, to a block. */
export class HeatMap {
  private readonly grid = byId('heat-map');
  private readonly cells = upTo(168).map(() => element('td', ''));
  private scene: Scene | undefined;
  /** The range that the cells were summed over. */
  private range: Range | undefined;
  private cursor = 0;
  /** Where the block that is being marked began. */
  private anchor: number | undefined;

  constructor(private readonly choose: Choose) {
    this.layOut();
    upright.addEventListener('change', () => this.layOut());
    this.grid.addEventListener('keydown', (event) => this.press(event));
    this.grid.addEventListener('pointerdown', (event) => {
      const at = this.cellAt(event);
      if (event.button !== 0 || at === undefined) return;
      this.grid.setPointerCapture(event.pointerId);
      this.mark(at, at);
    });
    this.grid.addEventListener('pointermove', (event) => {
      const at = this.cellAt(event);
      if (at !== undefined && this.anchor !== undefined && event.buttons > 0) this.mark(at, this.anchor);
      if (at === undefined || event.pointerType === 'touch') return hideTooltip();
      const [title, ...lines] = (this.cells[at].ariaLabel ?? '').split('; ');
      showTooltip(event, title, ...lines);
    });
    // A finger that has moved sends no click, so a drag ends with the press.
    this.grid.addEventListener(
      'pointerup',
      () => (this.anchor ?? this.cursor) !== this.cursor && this.pick(),
    );
    this.grid.addEventListener('click', (event) => {
      if (isRepeat(event)) this.mark(this.cursor);
      else if (this.anchor !== undefined) this.pick();
    });
    // The browser has taken the touch over, to scroll the page.
    this.grid.addEventListener('pointercancel', () => this.mark(this.cursor));
    this.grid.addEventListener('pointerleave', hideTooltip);
  }

  draw(scene: Scene, profile: ProfileReply, range: Range): Heading {
    const { view, calendar } = (this.scene = scene);
    const { measure } = view;
    this.range = range;
    const { title, additive } = MEASURES[measure];
    const rows = profile.rows.map((row) => ({
      ...row,
      [measure]: perDate(row, measure),
      basis: additive
        ? `${shown(row, measure)} in all, on ${counted(row.dates, 'date')}`
        : `On ${basisWords(row, measure)}`,
      rank: row[measure] !== null && (additive || sampleOf(row, measure).rides >= FIRM_RIDES) ? 1 : null,
    }));
    const firm = rows.filter(({ rank }) => rank !== null);
    const shades = new Shades(firm, measure);
    const hourOf = ({ day, hour }: ProfileRow): number => WEEKDAYS.indexOf(day) * 24 + hour;
    const byHour = new Map(rows.map((row) => [hourOf(row), row]));
    const what = additive ? `${title} in a mean hour` : title;
    for (const [at, cell] of this.cells.entries()) {
      const row = byHour.get(at);
      const figures = row ? `${what}: ${shown(row, measure)}; ${row.basis}` : 'No rides';
      cell.className = shades.classOf(row);
      cell.ariaLabel = `${cellWords(at)}; ${figures}`;
    }
    byId('week-legend').replaceChildren(
      firm.length > 0 ? ramp(shades) : '',
      element('div', '', additive ? '' : key('few-rides', 'Too few rides'), key('no-rides', 'No rides')),
    );
    this.mark(this.cursor, this.anchor);
    const best = profile.openWindows > 0 ? undefined : greatest(firm, (row) => row[measure]);
    const finding = best
      ? `Highest: ${cellWords(hourOf(best))}, at ${shown(best, measure)}.`
      : profile.total.rides > 0 && profile.total[measure] === null
        ? lackWords(profile.total)
        : profile.openWindows > 0
          ? 'These windows are still filling.'
          : 'No hour has enough rides.';
    return {
      title: `A week in ${view.place ?? 'the whole city'}`,
      note: `${what}, ${rangeWords(range, calendar)}. ${finding} Click an hour or drag across some, to rank by them alone.`,
    };
  }

  private layOut(): void {
    const heading = (text: string, span = 1): HTMLElement =>
      Object.assign(element('th', '', text), { colSpan: span });
    const days = DAY_NAMES.map((name) => heading(name.slice(0, 3)));
    const hours = upTo(0, 24, upright.matches ? 1 : 6).map((hour) =>
      heading(hoursWords(String(hour)), upright.matches ? 1 : 6),
    );
    const rows = upright.matches
      ? hours.map((title, hour) => [title, ...this.cells.filter((_, at) => at % 24 === hour)])
      : days.map((title, day) => [title, ...this.cells.filter((_, at) => dayOf(at) === day)]);
    const corner = element('th', '', element('span', 'unseen', upright.matches ? 'Hour' : 'Day'));
    const head = [corner, ...(upright.matches ? days : hours)];
    this.grid.replaceChildren(...[head, ...rows].map((cells) => element('tr', '', ...cells)));
  }

  private cellAt({ clientX, clientY }: PointerEvent): number | undefined {
    const at = this.cells.indexOf(document.elementFromPoint(clientX, clientY) as HTMLElement);
    return at < 0 ? undefined : at;
  }

  /** Shows the block that is being marked, or else the filter of the view. */
  private mark(cursor: number, anchor?: number): void {
    [this.cursor, this.anchor] = [cursor, anchor];
    const filter = anchor === undefined ? (this.scene?.view ?? {}) : blockOf(anchor, cursor);
    const keeps = hourTest(filter);
    for (const [at, cell] of this.cells.entries()) {
      cell.ariaSelected = String(isFiltered(filter) && keeps(at));
      cell.tabIndex = at === cursor ? 0 : -1;
    }
  }

  private press(event: KeyboardEvent): void {
    const move = MOVES[event.key];
    if (event.altKey || (!move && event.key !== 'Enter' && event.key !== ' ')) return;
    event.preventDefault();
    if (!move) return this.pick();
    const [days, hours] = upright.matches ? move.toReversed() : move;
    const next = within(dayOf(this.cursor) + days, 6) * 24 + within((this.cursor % 24) + hours, 23);
    this.mark(next, event.shiftKey ? (this.anchor ?? this.cursor) : undefined);
    this.cells[next].focus();
  }

  /** Choosing what is already chosen lifts the filter. */
  private pick(): void {
    if (!this.scene) return;
    const { view } = this.scene;
    const block = blockOf(this.anchor ?? this.cursor, this.cursor);
    const again = block.days === view.days && block.hours === view.hours;
    this.anchor = undefined;
    this.choose(again ? { days: undefined, hours: undefined } : { ...block, ...this.sameRange(this.scene) });
  }

  /** The ranking takes the range of the cells, so that it comes to the figure that was clicked. */
  private sameRange({ view, range, calendar }: Scene): Partial<View> {
    if (!this.range || (holds(range, this.range) && holds(this.range, range))) return {};
    const follows = !view.range && this.range.to === range.to;
    return {
      ...(follows ? { span: calendar.spanOf(this.range) } : { range: this.range }),
      compare: undefined,
    };
  }
}
