import { byId, element } from '../dom.js';
import { isRepeat } from '../view/press.js';

/** The words around a panel. */
export interface Heading {
  title: string;
  note: string;
}

export type Cell = Node | string;

export interface Line {
  cells: Cell[];
  /** `chosen` is the one that the page shows, and `uncounted` one that the figure leaves out. */
  mark?: 'chosen' | 'uncounted';
}

export function action(text: string, act: () => void): HTMLElement {
  const button = element('button', 'quiet', text);
  button.addEventListener('click', (event) => isRepeat(event) || act());
  return button;
}

/** Fills the drawer's table. The columns in `figures` are set to the right. */
export function drawList(
  headings: Cell[],
  lines: Line[],
  [first, last = Infinity]: [first: number, last?: number],
  totals: Line[] = [],
): void {
  const table = byId('list');
  const row = (tag: string, { cells, mark }: Line): HTMLElement =>
    element(
      'tr',
      mark ?? '',
      ...cells.map((cell, at) => element(tag, at >= first && at <= last ? 'number' : '', cell)),
    );
  const focused = [...table.querySelectorAll('button')].findIndex((each) => each === document.activeElement);
  table.replaceChildren(
    element('thead', '', row('th', { cells: headings })),
    element('tbody', '', ...lines.map((line) => row('td', line))),
    element('tfoot', '', ...totals.map((line) => row('td', line))),
  );
  table.hidden = lines.length === 0;
  if (focused >= 0) [...table.querySelectorAll('button')].at(focused)?.focus({ preventScroll: true });
}
