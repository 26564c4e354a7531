import { counted, listWords } from '../../src/domain/words.js';
import {
  COMPARISONS,
  changeOf,
  changedRows,
  percentOf,
  standsOut,
  totalOf,
  type Compared,
  type Comparison,
} from '../changes.js';
import type { Scene } from '../data/scene.js';
import { MEASURES, basisWords, shown, type MeasureName } from '../measures.js';
import type { Lead } from '../panels/page-state.js';

const NAMED = 3;

const CUTS = {
  overlap: 'The range is shortened, so that the two do not overlap.',
  open: 'Open windows are left out.',
};

/** Such as "rose 12% in Astoria, to $1.10". Only a change beyond noise has a direction. */
function movedWords(row: Compared, measure: MeasureName, where: string, earlier: string): string {
  const change = changeOf(row, measure);
  const value = shown(row, measure);
  if (change === null) return `${where} came to ${value}, and cannot be held against ${earlier}`;
  if (change === undefined)
    return `${where} came to ${value}, against ${shown(row.previous ?? row, measure)} ${earlier}`;
  if (change === 'level') return `${where} came to ${value}, with no clear change from ${earlier}`;
  const percent = percentOf(row, measure);
  // A percentage of rides may point the other way than the verdict, which allows for a shorter month.
  const size = percent.startsWith(change === 'up' ? '+' : '−') ? ` ${percent.slice(1)}` : '';
  return `${where} ${change === 'up' ? 'rose' : 'fell'}${size} against ${earlier}, to ${value}, which is beyond noise`;
}

/** The places that changed beyond noise, or why none is named. */
function placesWords({ view: { measure }, ranking }: Scene): string {
  const moved = (['up', 'down'] as const).flatMap((direction) => {
    const rows = changedRows(ranking, measure).filter((row) => changeOf(row, measure) === direction);
    const names = rows.map((row) => row.neighborhood);
    return names.length > 0 ? `${direction} in ${listWords(names, NAMED)}` : [];
  });
  if (moved.length > 0) return `Beyond noise: ${moved.join('; ')}.`;
  const change = changeOf(totalOf(ranking), measure);
  if (change === undefined) return 'This measure has no test for noise, so a difference may be chance.';
  return change === null ? 'A change cannot be told from noise.' : 'No neighborhood changed beyond noise.';
}

/** What changed against the earlier range: in the chosen place, or the first that stands out, or else in all. */
export function changeLeadOf(scene: Scene, by: Comparison, when: string): Lead {
  const { view, ranking, subject, cut } = scene;
  const { measure } = view;
  const { title } = MEASURES[measure];
  const earlier = COMPARISONS[by];
  const total = totalOf(ranking);
  const rides = `${counted(total.rides, 'ride')} that began ${when}`;
  if (ranking.openWindows >= ranking.windows) {
    return {
      headline: `Too early to compare with ${earlier}`,
      dek: `The ${rides} are all in open windows, which are still filling. Pick an earlier range, or no comparison.`,
    };
  }
  if (!ranking.previous?.covered || ranking.previous.total[measure] === null) {
    return {
      headline: `Nothing to compare with ${earlier}`,
      dek: `The range holds the ${rides}. The data does not cover the same time ${earlier}${ranking.previous?.covered ? ' for this measure' : ''}. Pick a later range, or no comparison.`,
    };
  }
  const row = subject?.row;
  const own = row && (view.place !== undefined || standsOut(changeOf(row, measure))) ? row : undefined;
  const figure = (figures: Compared): string =>
    measure === 'rides'
      ? shown(figures, measure)
      : `${shown(figures, measure)} on ${basisWords(figures, measure)}`;
  const sentences = [
    own?.previous &&
      `Earlier it had ${figure(own.previous)}${measure === 'rides' ? '' : `, and now rests on ${basisWords(own, measure)}`}.`,
    `All places came to ${figure(total)}, against ${figure(ranking.previous.total)}, for the rides that began ${when}.`,
    placesWords(scene),
    cut && CUTS[cut],
  ];
  return {
    headline: title + movedWords(own ?? total, measure, own ? ` in ${own.neighborhood}` : '', earlier),
    dek: sentences.filter(Boolean).join(' '),
  };
}
