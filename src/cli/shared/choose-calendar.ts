import { TimeZone } from '../../domain/time/time-zone.js';
import { SIDES } from '../../domain/trip/records.js';
import type { Pipeline } from '../../pipeline/pipeline.js';
import type { Uses } from '../../pipeline/ports/parts.js';
import { noteInstants, placeZoneOf } from '../../pipeline/stored/calendar.js';
import { noteConventions } from '../../pipeline/stored/conventions.js';
import type { TripInput } from '../../trip-files/trips.js';
import { say } from './terminal.js';

/** The calendar that `--tz` or the settings name, or else that of the place if the files state true instants. */
export async function chooseCalendar(
  parts: Uses<'locator' | 'settings'>,
  { statesInstants }: Pick<TripInput, 'statesInstants'>,
  tz: string | undefined,
): Promise<TimeZone> {
  const { calendar, zone } = parts.settings;
  const named = (tz === undefined ? undefined : TimeZone.named(tz)) ?? calendar;
  if (named && named !== zone && zone === TimeZone.UTC && statesInstants === false) {
    say(
      `Times with no offset are read as UTC, and then moved to ${named.label}. If they are local already, add --time-zone ${named.label}.`,
    );
  }
  const place = statesInstants && !named ? await placeZoneOf(parts)?.() : undefined;
  if (place && place !== zone)
    say(`Days and hours are those of ${place.label}, where the boundaries lie. --tz names another zone.`);
  return named ?? place ?? zone;
}

/** Tells a pipeline how some files write their times and amounts, before any of their records reach it. */
export async function noteFiles(
  pipeline: Pipeline,
  input: Pick<TripInput, 'statesInstants' | 'files' | 'conventions'> | undefined,
): Promise<void> {
  await noteConventions(pipeline, input?.conventions ?? {});
  if (input?.statesInstants === undefined) return;
  const sides = SIDES.filter((side) => input.files.some((file) => file.sides.includes(side)));
  await noteInstants(pipeline, sides, () => input.statesInstants);
}
