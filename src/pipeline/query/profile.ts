import { dateOf, hourOfWeek, WEEK, WEEKDAYS } from '../../domain/time/calendar.js';
import { MEASURE_NAMES } from '../../domain/totals/sums.js';
import {
  addTotals,
  blankMeasures,
  fillMeasures,
  measureOf,
  measuresOf,
  zeroTotals,
} from '../../domain/totals/totals.js';
import type { ProfileReply, ProfileRow } from './api/replies.js';
import { pickedMeasures, sortMeasureOf } from './columns.js';
import { placesOf } from './names.js';
import { REQUEST_LIMITS, type Question } from './question.js';
import { listRange, rangeOf, sumGroups } from './sum-range.js';
import { EVERY_HOUR, filtered, fitCheck, weekFilterOf } from './week-filter.js';
import type { WindowSource } from './window-source.js';

export const PROFILE_WEEKS = 4;

/** A row for each hour of the week that has trips, from Monday's first. */
export async function weekProfile(
  whole: WindowSource,
  question: Question,
  limits = REQUEST_LIMITS,
): Promise<ProfileReply> {
  const { by = 'pickup' } = question;
  const { zone, seconds } = whole.windowing;
  const columns = pickedMeasures(question.columns) ?? MEASURE_NAMES;
  const sort = question.sort === undefined ? undefined : sortMeasureOf(question.sort);
  const places = placesOf(question.neighborhood, whole.names);
  const checkFit = fitCheck(whole.windowing, 'profile', EVERY_HOUR, 'the hours of the day');
  const source = filtered(whole, weekFilterOf(question));
  const span =
    (question.from ?? question.to ?? question.last) === undefined
      ? await rangeOf(whole, { last: Math.min((PROFILE_WEEKS * WEEK) / seconds, limits.summed) })
      : await rangeOf(source, question);
  const { entries, coverage } = await listRange(source, span, {
    closedOnly: by === 'dropoff',
    most: limits.summed,
  });
  checkFit(entries);

  const cells = Array.from({ length: 168 }, (_, at) => ({ at, totals: zeroTotals(), dates: new Set() }));
  for (const { start } of entries) cells[hourOfWeek(start, zone)].dates.add(dateOf(start, zone));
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
    .map((cell) => ({ ...cell, value: sort ? measureOf(cell.totals, sort) : cell.at }))
    .sort(
      (a, b) =>
        Number(a.value === null) - Number(b.value === null) || direction * ((a.value ?? 0) - (b.value ?? 0)),
    )
    .slice(0, question.limit)
    .map(({ at, totals, dates }): ProfileRow => ({
      day: WEEKDAYS[Math.floor(at / 24)],
      hour: at % 24,
      ...fillMeasures(blankMeasures(columns), totals, columns),
      dates: dates.size,
    }));
  return { rows, total: measuresOf(total), timeZone: zone.name, ...coverage };
}
