// A figure against the same figure some time earlier. Whether a change is beyond noise is the API's word.
import type { Change } from '../src/domain/totals/noise.js';
import type { Figures, RankingReply, RankingRow } from './data/replies.js';
import { element } from './dom.js';
import { UNKNOWN, type MeasureName } from './measures.js';

export const COMPARISONS = { '7d': 'a week earlier', '1mo': 'a month earlier' } as const;
export type Comparison = keyof typeof COMPARISONS;

export type Compared = Figures & Pick<RankingRow, 'previous' | 'change'>;

/**
 * Undefined without a comparison, and for a measure that the API has no test of noise for. Where even the rides
 * cannot be compared, nothing can.
 */
export function changeOf({ change }: Compared, measure: MeasureName): Change | undefined {
  if (change && measure in change) return change[measure as keyof typeof change];
  return change?.rides === null ? null : undefined;
}

export const standsOut = (change: Change | undefined): change is 'up' | 'down' =>
  change === 'up' || change === 'down';

/** The neighborhoods that changed beyond noise, in the ranking's order. */
export const changedRows = ({ rows }: RankingReply, measure: MeasureName): RankingRow[] =>
  rows.filter((row) => row.neighborhood !== UNKNOWN && standsOut(changeOf(row, measure)));

/** Every neighborhood together, in the shape of a row. */
export const totalOf = ({ total, previous }: RankingReply): Compared => ({
  ...total,
  previous: previous?.total,
  change: previous?.change,
});

const percents = new Intl.NumberFormat('en-US', { style: 'percent', signDisplay: 'exceptZero' });

/** Such as "+12%", or nothing when either figure is missing or the earlier one is zero. */
export function percentOf(row: Compared, measure: MeasureName): string {
  const now = row[measure];
  const before = row.previous?.[measure];
  return now === null || !before ? '' : percents.format((now - before) / Math.abs(before)).replace('-', '−');
}

/** Such as "▲ +12%". Only a change beyond noise has an arrow, and one that cannot be told has nothing. */
export function changeText(row: Compared, measure: MeasureName): string {
  const change = changeOf(row, measure);
  if (change === null) return '';
  const arrow = standsOut(change) ? { up: '▲', down: '▼' }[change] : '';
  return [arrow, percentOf(row, measure)].filter(Boolean).join('\u00a0');
}

/** A change, to stand beside its figure. */
export const changeAside = (row: Compared, measure: MeasureName, text = changeText(row, measure)): Node =>
  element('span', `aside ${changeOf(row, measure) ?? ''}`, text);

export const CHANGE_WORDS = { up: 'Up, beyond noise', down: 'Down, beyond noise', level: 'Within noise' };
