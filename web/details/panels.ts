import { ApiError, causeOf, needsKey } from '../data/api.js';
import type { Basis } from '../data/basis.js';
import { MINUTE } from '../time/calendar.js';
import { codesWords } from '../view/codes.js';
import type { PanelName } from '../view/view.js';
import { forecastPanel } from './forecast.js';
import { groupsPanel } from './groups.js';
import type { Detail } from './list.js';
import { monthsPanel } from './months.js';
import { tripsPanel } from './trips.js';
import { unusualPanel } from './unusual.js';
import { weekPanel } from './week.js';

/** Each asks the API its own questions, and gives what the drawer shows. */
const LOADERS: Record<PanelName, (basis: Basis) => Promise<Detail>> = {
  week: weekPanel,
  months: monthsPanel,
  groups: groupsPanel,
  trips: tripsPanel,
  unusual: unusualPanel,
  forecast: forecastPanel,
};

/** A costly panel is asked for again only when this changes. */
function keyOf({ view, range, ranking, data }: Basis): string | undefined {
  if (view.panel === 'trips' || view.panel === 'groups') return JSON.stringify([view, range, ranking.total]);
  if (view.panel !== 'forecast') return undefined;
  return JSON.stringify([view, data.all, data.openFrom, data.ended, Math.floor(Date.now() / MINUTE)]);
}

let kept: { key: string; detail: Detail } | undefined;

/** A panel that cannot be had says why in its own place, and the rest of the page goes on. */
export async function loadDetail(basis: Basis): Promise<Detail | undefined> {
  const { view, calendar } = basis;
  if (!view.panel) return undefined;
  const key = keyOf(basis);
  if (key && kept?.key === key) return kept.detail;
  try {
    const detail = await LOADERS[view.panel](basis);
    if (codesWords(view) && (view.panel === 'unusual' || view.panel === 'forecast'))
      detail.note = `This covers every vendor and payment type. ${detail.note}`;
    if (key) kept = { key, detail };
    return detail;
  } catch (error) {
    if (!(error instanceof ApiError) || error.status === 0 || needsKey(error)) throw error;
    return { title: 'Not available', note: causeOf(error, calendar) };
  }
}
