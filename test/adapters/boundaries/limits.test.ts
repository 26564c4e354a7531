import { truncateSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { describe, test } from 'vitest';
import {
  MAX_ARCHIVE_ENTRIES,
  MAX_FILE_BYTES,
  MAX_NAME_LENGTH,
  MAX_VERTICES,
} from '../../../src/adapters/boundaries/layer.js';
import { MAX_NEIGHBORHOODS } from '../../../src/domain/geo/locator.js';
import { zip } from '../../trip-files/support.js';
import { boundaryFile, expectRefusal, geojson, load, loadPath, shapefile, street } from './support.js';

test('a file past the limit is refused by its size', () => {
  const file = boundaryFile(geojson());
  truncateSync(file, MAX_FILE_BYTES + 1);
  return expectRefusal(loadPath(file), /is more than the limit of 100 MB/);
});

describe('a bomb', () => {
  /** A megabyte of zeros, in a zip whose directory gives it this size. */
  function claiming(size) {
    const bytes = zip({ 'town.shp': Buffer.alloc(1e6) });
    bytes.writeUInt32LE(size, bytes.lastIndexOf('PK\x01\x02') + 24);
    return bytes;
  }

  test('in a zip is refused before it is unpacked', () =>
    expectRefusal(
      load(claiming(MAX_FILE_BYTES + 1)),
      /town\.shp, which unpacks to more than the limit of 100 MB/,
    ));

  test('in a zip that hides its size is stopped at the size that it gave', () =>
    expectRefusal(load(claiming(1000)), /zip that is damaged.*too many bytes/));

  test('in gzip is stopped at the limit', () =>
    expectRefusal(
      load(Buffer.concat(Array(5000).fill(gzipSync(Buffer.alloc(1e6))))),
      /unpacks to more than the limit of 100 MB/,
    ));

  test('of files is refused by their count', () => {
    const bytes = zip(shapefile());
    bytes.writeUInt16LE(MAX_ARCHIVE_ENTRIES + 1, bytes.length - 12);
    return expectRefusal(load(bytes), /limit of 10,000 files/);
  });

  test('of brackets is refused before it is parsed', () =>
    expectRefusal(load(`{"features":${'['.repeat(MAX_VERTICES * 1.2)}`), /limit of 4,000,000 vertices/));

  test('of nested collections is refused', () => {
    let geometry = null;
    for (let depth = 0; depth < 20; depth++)
      geometry = { type: 'GeometryCollection', geometries: [geometry] };
    return expectRefusal(
      load(geojson([], { features: [{ geometry }] })),
      /nests geometries more than 8 deep/,
    );
  });
});

test('a shape that claims more points than it has is damaged', () => {
  const files = shapefile();
  files['town.shp'].writeUInt32LE(2 ** 31, 148);
  return expectRefusal(load(files), /\.shp that is damaged/);
});

test('too many neighborhoods are refused', () => {
  const names = Array.from({ length: MAX_NEIGHBORHOODS + 1 }, (_, n) => ({ name: `Block ${n}` }));
  return expectRefusal(load(geojson(street(...names))), /10,001 neighborhoods by name.*coarser --name-field/);
});

test('a name past the limit is refused', () =>
  expectRefusal(
    load(geojson(street({ name: 'x'.repeat(MAX_NAME_LENGTH + 1) }))),
    /limit of 200 characters/,
    'NEIGHBORHOOD_NAME_FIELD',
  ));
