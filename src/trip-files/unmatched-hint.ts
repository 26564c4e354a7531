import type { Side } from '../domain/trip/records.js';
import type { Summary } from '../domain/progress/summary.js';
import { formatTime } from '../domain/time/time.js';
import { sideOf } from '../domain/trip/packed-trip.js';
import { keyOfCab } from '../domain/trip/trip-key.js';
import { COLUMN, STRIDE, type Batch } from '../records/batch.js';
import type { Halves } from '../records/halves.js';

const KEPT_A_SIDE = 2000;
const MOST_HOURS_APART = 24;
/** So many times in a row do not fall on whole minutes by chance. */
const ENOUGH_KEYS = 10;
const NO_CAUSE = 'Check that both sides are whole, and are of the same trips.';

interface Key {
  medallion: string;
  license: string;
  vendor: string;
  /** The clock reading, and its offset if it has one. */
  local: number;
  offset: number | undefined;
}

type Keys = Record<Side, Key[]>;

const cabOf = (key: Key): string => `${key.medallion}\n${key.license}\n${key.vendor}`;

/** Whether most keys of the shorter list would have a partner, if keys were compared by this alone. */
function mostMeet({ ride, fare }: Keys, by: (key: Key, side: Side) => string): boolean {
  const rides = new Set(ride.map((key) => by(key, 'ride')));
  const met = fare.filter((key) => rides.has(by(key, 'fare'))).length;
  return met * 2 > Math.min(ride.length, fare.length);
}

function secondsCut(keys: Keys): string | undefined {
  const [rides, fares] = [keys.ride, keys.fare].map((list) => list.every((key) => key.local % 60 === 0));
  if (rides === fares) return undefined;
  return (
    `The ${rides ? 'rides' : 'fares'}' pickup times have no seconds and the others' do, as when a spreadsheet ` +
    'has saved one file of a pair. Use the original file, or format its times as yyyy-mm-dd hh:mm:ss before saving.'
  );
}

function offsetOnOneSide(keys: Keys): string | undefined {
  const hasOffsets = keys.ride.some((key) => key.offset !== undefined);
  if (!mostMeet(keys, (key) => `${cabOf(key)} ${key.local}`)) return undefined;
  if (keys.ride[0].offset === keys.fare[0].offset) return undefined;
  return hasOffsets
    ? "The clock readings agree, but the rides' times carry an offset. Add --ride-time-offset ignore, or set --time-zone."
    : "The clock readings agree, but only the fares' times carry an offset. Set --time-zone to the zone of the rides.";
}

function shiftInHours(keys: Keys): string | undefined {
  for (let hours = -MOST_HOURS_APART; hours <= MOST_HOURS_APART; hours += 0.5) {
    const shifted = (key: Key, side: Side): string =>
      `${cabOf(key)} ${key.local + (side === 'ride' ? hours * 3600 : 0)}`;
    if (hours === 0 || !mostMeet(keys, shifted)) continue;
    return (
      `The fares' times are ${Math.abs(hours)} ${Math.abs(hours) === 1 ? 'hour' : 'hours'} ` +
      `${hours > 0 ? 'later' : 'earlier'} than the rides', so one side is probably in another time zone (see --time-zone).`
    );
  }
  return undefined;
}

function onePartDiffers(keys: Keys): string | undefined {
  const parts = ['vendor', 'license', 'medallion'] as const;
  if (mostMeet(keys, (key) => `${cabOf(key)} ${key.local}`)) return undefined;
  const part = parts.find((left) => mostMeet(keys, (key) => `${cabOf({ ...key, [left]: '' })} ${key.local}`));
  if (!part) return undefined;
  // The dashboard and the report repeat this hint, so of a cab it gives only the form.
  const formOf = (text: string): string => text.replace(/\p{L}/gu, 'A').replace(/\p{N}/gu, '9');
  const shown = (text: string): string =>
    part === 'vendor' ? JSON.stringify(text) : `the form ${JSON.stringify(formOf(text))}`;
  const ride = shown(keys.ride[0][part].slice(0, 40));
  const fare = shown(keys.fare[0][part].slice(0, 40));
  return `The two sides agree in all but the ${part}: the first ride has ${ride} and the first fare ${fare}.`;
}

function otherDays(keys: Keys): string | undefined {
  const [rides, fares] = [keys.ride, keys.fare].map((list) =>
    list.map((key) => formatTime(key.local).slice(0, 10)).sort(),
  );
  if (rides[0] === fares[0]) return undefined;
  return `The two sides may cover different times: the rides begin on ${rides[0]} and the fares on ${fares[0]}.`;
}

/** Keeps the first keys of each side, to explain a join that mostly fails. */
export class UnmatchedHint {
  private readonly kept: Keys = { ride: [], fare: [] };

  see(batch: Batch, { size, words, width, rows }: Halves): void {
    for (let index = 0; index < size; index++) {
      const kept = sideOf(words, index * width) === 'ride' ? this.kept.ride : this.kept.fare;
      if (kept.length >= KEPT_A_SIDE) continue;
      const { medallion, hackLicense: license, vendorId: vendor } = keyOfCab(batch.cabOf(rows[index]), 0);
      const [local, offset] = batch.values.subarray(rows[index] * STRIDE + COLUMN.pickupTime);
      kept.push({ medallion, license, vendor, local, offset: Number.isNaN(offset) ? undefined : offset });
    }
  }

  /** What to tell the user, if most records found no partner. */
  message({ trips, rides, fares }: Summary): string | undefined {
    const unmatched = rides.unmatched + fares.unmatched;
    if (unmatched <= trips * 2) return undefined;
    return `Most records found no partner. ${this.cause(rides, fares) ?? NO_CAUSE}`;
  }

  /** A cause is named only if the counts or the kept keys show it. */
  private cause(rides: Summary['rides'], fares: Summary['fares']): string | undefined {
    if (fares.read === 0) return 'Only rides were given. Add the file of their fares (trip_fare).';
    if (rides.read === 0) return 'Only fares were given. Add the file of their rides (trip_data).';
    for (const [name, side] of Object.entries({ rides, fares })) {
      if ((side.malformed + side.implausible) * 2 > side.read) return `Most of the ${name} were rejected.`;
    }
    const keys = this.kept;
    if (keys.ride.length === 0 || keys.fare.length === 0) return undefined;
    const toMinute = (key: Key): string => `${cabOf(key)} ${Math.floor(key.local / 60)}`;
    return (
      (mostMeet(keys, toMinute) ? secondsCut(keys) : undefined) ??
      offsetOnOneSide(keys) ??
      shiftInHours(keys) ??
      onePartDiffers(keys) ??
      (Math.min(keys.ride.length, keys.fare.length) >= ENOUGH_KEYS ? secondsCut(keys) : undefined) ??
      (Math.max(rides.read, fares.read) > 2 * Math.min(rides.read, fares.read)
        ? `There are far more ${rides.read > fares.read ? 'rides than fares' : 'fares than rides'}, so a file may be missing.`
        : otherDays(keys))
    );
  }
}
