import { compareCodePoints, UNKNOWN, type Locator } from './locator.js';
import type { Place } from '../trip/records.js';
import { fingerprintOf } from './fingerprint.js';
import { Grid } from './grid.js';
import type { Piece } from './pieces.js';
import { boxOf, type NeighborhoodFeature } from './shapes.js';

/** `7`, `7.0` and `007` are one id, and letter case does not matter. */
function canonicalId(id: string): string {
  const text = id.trim().toUpperCase();
  return /^\d+(\.0*)?$/.test(text) ? text.replace(/^0+(?=\d)|\.0*$/g, '') : text;
}

/**
 * A locator over features in degrees, in file order. It is ready at once, and shares the features'
 * positions, which must not change afterwards. Without a `fingerprint`, it is that of these features.
 */
export function createLocator(
  features: readonly NeighborhoodFeature[],
  fingerprint?: string,
  refusal?: string,
): Locator {
  const names = [...new Set([UNKNOWN, ...features.map(({ name }) => name)])].sort(compareCodePoints);
  const places = new Map(names.map((name, place) => [name, place]));
  const unknown = names.indexOf(UNKNOWN);
  const placesById = new Map<string, Place>();
  const pieces: Piece[] = [];
  for (const { name, id = '', polygons } of features) {
    const place = places.get(name) ?? unknown;
    const key = canonicalId(id);
    if (key !== '' && !placesById.has(key)) placesById.set(key, place);
    for (const coordinates of polygons) {
      if (coordinates.length > 0)
        pieces.push({ type: 'Polygon', coordinates, place, box: boxOf(coordinates) });
    }
  }
  const grid = new Grid(pieces, unknown);
  return {
    names,
    unknown,
    refusal,
    hasIds: features.some(({ id }) => id !== undefined),
    get fingerprint(): string {
      return (fingerprint ??= fingerprintOf(features));
    },
    locate: (lon, lat) => grid.locate(lon, lat),
    locateId: (id) => placesById.get(id) ?? placesById.get(canonicalId(id)) ?? unknown,
  };
}
