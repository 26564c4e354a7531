// A replay reads only the fields that its question needs, and gives keys only to the rows that need them.
//
// In a file with no medallions, each row is a trip of its own. Its key, a digest, only tells it from the rows of
// other files, and those can be the same trip only if they have its pickup second. So a replay gives keys, and a
// place in the join, just to the rows whose second another file has too.
import { FIELD, PACKED_FIELDS } from '../domain/trip/packed-fields.js';
import type { Field } from '../records/mapping/fields.js';
import { COLUMN, STRIDE } from '../records/batch.js';
import type { NeedsKey } from '../records/mapping/row-identity.js';
import { instantAt, JUDGED, type Rules } from '../records/validate.js';
import type { TripFile } from '../trip-files/trips.js';

const DROPOFF: Field[] = ['dropoffLocationId', 'dropoffLon', 'dropoffLat'];

/**
 * The fields that halves of some width are made from. A row that stands alone needs its drop-off only if that is
 * asked for, but two versions of a ride are compared by it.
 */
export function fieldsFor(width: number, withDropoffs: boolean): Field[] {
  const stored = PACKED_FIELDS.flatMap(({ from, end }) => (from && end <= width ? from : []));
  const duration: Field[] = width >= FIELD.seconds.end ? ['dropoffTime'] : [];
  return [...JUDGED, ...(withDropoffs ? DROPOFF : []), ...duration, ...stored];
}

/** Seconds that are this far apart, which is over a year, are taken for one. That only costs some keys. */
const SECONDS = 2 ** 25;
const SEVERAL_FILES = 0xffff;

/** A file with this share of the input is not worth reading twice, to spare the others their keys. */
const LARGE_SHARE = 2 / 3;

const ALWAYS: NeedsKey = () => true;
const NEVER: NeedsKey = () => false;

/** Reads the pickups of the files that it must, and gives for each file the rows that need a key. */
export async function rowsToKey(
  files: readonly TripFile[],
  rules: Rules,
): Promise<(file: TripFile) => NeedsKey | undefined> {
  const standing = files.filter(({ rowsStandAlone }) => rowsStandAlone);
  if (files.length === 1) return (file) => (standing.includes(file) ? NEVER : undefined);
  const hasPipe = files.some(({ storedBytes }) => storedBytes === 0);
  if (standing.length === 0 || hasPipe || files.length >= SEVERAL_FILES) return () => undefined;

  const allBytes = files.reduce((sum, { storedBytes }) => sum + storedBytes, 0);
  const large = standing.find(({ storedBytes }) => storedBytes > allBytes * LARGE_SHARE);
  /** For each second, the number of the one file that has it. */
  const owners = new Uint16Array(SECONDS);
  const secondOf = (values: Float64Array, at: number, side: 'ride' | 'fare'): number =>
    instantAt(values, at + COLUMN.pickupTime, side, rules) & (SECONDS - 1);
  for (const [index, file] of files.entries()) {
    if (file === large) continue;
    const claim = (second: number): void => {
      owners[second] = owners[second] === 0 || owners[second] === index + 1 ? index + 1 : SEVERAL_FILES;
    };
    for await (const { values, size } of file.survey({ fields: ['pickupTime'], needsKey: NEVER })) {
      for (let at = 0; at < size * STRIDE; at += STRIDE) {
        claim(secondOf(values, at, 'ride'));
        claim(secondOf(values, at, 'fare'));
      }
    }
  }
  const isShared = (second: number): boolean =>
    large ? owners[second] !== 0 : owners[second] === SEVERAL_FILES;
  const whenShared: NeedsKey = (values, at) =>
    isShared(secondOf(values, at, 'ride')) ||
    (rules.rideOffset === 'ignore' && isShared(secondOf(values, at, 'fare')));
  return (file) => (file === (large ?? file) && standing.includes(file) ? whenShared : ALWAYS);
}
