import { findingIn } from '../../src/domain/totals/metric.js';
import { WEEKS } from '../../src/domain/unusual/detect.js';
import type { Detail } from '../data/detail.js';
import type { UnusualLatest, UnusualRow } from '../data/replies.js';
import type { Scene } from '../data/scene.js';
import { setOffer } from '../dom.js';
import { MEASURES, count, counted, display, local } from '../measures.js';
import type { Calendar, Range } from '../time/calendar.js';
import { capitalized, momentWords, rangeWords } from '../time/words.js';
import { NO_CODES } from '../view/codes.js';
import type { Choose, View } from '../view/view.js';
import { action, drawList, type Heading } from './list.js';

const LISTED = 200;

const windowOf = (row: UnusualRow): Range => ({
  from: Date.parse(row.windowStart),
  to: Date.parse(row.windowEnd),
});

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

function latestWords({ state, weeks, last, since }: UnusualLatest, calendar: Calendar): Heading {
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
    note: `It takes ${WEEKS.least} earlier weeks, and there ${weeks === 1 ? 'is' : 'are'} ${weeks}. Until then only a gross change in fares or tips is flagged. ${before}`,
  };
}

/** The one line that the page shows unasked, and only while something is unusual. */
export function drawUnusualNow({ latest }: Scene, choose: Choose): void {
  const row = latest?.state === 'unusual' ? latest.last : null;
  if (!row) return setOffer('unusual-now', '');
  setOffer('unusual-now', `Unusual now: ${figureWords(row)}.`, [
    'Look',
    () => choose(viewOf(row, windowOf(row))),
  ]);
}

/** How things stand, and what was far from usual in some weeks, newest first. */
export function drawUnusual(
  scene: Scene,
  detail: Extract<Detail, { panel: 'unusual' }>,
  choose: Choose,
): Heading {
  const { unusual: reply, range, place } = detail;
  const { calendar, view } = scene;
  const kindOf = (row: UnusualRow): string => `${row.windowStart} ${row.measure} ${Math.sign(row.score)}`;
  const citywide = new Set(reply.rows.filter((row) => row.neighborhood === null).map(kindOf));
  const rows = reply.rows
    .filter((row) => row.neighborhood === null || !citywide.has(kindOf(row)))
    .sort((a, b) => b.windowStart.localeCompare(a.windowStart));
  drawList(
    ['When', 'Where', 'What', 'Was', 'Usual'],
    rows.slice(0, LISTED).map((row) => {
      const { measure, value, usual } = findingIn(row, display.units);
      const { title, format } = MEASURES[measure];
      const chosen =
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
      return { cells, mark: chosen ? 'chosen' : undefined };
    }),
    [3],
  );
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
  };
}
