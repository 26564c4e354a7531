import { dateOf, HOUR, hourOfWeek, WEEK, WEEKDAYS } from '../../domain/time/calendar.js';
import type { Span } from '../../domain/time/time.js';
import type { MeasureName } from '../../domain/totals/measures.js';
import { perDate } from '../../domain/totals/sums.js';
import { measuresOf, type Totals } from '../../domain/totals/totals.js';
import type { ProfileReply, ProfileRow } from './api/replies.js';
import { shownMeasures, sortMeasureOf, totalMeasures } from './columns.js';
import { grouped } from './groups/grouped.js';
import type { Question } from './question.js';
import { spanOf } from './range.js';
import { coveredTime } from './scan.js';
import { sumRange } from './sum-range.js';
import { EVERY_HOUR, filtered, fitCheck } from './week-filter.js';
import { limitsOf, type WindowEntry, type WindowSource } from './window-source.js';

export const PROFILE_WEEKS = 4;

/**
 * For each hour of the week, on how many dates of a range the data covers it, with trips or without. `entries` are
 * the range's windows. An hour that only strays fall in has their dates.
 */
async function datesByHour(
  source: WindowSource,
  range: Span,
  entries: readonly WindowEntry[],
): Promise<number[]> {
  const { zone } = source.windowing;
  const covered = Array.from({ length: 168 }, () => new Set<number>());
  const seen = Array.from({ length: 168 }, () => new Set<number>());
  for (const { start } of entries) seen[hourOfWeek(start, zone)].add(dateOf(start, zone));
  const active = { start: entries[0].start - WEEK, end: entries[entries.length - 1].end + WEEK };
  for (const stretch of await coveredTime(source, [active])) {
    const end = Math.min(stretch.end, range.end);
    let time = Math.max(stretch.start, range.start);
    for (; time < end; time += HOUR - ((((time + zone.offsetAt(time)) % HOUR) + HOUR) % HOUR))
      covered[hourOfWeek(time, zone)].add(dateOf(time, zone));
  }
  return covered.map((dates, at) => dates.size || seen[at].size);
}

/** A row for each hour of the week that has trips, from Monday's first. */
export async function weekProfile(stored: WindowSource, question: Question): Promise<ProfileReply> {
  const whole = grouped(stored, question);
  const { zone, seconds } = whole.windowing;
  const columns = shownMeasures(question);
  const sort = question.sort === undefined ? undefined : sortMeasureOf(question.sort);
  const checkFit = fitCheck(whole.windowing, 'profile', EVERY_HOUR, 'the hours of the day');
  const source = filtered(whole, question);
  const span =
    (question.from ?? question.to ?? question.last) === undefined
      ? await spanOf(whole, { last: Math.min((PROFILE_WEEKS * WEEK) / seconds, limitsOf(whole).summed) })
      : await spanOf(source, question);
  const sum = await sumRange(source, span, question, { byHour: true });
  const { entries, openFrom } = sum;
  checkFit(entries);

  const summed = span && {
    ...span,
    end: question.by === 'dropoff' ? Math.min(span.end, openFrom) : span.end,
  };
  const dates = summed && entries.length > 0 ? await datesByHour(whole, summed, entries) : [];

  const direction = (question.order ?? (sort ? 'desc' : 'asc')) === 'asc' ? 1 : -1;
  const valueOf = (at: number, totals: Totals, measure: MeasureName): number | null =>
    perDate({ ...measuresOf(totals, [measure]), dates: dates[at] }, measure);
  const rows = [...sum.byPlace]
    .filter(([, totals]) => totals.trips > 0)
    .map(([at, totals]) => ({ at, totals, value: sort ? valueOf(at, totals, sort) : at }))
    .sort(
      (a, b) =>
        Number(a.value === null) - Number(b.value === null) ||
        direction * ((a.value ?? 0) - (b.value ?? 0)) ||
        a.at - b.at,
    )
    .slice(0, question.limit)
    .map(({ at, totals }): ProfileRow => ({
      day: WEEKDAYS[Math.floor(at / 24)],
      hour: at % 24,
      ...measuresOf(totals, columns),
      dates: dates[at],
      ridesPerDate: valueOf(at, totals, 'rides') ?? 0,
    }));
  return {
    rows,
    total: measuresOf(sum.total, totalMeasures(question)),
    timeZone: zone.name,
    ...sum.coverage,
  };
}
