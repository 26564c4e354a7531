import type { Scene } from '../data/scene.js';
import type { Subject } from '../data/subject.js';
import { byId, figure, setText } from '../dom.js';
import { MEASURES, UNKNOWN, basisWords, leastForRank, local, shown, type MeasureName } from '../measures.js';
import { stepWords } from '../time/words.js';
import { Destinations } from './destinations.js';
import { historyChart } from './history-chart.js';

const SUMMARY: MeasureName[] = ['cardTipPerMile', 'earningsPerHour', 'rides', 'averageFare'];

function rankNote({ view, ranking, ranked }: Scene, { name, row }: Subject): string {
  if (!row?.rides && !row?.refunds) return 'No rides began here in this range.';
  if (name === UNKNOWN)
    return 'Pickups outside every boundary, or with no usable position. They take no rank.';
  const title = MEASURES[view.measure].title.toLowerCase();
  const level = ranking.verdict?.level.some(({ neighborhood }) => neighborhood === name);
  if (row[view.measure] === null) return `Has no ${title} to be ranked by.`;
  if (row.rank === null) return `Too few rides to rank: it takes ${leastForRank(ranking)}.`;
  if (ranked.length === 1) return 'The only place with a rank.';
  return `Ranks ${row.rank} of ${ranked.length} for ${title}${level && row.rank > 1 ? ', and could be the best' : ''}.`;
}

function drawHistory(scene: Scene, subject: Subject): void {
  const { measure } = scene.view;
  const title = `${MEASURES[measure].title}, every ${stepWords(subject.step)}`;
  const holder = byId('history');
  const { svg, notes } = historyChart(scene, subject, holder.clientWidth);
  setText('history-title', title);
  holder.setAttribute(
    'aria-label',
    `Chart of ${subject.name}: ${title}. The figures download window by window.`,
  );
  holder.replaceChildren(svg);
  setText('history-note', notes.join(' '));
}

/** The chosen place, or else the leader: its figures, its history and where its riders go. */
export class PlacePanel {
  private readonly destinations = new Destinations();
  private awaited: string | undefined;

  /** On a narrow screen the panel is out of sight of what chooses a place, so the page scrolls to it. */
  revealWhenDrawn(place: string): void {
    this.awaited = place;
  }

  draw(scene: Scene): void {
    const { subject, view } = scene;
    byId('place').hidden = !subject;
    if (!subject) return;
    const { row } = subject;
    setText('place-name', subject.name);
    setText('place-note', rankNote(scene, subject));
    byId('place-clear').hidden = view.place === undefined;
    byId('place-figures').replaceChildren(
      ...[...new Set([view.measure, ...SUMMARY.map(local)])]
        .slice(0, SUMMARY.length)
        .map((name) =>
          figure(
            MEASURES[name].title,
            row ? shown(row, name) : '–',
            row && !MEASURES[name].additive ? `on ${basisWords(row, name)}` : '',
          ),
        ),
    );
    drawHistory(scene, subject);
    this.destinations.draw(subject);
    if (view.place === undefined || view.place !== this.awaited) return;
    this.awaited = undefined;
    byId('place-summary').scrollIntoView({ block: 'nearest' });
  }
}
