// Which calendar a pipeline has, and on which clock its results are cut.
import { DAY } from '../../domain/time/time.js';
import { TimeZone } from '../../domain/time/time-zone.js';
import { cutAlike, Windowing } from '../../domain/time/windowing.js';
import { SIDES, type Side } from '../../domain/trip/records.js';
import type { Uses } from '../ports/parts.js';
import { updateManifest, type Manifest } from './manifest.js';

type CalendarParts = Uses<'locator' | 'settings'>;

/** The zone of the boundaries, where that can become the calendar: with none set, and offsets believed. */
export const placeZoneOf = ({ settings, locator }: CalendarParts): (() => Promise<TimeZone>) | undefined =>
  !settings.calendar && settings.rideOffset === 'honor' ? locator.timeZone : undefined;

/** Whether both sides state true instants. Undefined until their first records have told. */
export function statesInstants({ instants }: Manifest): boolean | undefined {
  if (SIDES.some((side) => instants?.[side] === false)) return false;
  return SIDES.every((side) => instants?.[side]) ? true : undefined;
}

/** The manifest, with what is first known of how each side writes its times. `seen` is asked only until then. */
export function noteInstants(
  parts: Uses<'clock' | 'locator' | 'settings' | 'state'>,
  sides: readonly Side[],
  seen: () => boolean | undefined,
): Promise<Manifest> {
  return updateManifest(parts, (manifest) => {
    const unknown = sides.filter((side) => manifest.instants?.[side] === undefined);
    const found = unknown.length > 0 && placeZoneOf(parts) ? seen() : undefined;
    if (found === undefined) return manifest;
    const noted = Object.fromEntries(unknown.map((side) => [side, found]));
    return { ...manifest, instants: { ...manifest.instants, ...noted } };
  });
}

/** Results whose pin names no clock have whole days in `TIME_ZONE`, and shorter windows in UTC. */
export const unnamedClock = ({ settings }: Uses<'settings'>): TimeZone =>
  settings.windowSeconds % DAY === 0 ? settings.zone : TimeZone.UTC;

export const clockNamed = (parts: Uses<'settings'>, name: string | undefined): TimeZone =>
  (name === undefined ? undefined : TimeZone.named(name)) ?? unnamedClock(parts);

async function calendarClock(parts: CalendarParts, manifest: Manifest): Promise<TimeZone | undefined> {
  const { calendar, zone, windowSeconds } = parts.settings;
  const instants = manifest.instants ? statesInstants(manifest) : false;
  const place = instants === false ? undefined : await placeZoneOf(parts)?.();
  if (!place) return calendar ?? zone;
  if (instants) return place;
  return cutAlike(windowSeconds, place, zone) ? zone : undefined;
}

/** The clock for new results. Undefined while it depends on a side that has sent nothing yet. */
export async function clockForResults(
  parts: CalendarParts,
  manifest: Manifest,
): Promise<TimeZone | undefined> {
  const { prunedBefore, prunedClock } = manifest;
  const clock = await calendarClock(parts, manifest);
  if (!clock || prunedBefore === null) return clock;
  // A window that began in pruned time could never be published.
  const { start } = new Windowing(parts.settings.windowSeconds, clock).at(prunedBefore);
  return start === prunedBefore ? clock : clockNamed(parts, prunedClock);
}

/** The windows of results that are cut on a clock. The place's zone is their calendar only if they fit it. */
export async function windowingOn(
  parts: CalendarParts,
  clock: TimeZone,
  instants = false,
): Promise<Windowing> {
  const { calendar, zone, windowSeconds } = parts.settings;
  const place = instants && clock.name === 'UTC' ? await placeZoneOf(parts)?.() : undefined;
  const fitting = place && cutAlike(windowSeconds, place, clock) ? place : undefined;
  return new Windowing(windowSeconds, calendar ?? fitting ?? (clock.name === 'UTC' ? zone : clock), clock);
}
