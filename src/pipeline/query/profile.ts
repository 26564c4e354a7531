import { dateOf, HOUR, hourOfWeek, WEEK, WEEKDAYS } from '../../domain/time/calendar.js';
import type { Span } from '../../domain/time/time.js';
import { perDate } from '../../domain/totals/per-date.js';
import {
  addTotals,
  blankMeasures,
  fillMeasures,
  measuresOf,
  zeroTotals,
} from '../../domain/totals/totals.js';
import type { ProfileReply, ProfileRow } from './api/replies.js';
import { mediansOf, shownMeasures, sortMeasureOf } from './columns.js';
import { grouped } from './groups/grouped.js';
import { placesOf } from './groups/names.js';
import { REQUEST_LIMITS, type Question } from './question.js';
import { coveredTime } from './scan.js';
import { listRange, rangeOf, sumGroups } from './sum-range.js';
import { EVERY_HOUR, filtered, fitCheck, weekFilterOf } from './week-filter.js';
import { endOf, type WindowEntry, type WindowSource } from './window-source.js';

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
export async function weekProfile(
  stored: WindowSource,
  question: Question,
  limits = REQUEST_LIMITS,
): Promise<ProfileReply> {
  const whole = grouped(stored, question, limits);
  const by = endOf(question);
  const { zone, seconds } = whole.windowing;
  const columns = shownMeasures(question);
  const medians = mediansOf(question);
  const sort = question.sort === undefined ? undefined : sortMeasureOf(question.sort);
  const places = placesOf(question.neighborhood, whole.names);
  const checkFit = fitCheck(whole.windowing, 'profile', EVERY_HOUR, 'the hours of the day');
  const source = filtered(whole, weekFilterOf(question));
  const span =
    (question.from ?? question.to ?? question.last) === undefined
      ? await rangeOf(whole, { last: Math.min((PROFILE_WEEKS * WEEK) / seconds, limits.summed) })
      : await rangeOf(source, question);
  const { entries, coverage, openFrom } = await listRange(source, span, {
    closedOnly: by === 'dropoff',
    most: limits.summed,
  });
  checkFit(entries);

  const cells = Array.from({ length: 168 }, (_, at) => ({ at, totals: zeroTotals() }));
  const summed = span && { ...span, end: by === 'dropoff' ? Math.min(span.end, openFrom) : span.end };
  const dates = summed && entries.length > 0 ? await datesByHour(whole, summed, entries) : [];
  await sumGroups(source, entries, { by, byHour: true }, (byPlace, start) => {
    const { totals } = cells[hourOfWeek(start, zone)];
    for (const place of places ?? byPlace.keys()) {
      const part = byPlace.get(place);
      if (part) addTotals(totals, part);
    }
  });
  const total = zeroTotals();
  for (const { totals } of cells) addTotals(total, totals);

  const direction = (question.order ?? (sort ? 'desc' : 'asc')) === 'asc' ? 1 : -1;
  const rows = cells
    .filter(({ totals }) => totals.trips > 0)
    .map((cell) => ({ ...cell, all: { ...measuresOf(cell.totals, medians), dates: dates[cell.at] } }))
    .map((cell) => ({ ...cell, value: sort ? perDate(cell.all, sort) : cell.at }))
    .sort(
      (a, b) =>
        Number(a.value === null) - Number(b.value === null) || direction * ((a.value ?? 0) - (b.value ?? 0)),
    )
    .slice(0, question.limit)
    .map(({ at, totals, all }): ProfileRow => ({
      day: WEEKDAYS[Math.floor(at / 24)],
      hour: at % 24,
      ...fillMeasures(blankMeasures(columns), totals, columns),
      dates: all.dates,
      ridesPerDate: perDate(all, 'rides') ?? 0,
    }));
  return { rows, total: measuresOf(total, medians), timeZone: zone.name, ...coverage };
}
