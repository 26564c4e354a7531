import type { Scene } from '../data/scene.js';
import type { Subject } from '../data/subject.js';
import { byId, figure, setOffer, setText } from '../dom.js';
import { MEASURES, UNKNOWN, basisWords, leastForRank, local, shown, type MeasureName } from '../measures.js';
import { bestMatch } from '../search.js';
import { choose } from '../view/view-state.js';
import { drawDestinations } from './destinations.js';
import { drawHistory } from './history-chart.js';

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

let awaited: string | undefined;

/** Chooses a place, or none. On a narrow screen its panel is out of sight, so the page scrolls to it. */
export function revealPlace(place: string | undefined): void {
  awaited = place;
  choose({ place });
}

/** The chosen place, or else the leader: its figures, its history and where its riders go. */
export function drawPlace(scene: Scene): void {
  const { subject, view } = scene;
  byId('place').hidden = !subject;
  if (!subject) return;
  const { row } = subject;
  setText('place-name', subject.name);
  setText('place-note', rankNote(scene, subject));
  byId('place-clear').hidden = view.place === undefined;
  const figures = [...new Set([view.measure, ...SUMMARY.map(local)])].slice(0, SUMMARY.length).map((name) => {
    const basis = row && !MEASURES[name].additive ? `on ${basisWords(row, name)}` : '';
    return figure(MEASURES[name].title, row ? shown(row, name) : '–', basis);
  });
  byId('place-figures').replaceChildren(...figures);
  drawHistory(scene, subject);
  drawDestinations(subject);
  if (view.place === undefined || view.place !== awaited) return;
  awaited = undefined;
  byId('place-summary').scrollIntoView({ block: 'nearest' });
}

/** Says so when a link names a place that the boundaries do not have, and offers the nearest name. */
export function drawMissingPlace({ asked, view, names }: Scene): void {
  if (asked.place === undefined || view.place !== undefined) return setOffer('missing-place', '');
  const place = bestMatch([...names], asked.place);
  setOffer('missing-place', `No neighborhood here is called “${asked.place}”, so the leader is shown.`, [
    place === undefined ? 'Dismiss' : `Show ${place}`,
    () => choose({ place }, 'replace'),
  ]);
}
