import { greatest } from 'd3';
import { perDate } from '../../src/domain/totals/sums.js';
import { counted } from '../../src/domain/words.js';
import { questionOf } from '../data/answers.js';
import type { Basis } from '../data/basis.js';
import type { ProfileReply, ProfileRow } from '../data/replies.js';
import { byId } from '../dom.js';
import { legendOf } from '../map/legend.js';
import { Shades } from '../map/shades.js';
import { FIRM_RIDES, MEASURES, basisWords, lackWords, sampleOf, shown } from '../measures.js';
import type { Range } from '../time/calendar.js';
import { WEEKDAYS, weeksAround } from '../time/week.js';
import { rangeWords } from '../time/words.js';
import { codesOf } from '../view/codes.js';
import { closedPart } from '../view/view-range.js';
import type { View } from '../view/view.js';
import { cellWords, drawHeatMap } from './heat-map.js';
import type { Detail } from './list.js';

const hourOf = ({ day, hour }: ProfileRow): number => WEEKDAYS.indexOf(day) * 24 + hour;

/** The ranking takes the range of the cells, so that it comes to the figure that was clicked. */
function sameRange(summed: Range, { view, range, calendar }: Basis): Partial<View> {
  if (range.from === summed.from && range.to === summed.to) return {};
  const follows = !view.range && summed.to === range.to;
  return { ...(follows ? { span: calendar.spanOf(summed) } : { range: summed }), compare: undefined };
}

/** The week, day by hour. */
export async function weekPanel(basis: Basis): Promise<Detail> {
  const { answers, view, calendar, data } = basis;
  const weeks = weeksAround(basis.range, closedPart(data.main, data) ?? data.main, calendar);
  const range = closedPart(weeks, data) ?? weeks;
  const question = questionOf(range, codesOf(view), view.place);
  const profile = await answers.json<ProfileReply>('profile', question);
  const { measure } = view;
  const { title, additive } = MEASURES[measure];
  const rows = profile.rows.map((row) => ({
    ...row,
    [measure]: perDate(row, measure),
    basis: additive
      ? `${shown(row, measure)} in all, on ${counted(row.dates, 'date')}`
      : `On ${basisWords(row, measure)}`,
    rank: row[measure] !== null && (additive || sampleOf(row, measure).rides >= FIRM_RIDES) ? 1 : null,
  }));
  const firm = rows.filter(({ rank }) => rank !== null);
  const shades = new Shades(firm, measure);
  const byHour = new Map(rows.map((row) => [hourOf(row), row]));
  const what = additive ? `${title} in a mean hour` : title;
  function draw(): void {
    drawHeatMap(view, sameRange(range, basis), (at) => {
      const row = byHour.get(at);
      return [shades.classOf(row), row ? `${what}: ${shown(row, measure)}; ${row.basis}` : 'No rides'];
    });
    byId('week-legend').replaceChildren(...legendOf(firm.length > 0 && shades, !additive && 'Too few rides'));
  }
  const best = profile.openWindows > 0 ? undefined : greatest(firm, (row) => row[measure]);
  const finding = best
    ? `Highest: ${cellWords(hourOf(best))}, at ${shown(best, measure)}.`
    : profile.total.rides > 0 && profile.total[measure] === null
      ? lackWords(profile.total)
      : profile.openWindows > 0
        ? 'These windows are still filling.'
        : 'No hour has enough rides.';
  return {
    title: `A week in ${view.place ?? 'the whole city'}`,
    note: `${what}, ${rangeWords(range, calendar)}. ${finding} Click an hour or drag across some, to rank by them alone.`,
    draw,
  };
}
