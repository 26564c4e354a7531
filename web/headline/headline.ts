// The answer in words. Every figure in it is one of the ranking's, and its place is the scene's subject.
import { counted } from '../../src/domain/words.js';
import type { RankingRow } from '../data/replies.js';
import type { Scene } from '../data/scene.js';
import {
  MEASURES,
  UNKNOWN,
  basisWords,
  count,
  hasOlderWindows,
  intervalWords,
  lackWords,
  leastForRank,
  sampleOf,
  shown,
} from '../measures.js';
import type { Lead } from '../panels/page-state.js';
import { filterWords } from '../time/week.js';
import { whenWords } from '../time/words.js';
import { changeLeadOf } from './change-headline.js';

const OPEN = 'Open windows hold only the trips that have ended so far, which are the shorter ones.';

/** How sure the first place's lead is, to follow its figure. */
function surenessOf(
  { view: { measure }, ranking: { verdict, openWindows } }: Scene,
  first: RankingRow,
): string {
  if (openWindows > 0) return ' so far, with rides still coming in';
  if (MEASURES[measure].additive) return '';
  if (!verdict) return `, on ${basisWords(first, measure)}`;
  if (verdict.leader !== null) return ', and the lead is clear';
  const rivals = verdict.level.filter(({ neighborhood }) => neighborhood !== first.neighborhood);
  if (rivals.length === 0) return ', on too few rides to be sure';
  return `, though ${rivals.length > 1 ? `${count(rivals.length)} others` : rivals[0].neighborhood} could match it`;
}

function headlineOf(scene: Scene, row: RankingRow): string {
  const { view, ranked, ranking } = scene;
  const { measure } = view;
  const { states, leads, title } = MEASURES[measure];
  const place = row.neighborhood === UNKNOWN ? 'outside every neighborhood' : row.neighborhood;
  const value = shown(row, measure);
  if (row[measure] === null) return `Rides from ${place} give no ${title.toLowerCase()}`;
  const stated = states(place, value) + (ranking.openWindows > 0 ? ' so far' : '');
  if (row.neighborhood === UNKNOWN) return stated;
  if (row.rank === null) return `${stated}, on too few rides to rank`;
  if (ranked.length === 1) return `${stated}, with no other place to rank it against`;
  if (row.rank > 1) return `${stated}, which ranks ${count(row.rank)} of ${count(ranked.length)}`;
  if (ranked[1][measure] === row[measure])
    return `${place} and ${ranked[1].neighborhood} share the lead in ${title.toLowerCase()}, at ${value}`;
  return leads(place, value) + surenessOf(scene, row);
}

/** What a place's figure rests on, and what all places came to. `rides` names all the rides of the range. */
function basisOf({ view: { measure }, ranking: { total } }: Scene, row: RankingRow, rides: string): string {
  if (MEASURES[measure].additive) {
    const share = Math.round((100 * (row[measure] ?? 0)) / (total[measure] || 1));
    return `That is ${share}% of the ${measure === 'rides' ? '' : `${shown(total, measure)} across the `}${rides}.`;
  }
  const interval = intervalWords(row, measure);
  const own = `That rests on ${basisWords(row, measure)}${interval && `, and likely lies from ${interval}`}. `;
  const part = sampleOf(total, measure).noun === 'ride' ? 'across' : `on ${basisWords(total, measure)} among`;
  return `${row[measure] === null ? '' : own}Overall it is ${shown(total, measure)}, ${part} the ${rides}.`;
}

/** When the range as a whole gives no figure to speak of. */
function lackOf({ view, ranking: { total }, rows }: Scene, when: string): Lead | undefined {
  const rides = counted(total.rides, 'ride');
  if (total.rides === 0) {
    return {
      headline: 'No rides in this range',
      dek: `None began ${when}. Pick another stretch of the timeline${filterWords(view) && ', or other days and hours'}.`,
    };
  }
  if (total[view.measure] === null) {
    return {
      headline: `These rides give no ${MEASURES[view.measure].title.toLowerCase()}`,
      dek: `${rides} began ${when}. ${lackWords(total)}${hasOlderWindows(total) ? '' : ' Pick another measure.'}`,
    };
  }
  if (view.place !== undefined || rows.some((row) => row.neighborhood !== UNKNOWN)) return undefined;
  return {
    headline: 'No pickup lies in a neighborhood of this map',
    dek: `The ${rides} that began ${when} have no position, or lie outside the boundaries. For another city, give its boundaries with --neighborhoods.`,
  };
}

export function leadOf(scene: Scene): Lead {
  const { view, ranking, ranked, range, calendar, subject } = scene;
  const when = whenWords(range, calendar, filterWords(view));
  const lack = lackOf(scene, when);
  if (lack) return lack;
  if (view.compare) return changeLeadOf(scene, view.compare, when);
  const rides = `${counted(ranking.total.rides, 'ride')} that began ${when}`;
  const row = subject?.row;
  const first = ranked.length > 1 && ranked[0] !== row ? ranked[0] : undefined;
  const notes = [
    first && `${first.neighborhood} is first, at ${shown(first, view.measure)}.`,
    row?.rank === null && row.neighborhood !== UNKNOWN && `A rank takes ${leastForRank(ranking)}.`,
    ranking.openWindows > 0 && OPEN,
  ];
  const basis = row ? basisOf(scene, row, rides) : `None of the ${rides} did.`;
  return {
    headline: row ? headlineOf(scene, row) : `No rides began in ${view.place} in this range`,
    dek: [basis, ...notes].filter(Boolean).join(' '),
  };
}
