import { max, min, scaleLinear, select } from 'd3';
import { hasInterval } from '../../src/domain/totals/noise.js';
import { changeOf, changeText } from '../changes.js';
import type { RankingRow } from '../data/replies.js';
import type { Scene } from '../data/scene.js';
import { byId, element, setText } from '../dom.js';
import type { Shades } from '../map/shades.js';
import {
  MEASURES,
  UNKNOWN,
  count,
  intervalOf,
  intervalWords,
  leastForRank,
  sampleOf,
  shown,
} from '../measures.js';
import { matches } from '../search.js';
import { capitalized } from '../time/words.js';
import { isRepeat } from '../view/press.js';
import type { Choose, View } from '../view/view.js';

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
  const search = view.search?.trim() ? ` matches “${view.search}”` : '';
  return search
    ? `No neighborhood with ${enough} in this range${search}.`
    : `No neighborhood has ${enough} in this range.`;
}

/** Places a row's marks on its track: a bar from 0, or for a measure with an interval, a line and a dot. */
function drawTrack(
  track: HTMLElement,
  row: RankingRow,
  { view: { measure } }: Scene,
  x: (value: number) => number,
): void {
  const [line, dot] = track.children as Iterable<HTMLElement>;
  const value = row.rank === null ? null : row[measure];
  const [low, high] = hasInterval(measure) ? (intervalOf(row, measure) ?? [value, value]) : [0, value];
  line.hidden = value === null;
  dot.hidden = value === null || !hasInterval(measure);
  line.style.left = `${x(low ?? 0)}%`;
  line.style.width = `${Math.max(0, x(high ?? 0) - x(low ?? 0))}%`;
  dot.style.left = `${x(value ?? 0)}%`;
  track.title = intervalWords(row, measure);
}

/** Lets a line break after a slash, and so not within a word. */
const breakable = (name: string): (Node | string)[] =>
  name.split(/(?<=\/)/).flatMap((part, at) => (at > 0 ? [element('wbr', ''), part] : [part]));

function emptyRow(name: string): HTMLElement {
  const heading = element('th', '', element('button', '', ...breakable(name)));
  heading.setAttribute('scope', 'row');
  const value = element(
    'td',
    'value',
    element('span', 'track', element('i', ''), element('b', '')),
    element('span', 'number'),
    element('span', 'aside'),
  );
  return element('tr', '', element('td', 'rank'), heading, element('td', 'rides'), value);
}

/** The table beside the map. */
export class RankingTable {
  private readonly body = byId<HTMLTableElement>('ranking').tBodies[0];
  private drawn: View | undefined;

  constructor(
    private readonly choose: Choose,
    private readonly onPoint: (name: string | undefined) => void,
  ) {
    this.body.addEventListener('keydown', (event) => {
      const move = MOVES[event.key];
      const buttons = this.buttons();
      if (move === undefined) return;
      event.preventDefault();
      const next = buttons.findIndex((button) => button === event.target) + move;
      buttons[Math.min(Math.max(next, 0), buttons.length - 1)].focus();
    });
  }

  draw(scene: Scene, shades: Shades): void {
    const { view, ranked, ranking } = scene;
    const level = new Set(ranking.verdict?.level.map((each) => each.neighborhood));
    const { measure, place } = view;
    const rows = listedRows(scene);
    const asideOf = (row: RankingRow): string => (view.compare ? changeText(row, measure) : '');
    const asideLetters = max(rows, (row) => asideOf(row).length) ?? 0;
    // The wide intervals of small places far down the list must not squeeze the leaders' into dots.
    const ends = ranked.flatMap(
      (row, at) => (at < LEADERS && intervalOf(row, measure)) || [row[measure] ?? 0],
    );
    const x = scaleLinear([hasInterval(measure) ? (min(ends) ?? 0) : 0, max(ends) || 1], [0, 100]).clamp(
      true,
    );
    // The table is one stop for the Tab key; the arrow keys move within it.
    const stop = rows.find((row) => row.neighborhood === place) ?? rows.at(0);
    const focused = document.activeElement;
    const lines = select(this.body)
      .selectAll<HTMLElement, RankingRow>('tr')
      .data(rows, (row) => row.neighborhood)
      .join((enter) => enter.append((row) => emptyRow(row.neighborhood)))
      .classed('unranked', (row) => row.rank === null)
      .classed('level', (row) => level.has(row.neighborhood))
      .classed('unknown', (row) => row.neighborhood === UNKNOWN)
      .classed('chosen', (row) => row.neighborhood === place)
      .classed('subject', (row) => row.neighborhood === scene.subject?.name)
      .on('click', (event: MouseEvent, row) => {
        if (!isRepeat(event))
          this.choose({ place: row.neighborhood === place ? undefined : row.neighborhood });
      })
      .on('pointerenter focusin', (_, row) => this.onPoint(row.neighborhood))
      .on('pointerleave focusout', () => this.onPoint(undefined));
    lines.select('.rank').text((row) => row.rank ?? '–');
    lines.select('.rides').text((row) => count(sampleOf(row, measure).rides));
    lines
      .select('.aside')
      .attr('class', (row) => `aside ${changeOf(row, measure) ?? ''}`)
      .text(asideOf);
    lines.select('.number').text((row) => shown(row, measure));
    lines
      .select<HTMLElement>('.track')
      .attr('class', (row) => `track ${shades.classOf(row)}`)
      .each((row, at, tracks) => drawTrack(tracks[at], row, scene, x));
    lines
      .select('button')
      .attr('aria-pressed', (row) => row.neighborhood === place)
      .attr('tabindex', (row) => (row === stop ? 0 : -1));
    // A row that changes its position loses the focus.
    if (focused instanceof HTMLElement && this.body.contains(focused)) focused.focus({ preventScroll: true });
    if (measure !== this.drawn?.measure) byId('ranking-scroll').scrollTop = 0;
    if (measure !== this.drawn?.measure || place !== this.drawn.place) this.reveal();
    this.drawn = view;

    setText('ranking-empty', rows.length > 0 ? '' : emptyWords(scene));
    setText('rides-title', capitalized(`${sampleOf(ranking.total, measure).noun}s`));
    setText('value-title', MEASURES[measure].title);
    setText('ranking-note', noteOf(scene));
    byId('ranking').classList.toggle('with-asides', asideLetters > 0);
    byId('ranking').classList.toggle('with-intervals', hasInterval(measure));
    byId('ranking').style.setProperty('--aside-letters', String(asideLetters));
    byId('ranking').dataset.measure = measure;
    // Figures get equal room, so that their bars line up.
    byId('ranking').style.setProperty(
      '--letters',
      String(max(rows, (row) => shown(row, measure).length) ?? 0),
    );
  }

  point(name: string | undefined): void {
    select(this.body)
      .selectAll<HTMLElement, RankingRow>('tr')
      .classed('pointed', (row) => row.neighborhood === name);
  }

  /** Scrolls the table, but not the page, to the chosen row. */
  private reveal(): void {
    const scroller = byId('ranking-scroll');
    const row = this.body.querySelector<HTMLElement>('.chosen');
    if (!row) return;
    const top = row.offsetTop - scroller.scrollTop;
    if (top < row.offsetHeight || top > scroller.clientHeight - row.offsetHeight) {
      scroller.scrollTop = row.offsetTop - scroller.clientHeight / 2;
    }
  }

  private buttons(): HTMLButtonElement[] {
    return [...this.body.querySelectorAll('button')];
  }
}
