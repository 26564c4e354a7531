import { changedRows } from '../changes.js';
import { MEASURES, UNKNOWN } from '../measures.js';
import { Calendar, MINUTE, holds, overlaps, type Range } from '../time/calendar.js';
import { Extent } from '../time/extent.js';
import { tellingSpan, type Bar } from '../time/ranges.js';
import { WEEK, isFiltered, someWeeks } from '../time/week.js';
import { formatView, type View } from '../view.js';
import { Answers, rangeParameters } from './answers.js';
import { loadDetail, monthAt, type Detail } from './detail.js';
import { isLive, type RankingReply, type RankingRow, type Status, type UnusualLatest } from './replies.js';
import { loadSubject, type Subject } from './subject.js';
import { survey, type Survey } from './survey.js';

/** The answers for one view. Everything on the page is drawn from one scene, so its parts agree. */
export interface Scene {
  view: View;
  /** A place that the view named, and the boundaries do not have. */
  missingPlace: string | undefined;
  calendar: Calendar;
  data: Survey;
  /** What the figures cover. */
  range: Range;
  /** The length that was asked for, which is longer than `range` when the data is shorter. */
  span: number;
  /** What the timeline shows. */
  extent: Range;
  bars: Bar[];
  ranking: RankingReply;
  /** The neighborhoods that earned a rank, best first. */
  ranked: RankingRow[];
  subject: Subject | undefined;
  /** The measure is a total, and the data covers only part of one of the two ranges that are compared. */
  uneven: boolean;
  detail: Detail | undefined;
  /** Whether anything is unusual, as a running app last found it. */
  latest: UnusualLatest | undefined;
}

/** While data comes in, an open panel is asked for again only after this many times as long as it took. */
const DETAIL_REST = 20;
/** With more of its windows still filling, a range's totals are too low to compare. */
const MOST_OPEN_SHARE = 0.02;

export const calendarOf = ({ settings }: Status): Calendar =>
  new Calendar(settings.tz, settings.windowSeconds * 1000, settings.windowZone);

/** How much of the newest data a comparison or a filter needs. */
function neededSpan(view: View, status: Status, { main }: Survey, calendar: Calendar): number | undefined {
  const weeks = someWeeks(calendar);
  if (view.compare === '7d') return Math.min(WEEK, weeks);
  if (view.compare === '1mo')
    return calendar.spanOf({ from: monthAt(main.to - 1, calendar).from, to: main.to });
  return isLive(status) && isFiltered(view) ? weeks : undefined;
}

function isUneven({
  view: { compare, measure },
  range,
  ranking,
  data,
  calendar,
}: Pick<Scene, 'view' | 'range' | 'ranking' | 'data' | 'calendar'>): boolean {
  if (!compare || !MEASURES[measure].additive) return false;
  if (ranking.openWindows > MOST_OPEN_SHARE * ranking.windows) return true;
  const month = monthAt(range.from, calendar);
  const from =
    compare === '7d'
      ? calendar.shift(range.from, -WEEK)
      : monthAt(month.from - 1, calendar).from + range.from - month.from;
  return !holds(data.main, { from, to: range.to });
}

/** The range of a view. One that names none follows the newest data, or in a report takes all of it. */
function rangeOf(
  view: View,
  status: Status,
  data: Survey,
  calendar: Calendar,
): Pick<Scene, 'range' | 'span'> {
  const asked = view.span ?? neededSpan(view, status, data, calendar);
  const named = view.range ?? (isLive(status) || asked ? undefined : data.main);
  if (named) {
    const range = calendar.snap(named);
    return { range, span: calendar.spanOf(range) };
  }
  const span = Math.max(asked ?? tellingSpan(data.newest, calendar), calendar.windowMs);
  const { from, to } = calendar.endingAt(data.main.to, span);
  const first = data.newest.find((bar) => overlaps(bar, { from, to }));
  // Time before the data begins is left off, so that the range says what the figures cover.
  return { range: { from: first && first.from <= data.main.from ? first.from : from, to }, span };
}

/** Asks the API what a view shows. An answer is kept for as long as it is needed and the data stands still. */
export class Scenes {
  readonly extent = new Extent();
  private answers = new Answers();
  private kept: { detail: Detail | undefined; view: string; until: number } | undefined;

  forgetAnswers(): void {
    this.answers = new Answers();
  }

  /** Undefined while there is no window at all. */
  async load(
    view: View,
    status: Status,
    names: ReadonlySet<string>,
    signal: AbortSignal,
  ): Promise<Scene | undefined> {
    const answers = (this.answers = this.answers.nextRound(signal));
    const calendar = calendarOf(status);
    const data = await survey(answers, status, calendar);
    if (!data) return undefined;
    const { range, span } = rangeOf(view, status, data, calendar);
    // The ranking comes first, since the API refuses it at once for a range that is too long.
    const ranking = await answers.ranking(range, view);
    const extent = this.extent.around(range, data.main, calendar);
    const ranked = ranking.rows.filter((row) => row.rank !== null);
    const known = view.place === UNKNOWN || names.has(view.place ?? '');
    const place = known ? view.place : undefined;
    const name =
      place ??
      (
        changedRows(ranking, view.measure).at(0) ??
        ranking.verdict?.surest ??
        ranked.at(0) ??
        ranking.rows.at(0)
      )?.neighborhood;
    const scene = { view: { ...view, place }, calendar, data, range, span, extent, ranking, ranked };
    const [bars, subject, detail] = await Promise.all([
      answers.bars(rangeParameters(extent)),
      name === undefined ? undefined : loadSubject(answers, name, scene),
      this.detailOf(answers, scene, name),
    ]);
    return {
      ...scene,
      missingPlace: known ? undefined : view.place,
      bars,
      subject,
      detail,
      uneven: isUneven(scene),
      latest: isLive(status) ? (status.unusual ?? undefined) : undefined,
    };
  }

  private async detailOf(
    ...[answers, basis, name]: Parameters<typeof loadDetail>
  ): Promise<Detail | undefined> {
    const view = JSON.stringify([formatView(basis.view), basis.range, name]);
    if (this.kept?.view === view && Date.now() < this.kept.until) return this.kept.detail;
    const began = Date.now();
    const detail = await loadDetail(answers, basis, name);
    this.kept = { detail, view, until: Date.now() + Math.min(DETAIL_REST * (Date.now() - began), MINUTE) };
    return detail;
  }
}
