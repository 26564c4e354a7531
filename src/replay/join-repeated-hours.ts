import { joinRepeated, without } from '../domain/cells/join-repeated.js';
import { repeatedHourIn } from '../domain/time/repeated-hour.js';
import { overlap } from '../domain/time/spans.js';
import type { Span } from '../domain/time/time.js';
import type { TimeZone } from '../domain/time/time-zone.js';
import { SECONDS_PER_SET, type TripTable } from './trip-table.js';

const spanOf = (number: number): Span => ({
  start: number * SECONDS_PER_SET,
  end: (number + 1) * SECONDS_PER_SET,
});

/** Joins the halves that a change of the clocks has parted. Call it once, when every record has been merged. */
export function joinRepeatedHours({ sets }: TripTable, zone: TimeZone): void {
  const hours = [...sets.keys()].flatMap((number) => repeatedHourIn(spanOf(number), zone) ?? []);
  for (const hour of new Map(hours.map((each) => [each.change, each])).values()) {
    const within = [...sets].filter(([number]) => overlap(spanOf(number), hour));
    const given = joinRepeated(
      within.map(([, set]) => set),
      hour,
    );
    for (const [number, set] of within) {
      const gone = given.get(set);
      if (gone) sets.set(number, without(set, gone));
    }
  }
}
