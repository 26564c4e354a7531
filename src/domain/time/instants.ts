// Whether an input's times are true instants, or clock readings that stay as they were written.
import { DAY, daysOf, parseTime } from './time.js';

/** Pickup times from the year 9000 on belong to `tipstream smoke`. They are never exported. */
export const SMOKE_FROM = daysOf(9000, 1, 1) * DAY;

/** So many records tell how a file or a hub writes its times. */
export const TIMES_SAMPLED = 100;

/** Whether most of some ISO times have an offset. Undefined when none is the time of a real trip. */
export function areInstants(texts: readonly (string | undefined)[]): boolean | undefined {
  const times = texts
    .flatMap((text) => parseTime(text ?? '') ?? [])
    .filter(({ local }) => local < SMOKE_FROM);
  if (times.length === 0) return undefined;
  return times.filter(({ offset }) => offset !== undefined).length * 2 > times.length;
}
