import { max, min, scaleLinear, select } from 'd3';
import { hasInterval, intervalOf } from '../../src/domain/totals/noise.js';
import { capitalized } from '../../src/domain/words.js';
import { changeAside, changeText } from '../changes.js';
import type { RankingRow } from '../data/replies.js';
import type { Scene } from '../data/scene.js';
import { byId, element, setText } from '../dom.js';
import { pointAt } from '../map/map.js';
import type { Shades } from '../map/shades.js';
import {
  MEASURES,
  count,
  intervalWords,
  leastForRank,
  sampleOf,
  shown,
  type MeasureName,
} from '../measures.js';
import { matches } from '../search.js';
import { isRepeat } from '../view/press.js';
import type { View } from '../view/view.js';
import { revealPlace } from './place.js';

const LEADERS = 10;

const MOVES: Record<string, number | undefined> = {
  ArrowUp: -1,
  ArrowDown: 1,
  Home: -Infinity,
  End: Infinity,
};

/** The rows that the table lists. A least that the reader has set leaves off the places under it, but the chosen one. */
export function listedRows({ rows, view }: Scene): RankingRow[] {
  const isEnough = (row: RankingRow): boolean =>
    sampleOf(row, view.measure).rides >= (view.minRides ?? 0) || row.neighborhood === view.place;
  return rows.filter((row) => isEnough(row) && matches(row.neighborhood, view.search ?? ''));
}

function noteOf({ view, ranking, ranked }: Scene): string {
  if (view.compare) return '▲ and ▼ are beyond noise, and come first.';
  if (!ranked.some((row) => intervalOf(row, view.measure))) return '';
  return `Lines span the 95% interval.${ranking.verdict?.level.length ? ' = could be the best.' : ''}`;
}

function emptyWords({ view, ranking }: Scene): string {
  const enough = view.minRides === undefined ? 'rides' : leastForRank(ranking);
  if (view.search?.trim()) return `No neighborhood with ${enough} in this range matches “${view.search}”.`;
  return `No neighborhood has ${enough} in this range.`;
}

/** A row's marks: a bar from 0, or for a measure with an interval, a line and a dot. `x` gives a percentage. */
function marksOf(row: RankingRow, measure: MeasureName, x: (value: number) => number): HTMLElement[] {
  const value = row[measure];
  if (row.rank === null || value === null) return [];
  const [low, high] = hasInterval(measure) ? (intervalOf(row, measure) ?? [value, value]) : [0, value];
  const line = element('i', '');
  const dot = element('b', '');
  line.style.left = `${x(low)}%`;
  line.style.width = `${Math.max(0, x(high) - x(low))}%`;
  dot.style.left = `${x(value)}%`;
  return hasInterval(measure) ? [line, dot] : [line];
}

/** Lets a line break after a slash, and so not within a word. */
const breakable = (name: string): (Node | string)[] =>
  name.split(/(?<=\/)/).flatMap((part, at) => (at > 0 ? [element('wbr', ''), part] : [part]));

function emptyRow(name: string): HTMLElement {
  const heading = element('th', '', element('button', '', ...breakable(name)));
  heading.setAttribute('scope', 'row');
  return element('tr', '', element('td', 'rank'), heading, element('td', 'rides'), element('td', 'value'));
}

const table = byId<HTMLTableElement>('ranking');
const body = table.tBodies[0];
const scroller = byId('ranking-scroll');
let drawn: View | undefined;

body.addEventListener('keydown', (event) => {
  const move = MOVES[event.key];
  if (move === undefined) return;
  event.preventDefault();
  const buttons = [...body.querySelectorAll('button')];
  const next = buttons.findIndex((button) => button === event.target) + move;
  buttons[Math.min(Math.max(next, 0), buttons.length - 1)].focus();
});

/** Scrolls the table, but not the page, to the chosen row. */
function revealChosen(): void {
  const row = body.querySelector<HTMLElement>('.chosen');
  if (!row) return;
  const top = row.offsetTop - scroller.scrollTop;
  if (top < row.offsetHeight || top > scroller.clientHeight - row.offsetHeight)
    scroller.scrollTop = row.offsetTop - scroller.clientHeight / 2;
}

/** The table beside the map. */
export function drawRanking(scene: Scene, shades: Shades): void {
  const { view, ranked, ranking } = scene;
  const { measure, place } = view;
  const level = new Set(ranking.verdict?.level.map((each) => each.neighborhood));
  const rows = listedRows(scene);
  const asideOf = (row: RankingRow): string => (view.compare ? changeText(row, measure) : '');
  const asideLetters = max(rows, (row) => asideOf(row).length) ?? 0;
  // The wide intervals of small places far down the list must not squeeze the leaders' into dots.
  const ends = ranked.flatMap((row, at) => (at < LEADERS && intervalOf(row, measure)) || [row[measure] ?? 0]);
  const x = scaleLinear([hasInterval(measure) ? (min(ends) ?? 0) : 0, max(ends) || 1], [0, 100]).clamp(true);
  // The table is one stop for the Tab key; the arrow keys move within it.
  const stop = rows.find((row) => row.neighborhood === place) ?? rows.at(0);
  const focused = document.activeElement;
  const lines = select(body)
    .selectAll<HTMLElement, RankingRow>('tr')
    .data(rows, (row) => row.neighborhood)
    .join((enter) => enter.append((row) => emptyRow(row.neighborhood)))
    .classed('unranked', (row) => row.rank === null)
    .classed('level', (row) => level.has(row.neighborhood))
    .classed('chosen', (row) => row.neighborhood === place)
    .classed('subject', (row) => row.neighborhood === scene.subject?.name)
    .on('click', (event: MouseEvent, row) => {
      if (!isRepeat(event)) revealPlace(row.neighborhood === place ? undefined : row.neighborhood);
    })
    .on('pointerenter focusin', (_, row) => pointAt(row.neighborhood))
    .on('pointerleave focusout', () => pointAt(undefined));
  lines.select('.rank').text((row) => row.rank ?? '–');
  lines.select('.rides').text((row) => count(sampleOf(row, measure).rides));
  lines.select<HTMLElement>('.value').each((row, at, cells) => {
    const track = element('span', `track ${shades.classOf(row)}`, ...marksOf(row, measure, x));
    track.title = intervalWords(row, measure);
    const value = element('span', 'number', shown(row, measure));
    cells[at].replaceChildren(track, value, changeAside(row, measure, asideOf(row)));
  });
  lines
    .select('button')
    .attr('aria-pressed', (row) => row.neighborhood === place)
    .attr('tabindex', (row) => (row === stop ? 0 : -1));
  // A row that changes its position loses the focus.
  if (focused instanceof HTMLElement && body.contains(focused)) focused.focus({ preventScroll: true });
  if (measure !== drawn?.measure) scroller.scrollTop = 0;
  if (measure !== drawn?.measure || place !== drawn.place) revealChosen();
  drawn = view;

  setText('ranking-empty', rows.length > 0 ? '' : emptyWords(scene));
  setText('rides-title', capitalized(`${sampleOf(ranking.total, measure).noun}s`));
  setText('value-title', MEASURES[measure].title);
  setText('ranking-note', noteOf(scene));
  table.classList.toggle('with-asides', asideLetters > 0);
  table.classList.toggle('with-intervals', hasInterval(measure));
  table.dataset.measure = measure;
  // Figures get equal room, so that their bars line up.
  table.style.setProperty('--letters', String(max(rows, (row) => shown(row, measure).length) ?? 0));
  table.style.setProperty('--aside-letters', String(asideLetters));
}
