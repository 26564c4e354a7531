import type { MeasureName } from '../measures.js';
import type { Calendar, Range } from '../time/calendar.js';
import type { ViewRange } from '../view/view-range.js';
import type { View } from '../view/view.js';
import { Answers } from './answers.js';
import type { Figures, RankingReply, RankingRow } from './replies.js';
import type { Survey } from './survey.js';

/** What the ranking has settled, and the other questions of a scene start from. */
export interface Basis extends ViewRange {
  /** Where those questions are asked. */
  answers: Answers;
  /** The view as it was chosen. */
  asked: View;
  /** The view as it is shown: with the measure that the ranking went by, and only a place that exists. */
  view: View & { measure: MeasureName };
  calendar: Calendar;
  data: Survey;
  /** What the timeline shows. */
  extent: Range;
  ranking: RankingReply;
  /** The ranking's rows in the table's order: changes beyond noise come first, and `Unknown` last. */
  rows: RankingRow[];
  /** The neighborhoods that earned a rank, best first. */
  ranked: RankingRow[];
  /** The figures of the chosen place, if it has any, or else of all places. */
  figures: Figures | undefined;
  /** The payments that the app takes for cards, beside the usual ones. */
  cardPayments: readonly string[];
}
