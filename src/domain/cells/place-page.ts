// Boundaries are a view of the cells. A page's place numbers only spare the work of locating its points again,
// and are made anew for a reader with other boundaries.
import type { Locator } from '../geo/locator.js';
import { degreesAt, FIELD, wholeOfWord, type PackedField } from '../trip/packed-fields.js';
import { hasSide, isVoid, PLACES, WORDS } from '../trip/packed-trip.js';
import type { Place } from '../trip/records.js';
import type { Page } from './page.js';

/** The boundaries that version-1 rides were placed by. Those rides have nothing else to be placed by again. */
export interface FirstPlaces {
  fingerprint: string;
  names: readonly string[];
}

export const isFirstVersionRide = (words: Int32Array, at: number): boolean =>
  words[at + FIELD.firstPlaces.word] !== 0;

export const hasFirstVersionRides = ({ trips, cabs }: Page): boolean =>
  cabs.some((_, index) => isFirstVersionRide(trips.words, index * WORDS));

const renumberings = new WeakMap<FirstPlaces, { locator: Locator; places: Place[] }>();

/** For each first place, the neighborhood of the same name, or `Unknown`. */
function renumbering(first: FirstPlaces, locator: Locator): Place[] {
  const known = renumberings.get(first);
  if (known?.locator === locator) return known.places;
  const byName = new Map(locator.names.map((name, place) => [name, place]));
  const places = first.names.map((name) => byName.get(name) ?? locator.unknown);
  renumberings.set(first, { locator, places });
  return places;
}

/** Numbers a page's places by the locator. With no `first`, version-1 rides are taken to be numbered so already. */
export function placePage(page: Page, locator: Locator, first: FirstPlaces | undefined): void {
  const { words, size, texts } = page.trips;
  const { fingerprint } = locator;
  const placedBy = page.boundaries || (first?.fingerprint ?? fingerprint);
  page.boundaries = fingerprint;
  page.trips.redrawn = first !== undefined && first.fingerprint !== fingerprint;
  const isPlaced = placedBy === fingerprint;
  if (isPlaced && !locator.hasIds) return;
  const byName = first && renumbering(first, locator);
  const locate = (at: number, zone: PackedField, lon: PackedField, lat: PackedField): Place =>
    locator.hasIds && words[at + zone.word] !== 0
      ? locator.locateId(texts.textOf(words[at + zone.word]))
      : locator.locate(degreesAt(words, at + lon.word), degreesAt(words, at + lat.word));
  for (let at = 0; at < size * WORDS; at += WORDS) {
    if (!hasSide(words, at, 'ride') || isVoid(words, at, 'ride')) continue;
    // The same boundaries may know a zone id that they did not know in the release that stored the ride.
    const hasUnknown =
      words[at + PLACES] >>> 16 === locator.unknown || (words[at + PLACES] & 0xffff) === locator.unknown;
    if (isPlaced && (!hasUnknown || isFirstVersionRide(words, at))) continue;
    if (isFirstVersionRide(words, at)) {
      const places = wholeOfWord(words[at + FIELD.firstPlaces.word]);
      words[at + PLACES] = byName ? (byName[places >>> 16] << 16) | byName[places & 0xffff] : places;
    } else {
      words[at + PLACES] =
        (locate(at, FIELD.pickupZone, FIELD.pickupLon, FIELD.pickupLat) << 16) |
        locate(at, FIELD.dropoffZone, FIELD.dropoffLon, FIELD.dropoffLat);
    }
  }
}
