import { findingIn } from '../../src/domain/totals/metric.js';
import { WEEKS, followsCity } from '../../src/domain/unusual/detect.js';
import { capitalized, counted } from '../../src/domain/words.js';
import { questionOf } from '../data/answers.js';
import type { Basis } from '../data/basis.js';
import type { UnusualLatest, UnusualReply, UnusualRow } from '../data/replies.js';
import { setOffer } from '../dom.js';
import { MEASURES, count, display, local } from '../measures.js';
import { hull, windowOf, type Calendar, type Range } from '../time/calendar.js';
import { weeksAround } from '../time/week.js';
import { momentWords, rangeWords } from '../time/words.js';
import { NO_CODES } from '../view/codes.js';
import { choose } from '../view/view-state.js';
import type { View } from '../view/view.js';
import { action, listOf, type Detail, type Line } from './list.js';

const LISTED = 200;

/** The view in which a finding shows, under a list of the findings in some range. */
const viewOf = (row: UnusualRow, findings: Range): Partial<View> => ({
  range: windowOf(row),
  measure: local(row.measure),
  place: row.neighborhood ?? undefined,
  days: undefined,
  hours: undefined,
  ...NO_CODES,
  compare: undefined,
  panel: 'unusual',
  findings,
});

function figureWords(row: UnusualRow): string {
  const { measure, value, usual } = findingIn(row, display.units);
  const { title, format } = MEASURES[measure];
  const where = row.neighborhood ?? 'the whole city';
  return `${title.toLowerCase()} in ${where} came to ${format(value)} against a usual ${format(usual)}`;
}

const findingWords = (row: UnusualRow, calendar: Calendar): string =>
  `${figureWords(row)}, ${rangeWords(windowOf(row), calendar)}.`;

export const weeksWords = (weeks: number): string =>
  `It takes ${WEEKS.least} earlier weeks, and there ${weeks === 1 ? 'is' : 'are'} ${weeks}.`;

function latestWords({ state, weeks, last, since }: UnusualLatest, calendar: Calendar): Detail {
  const now = globalThis.tipstreamReport ? 'at the end of the data' : 'right now';
  const finding = last ? findingWords(last, calendar) : '';
  if (state === 'unusual') return { title: `Something is unusual ${now}`, note: capitalized(finding) };
  const before = finding && `The last time, ${finding}`;
  if (state === 'usual') {
    const quiet = since ? `Nothing has been unusual since ${momentWords(Date.parse(since), calendar)}.` : '';
    return { title: `Nothing is unusual ${now}`, note: before || quiet };
  }
  return {
    title: 'Too little history to say what is unusual',
    note: `${weeksWords(weeks)} Until then only a gross change in fares or tips is flagged. ${before}`,
  };
}

/** The one line that the page shows unasked, and only while something is unusual. */
export function drawUnusualNow({ latest }: { latest: UnusualLatest | undefined }): void {
  const row = latest?.state === 'unusual' ? latest.last : null;
  if (!row) return setOffer('unusual-now', '');
  const look = (): void => choose(viewOf(row, windowOf(row)));
  setOffer('unusual-now', `Unusual now: ${figureWords(row)}.`, ['Look', look]);
}

/** How things stand, and what was far from usual in some weeks, newest first. */
export async function unusualPanel({ answers, view, calendar, data, range: chosen }: Basis): Promise<Detail> {
  // The finding that is being looked at narrows the page, but not the list that it was chosen from.
  const weeks = weeksAround(chosen, data.main, calendar);
  const range = view.findings ? hull(weeks, calendar.snap(view.findings)) : weeks;
  const place = view.findings ? undefined : view.place;
  const reply = await answers.pages<UnusualReply>('unusual', questionOf(range, { place }));
  const isRepeat = followsCity();
  const rows = reply.rows
    .filter((row) => !isRepeat(row))
    .sort((a, b) => b.windowStart.localeCompare(a.windowStart));
  const lines = rows.slice(0, LISTED).map((row): Line => {
    const { measure, value, usual } = findingIn(row, display.units);
    const { title, format } = MEASURES[measure];
    const isChosen =
      view.findings &&
      windowOf(row).from === view.range?.from &&
      local(row.measure) === view.measure &&
      (row.neighborhood ?? undefined) === view.place;
    const cells = [
      action(momentWords(windowOf(row).from, calendar), () => choose(viewOf(row, range))),
      row.neighborhood ?? 'The whole city',
      title,
      `${row.score > 0 ? '▲' : '▼'}\u00a0${format(value)}`,
      format(usual),
    ];
    return { cells, mark: isChosen && 'chosen' };
  });
  const { title, note } = latestWords(reply.latest, calendar);
  const notes = [
    note,
    rows.length > 0 && `Below: ${counted(rows.length, 'finding')} ${rangeWords(range, calendar)}.`,
    rows.length > LISTED && `The newest ${count(LISTED)} are listed.`,
    rows.length < reply.rows.length && 'Neighborhoods that only follow the city are left out.',
    reply.latest.state !== 'too-little-history' && reply.note,
  ];
  return {
    title: place ? `${place}: ${title.toLowerCase()}` : title,
    note: notes.filter(Boolean).join(' '),
    list: listOf(['When', 'Where', 'What', 'Was', 'Usual'], lines, [3]),
  };
}
