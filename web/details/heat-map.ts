// The week's grid. A click sets the filter to a cell, and a drag, or Shift with the arrows, to a block.
import { range as upTo, sort } from 'd3';
import { byId, element } from '../dom.js';
import { DAY_NAMES, WEEKDAYS, hourTest, hoursWords, isFiltered, type Filter } from '../time/week.js';
import { hideTooltip, showTooltip } from '../tooltip.js';
import { isRepeat } from '../view/press.js';
import { choose } from '../view/view-state.js';
import type { View } from '../view/view.js';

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
export const cellWords = (at: number): string =>
  `${DAY_NAMES[dayOf(at)]}, ${hoursWords(`${at % 24}-${(at % 24) + 1}`)}`;

/** The days and hours of the block between two cells. */
function blockOf(...corners: [number, number]): Filter {
  const [first, last] = sort(corners.map(dayOf));
  const [from, through] = sort(corners.map((at) => at % 24));
  return {
    days: last - first === 6 ? undefined : [...new Set([WEEKDAYS[first], WEEKDAYS[last]])].join('-'),
    hours: through - from === 23 ? undefined : `${from}-${through + 1}`,
  };
}

const grid = byId('heat-map');
const cells = upTo(168).map(() => element('td', ''));

/** The view that the cells were drawn for, and what else is chosen with a block of them. */
let drawn: { view: Filter; along: Partial<View> } | undefined;
let cursor = 0;
/** Where the block that is being marked began. */
let anchor: number | undefined;

function layOut(): void {
  const heading = (text: string, span = 1): HTMLElement =>
    Object.assign(element('th', '', text), { colSpan: span });
  const days = DAY_NAMES.map((name) => heading(name.slice(0, 3)));
  const hours = upTo(0, 24, upright.matches ? 1 : 6).map((hour) =>
    heading(hoursWords(String(hour)), upright.matches ? 1 : 6),
  );
  const rows = upright.matches
    ? hours.map((title, hour) => [title, ...cells.filter((_, at) => at % 24 === hour)])
    : days.map((title, day) => [title, ...cells.filter((_, at) => dayOf(at) === day)]);
  const corner = element('th', '', element('span', 'unseen', upright.matches ? 'Hour' : 'Day'));
  const head = [corner, ...(upright.matches ? days : hours)];
  grid.replaceChildren(...[head, ...rows].map((cells) => element('tr', '', ...cells)));
}

function cellAt({ clientX, clientY }: PointerEvent): number | undefined {
  const at = cells.indexOf(document.elementFromPoint(clientX, clientY) as HTMLElement);
  return at < 0 ? undefined : at;
}

/** Shows the block that is being marked, or else the filter of the view. */
function mark(to: number, from?: number): void {
  cursor = to;
  anchor = from;
  const filter = from === undefined ? (drawn?.view ?? {}) : blockOf(from, to);
  const keeps = hourTest(filter);
  for (const [at, cell] of cells.entries()) {
    cell.ariaSelected = String(isFiltered(filter) && keeps(at));
    cell.tabIndex = at === cursor ? 0 : -1;
  }
}

/** Choosing what is already chosen lifts the filter. */
function pick(): void {
  const block = blockOf(anchor ?? cursor, cursor);
  const again = block.days === drawn?.view.days && block.hours === drawn?.view.hours;
  anchor = undefined;
  choose(again ? { days: undefined, hours: undefined } : { ...block, ...drawn?.along });
}

/** `looks` gives the class and the words of a cell. */
export function drawHeatMap(
  view: Filter,
  along: Partial<View>,
  looks: (at: number) => [string, string],
): void {
  drawn = { view, along };
  for (const [at, cell] of cells.entries()) {
    const [shade, words] = looks(at);
    cell.className = shade;
    cell.ariaLabel = `${cellWords(at)}; ${words}`;
  }
  mark(cursor, anchor);
}

layOut();
upright.addEventListener('change', layOut);
grid.addEventListener('keydown', (event) => {
  const move = MOVES[event.key];
  if (event.altKey || (!move && event.key !== 'Enter' && event.key !== ' ')) return;
  event.preventDefault();
  if (!move) return pick();
  const [days, hours] = upright.matches ? move.toReversed() : move;
  const next = within(dayOf(cursor) + days, 6) * 24 + within((cursor % 24) + hours, 23);
  mark(next, event.shiftKey ? (anchor ?? cursor) : undefined);
  cells[next].focus();
});
grid.addEventListener('pointerdown', (event) => {
  const at = cellAt(event);
  if (event.button !== 0 || at === undefined) return;
  grid.setPointerCapture(event.pointerId);
  mark(at, at);
});
grid.addEventListener('pointermove', (event) => {
  const at = cellAt(event);
  if (at !== undefined && anchor !== undefined && event.buttons > 0) mark(at, anchor);
  if (at === undefined || event.pointerType === 'touch') return hideTooltip();
  const [title, ...lines] = (cells[at].ariaLabel ?? '').split('; ');
  showTooltip(event, title, ...lines);
});
// A finger that has moved sends no click, so a drag ends with the press.
grid.addEventListener('pointerup', () => (anchor ?? cursor) !== cursor && pick());
grid.addEventListener('click', (event) => {
  if (isRepeat(event)) mark(cursor);
  else if (anchor !== undefined) pick();
});
// The browser has taken the touch over, to scroll the page.
grid.addEventListener('pointercancel', () => mark(cursor));
grid.addEventListener('pointerleave', hideTooltip);
