import { element } from '../dom.js';
import type { Parameters } from '../data/api.js';
import { isRepeat } from '../view/press.js';

/** What a panel puts in the drawer. */
export interface Detail {
  title: string;
  note: string;
  /** The sections of its table, if it has one. */
  list?: Node[];
  /** Draws its figure, in the element that has the panel's name. It is called again for a new width. */
  draw?: () => void;
  /** How to download the trips that it lists. */
  trips?: { question: Parameters; isPruned: boolean };
}

export type Cell = Node | string;

export interface Line {
  cells: Cell[];
  /** `chosen` is the one that the page shows, and `uncounted` one that the figure leaves out. */
  mark?: 'chosen' | 'uncounted' | false;
}

export function action(text: string, act: () => void): HTMLElement {
  const button = element('button', 'quiet', text);
  button.addEventListener('click', (event) => isRepeat(event) || act());
  return button;
}

/** The columns from `first` to `last` hold figures, and are set to the right. */
export function listOf(
  headings: Cell[],
  lines: Line[],
  [first, last = Infinity]: number[] = [1],
  totals: Line[] = [],
): Node[] {
  const classAt = (at: number): string => (at >= first && at <= last ? 'number' : '');
  const row = (tag: string, { cells, mark }: Line): HTMLElement =>
    element('tr', mark || '', ...cells.map((cell, at) => element(tag, classAt(at), cell)));
  if (lines.length === 0) return [];
  return [
    element('thead', '', row('th', { cells: headings })),
    element('tbody', '', ...lines.map((line) => row('td', line))),
    element('tfoot', '', ...totals.map((line) => row('td', line))),
  ];
}
