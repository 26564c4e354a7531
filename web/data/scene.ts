import { changeOf, standsOut } from '../changes.js';
import { UNKNOWN, local, type MeasureName } from '../measures.js';
import { Calendar, type Range } from '../time/calendar.js';
import { Extent } from '../time/extent.js';
import type { Bar } from '../time/ranges.js';
import { rangeOf, type ViewRange } from '../view/view-range.js';
import type { View } from '../view/view.js';
import { Answers, rangeParameters } from './answers.js';
import type { Basis } from './basis.js';
import { Details, type Detail } from './detail.js';
import { isLive, type RankingReply, type RankingRow, type Status, type UnusualLatest } from './replies.js';
import { loadSubject, type Subject } from './subject.js';
import { survey } from './survey.js';

/** The answers for one view. Everything on the page is drawn from one scene, so its parts agree. */
export interface Scene extends Basis {
  /** A place that the view named, and the boundaries do not have. */
  missingPlace: string | undefined;
  bars: Bar[];
  /** The chosen place, or else the table's first. The headline, the map and the place panel all speak of it. */
  subject: Subject | undefined;
  detail: Detail | undefined;
  /** The payments that the app takes for cards, beside the usual ones. */
  cardPayments: readonly string[];
  /** Whether anything is unusual, as a running app last found it. */
  latest: UnusualLatest | undefined;
}

export const calendarOf = ({ settings }: Status): Calendar =>
  new Calendar(settings.tz, settings.windowSeconds * 1000, settings.windowZone);

/** The range of the reader's last choice, which may not be on the page yet. */
export const chosenRange = (view: View, { data, calendar }: Scene): ViewRange =>
  rangeOf(view, data, calendar);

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

/** Asks the API what a view shows. An answer is kept for as long as it is needed and the data stands still. */
export class Scenes {
  private readonly extent = new Extent();
  private readonly details = new Details();
  private answers = new Answers();

  forgetAnswers(): void {
    this.answers = new Answers();
  }

  /** Undefined while there is no window at all. */
  async load(
    asked: View,
    status: Status,
    names: ReadonlySet<string>,
    signal: AbortSignal,
  ): Promise<Scene | undefined> {
    const answers = (this.answers = this.answers.nextRound(signal));
    const calendar = calendarOf(status);
    const data = await survey(answers, status, calendar);
    if (!data) return undefined;
    const chosen = rangeOf(asked, data, calendar);
    // The ranking comes first, since the API refuses it at once for a range that is too long.
    const ranking = await rankingOf(answers, chosen.range, asked);
    const measure = ranking.sort as MeasureName;
    const known = asked.place === UNKNOWN || names.has(asked.place ?? '');
    const basis: Basis = {
      ...chosen,
      asked,
      view: { ...asked, measure, place: known ? asked.place : undefined },
      calendar,
      data,
      extent: this.extent.around(chosen.range, data.main, calendar, asked.timeline),
      ranking,
      rows: inTableOrder(ranking, measure),
      ranked: ranking.rows.filter((row) => row.rank !== null),
    };
    const name = basis.view.place ?? basis.rows.at(0)?.neighborhood;
    const bars = await answers.bars(rangeParameters(basis.extent));
    const [subject, detail] = await Promise.all([
      name === undefined ? undefined : loadSubject(answers, name, basis, bars),
      this.details.load(answers, basis),
    ]);
    return {
      ...basis,
      missingPlace: known ? undefined : asked.place,
      bars,
      subject,
      detail,
      cardPayments: status.settings.cardPayments,
      latest: isLive(status) ? (status.unusual ?? undefined) : undefined,
    };
  }
}
