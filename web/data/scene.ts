import { changeOf, standsOut } from '../changes.js';
import type { Detail } from '../details/list.js';
import { loadDetail } from '../details/panels.js';
import { UNKNOWN, local, type MeasureName } from '../measures.js';
import { Calendar, type Range } from '../time/calendar.js';
import { Extent } from '../time/extent.js';
import type { Bar } from '../time/ranges.js';
import { rangeOf, type ViewRange } from '../view/view-range.js';
import { chosenView } from '../view/view-state.js';
import type { View } from '../view/view.js';
import { Answers, rangeParameters } from './answers.js';
import type { Basis } from './basis.js';
import { isLive, type RankingReply, type RankingRow, type Status, type UnusualLatest } from './replies.js';
import { loadSubject, type Subject } from './subject.js';
import { survey } from './survey.js';

/** The answers for one view. Everything on the page is drawn from one scene, so its parts agree. */
export interface Scene extends Basis {
  /** Of every neighborhood, with rides or without. */
  names: readonly string[];
  bars: Bar[];
  /** The chosen place, or else the table's first. The headline, the map and the place panel all speak of it. */
  subject: Subject | undefined;
  detail: Detail | undefined;
  /** Whether anything is unusual, as a running app last found it. */
  latest: UnusualLatest | undefined;
}

export const calendarOf = ({ settings }: Status): Calendar =>
  new Calendar(settings.tz, settings.windowSeconds * 1000, settings.windowZone);

/** The range of the reader's last choice, which may not be on the page yet. */
export const chosenRange = ({ data, calendar }: Scene): ViewRange => rangeOf(chosenView, data, calendar);

function inTableOrder({ rows }: RankingReply, measure: MeasureName): RankingRow[] {
  const tier = (row: RankingRow): number =>
    row.neighborhood === UNKNOWN ? 2 : standsOut(changeOf(row, measure)) ? 0 : 1;
  return rows.toSorted((a, b) => tier(a) - tier(b));
}

/** The API chooses its default measure in miles, so a metric page asks for the twin of that choice. */
async function rankingOf(answers: Answers, range: Range, view: View): Promise<RankingReply> {
  const ranking = await answers.ranking(range, { ...view, measure: view.measure && local(view.measure) });
  const measure = local(ranking.sort as MeasureName);
  return measure === ranking.sort ? ranking : answers.ranking(range, { ...view, measure });
}

const extent = new Extent();

/** Asks the API what a view shows. It gives undefined while there is no window at all. */
export async function loadScene(
  answers: Answers,
  asked: View,
  status: Status,
  names: readonly string[],
): Promise<Scene | undefined> {
  const calendar = calendarOf(status);
  const data = await survey(answers, status, calendar);
  if (!data) return undefined;
  const chosen = rangeOf(asked, data, calendar);
  // The ranking comes first, since the API refuses it at once for a range that is too long.
  const ranking = await rankingOf(answers, chosen.range, asked);
  const measure = ranking.sort as MeasureName;
  const place = [UNKNOWN, ...names].find((name) => name === asked.place);
  const basis: Basis = {
    ...chosen,
    answers,
    asked,
    view: { ...asked, measure, place },
    calendar,
    data,
    extent: extent.around(chosen.range, data.main, calendar, asked.timeline),
    ranking,
    rows: inTableOrder(ranking, measure),
    ranked: ranking.rows.filter((row) => row.rank !== null),
    figures: place === undefined ? ranking.total : ranking.rows.find((row) => row.neighborhood === place),
    cardPayments: status.settings.cardPayments,
  };
  const name = place ?? basis.rows.at(0)?.neighborhood;
  const bars = await answers.bars(rangeParameters(basis.extent));
  const [subject, detail] = await Promise.all([
    name === undefined ? undefined : loadSubject(name, basis, bars),
    loadDetail(basis),
  ]);
  const latest = isLive(status) ? (status.unusual ?? undefined) : undefined;
  return { ...basis, names, bars, subject, detail, latest };
}
