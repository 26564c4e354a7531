import { join } from 'node:path';
import iconv from 'iconv-lite';
import { expect } from 'vitest';
import { loadBoundaries } from '../../../src/adapters/boundaries/load-boundaries.js';
import { SettingError } from '../../../src/domain/errors.js';
import { folderOf } from '../../trip-files/support.js';

/** A ring that runs clockwise, as a shapefile's outer rings do. */
export const box = (west, south, east, north) => [
  [west, south],
  [west, north],
  [east, north],
  [east, south],
  [west, south],
];

/** A square with a hole that another feature fills in part, a feature in two pieces, and one with no shape. */
export const TOWN = [
  {
    fields: { Name: 'Café Row' },
    polygons: [[box(-74, 40.7, -73.96, 40.74), box(-73.99, 40.71, -73.97, 40.73).reverse()]],
  },
  { fields: { Name: 'Nowhere' }, polygons: [] },
  { fields: { Name: 'Pond' }, polygons: [[box(-73.99, 40.71, -73.98, 40.73)]] },
  {
    fields: { Name: 'Isles' },
    polygons: [[box(-73.95, 40.7, -73.94, 40.71)], [box(-73.93, 40.7, -73.92, 40.71)]],
  },
];

const PROBES = [
  [-73.995, 40.72, 'Café Row'],
  [-73.985, 40.72, 'Pond'],
  [-73.975, 40.72, 'Unknown'],
  [-73.945, 40.705, 'Isles'],
  [-73.935, 40.705, 'Unknown'],
  [-73.925, 40.705, 'Isles'],
];

export const nameAt = ({ locator }, lon, lat) => locator.names[locator.locate(lon, lat)];

export function expectTown(boundaries) {
  expect(PROBES.map(([lon, lat]) => [lon, lat, nameAt(boundaries, lon, lat)])).toEqual(PROBES);
}

/** One square for each set of fields, side by side along a street. */
export const street = (...rows) =>
  rows.map((fields, i) => ({ fields, polygons: [[box(-74 + i / 100, 40.7, -74 + (i + 1) / 100, 40.71)]] }));

export const moved = (features, move) =>
  features.map(({ fields, polygons }) => ({
    fields,
    polygons: polygons.map((rings) => rings.map((ring) => ring.map(move))),
  }));

const ints = (...values) => Buffer.from(Int32Array.from(values).buffer);
const doubles = (values) => Buffer.from(Float64Array.from(values).buffer);

/** Type 5 is Polygon, 15 PolygonZ and 25 PolygonM. Readers here use no bounding box, so those are zero. */
function shp(features, type) {
  const records = features.map(({ polygons }, index) => {
    const rings = polygons.flat();
    const points = rings.flat();
    const starts = rings.map((_, ring) => rings.slice(0, ring).flat().length);
    const measures = Array(({ 15: 2, 25: 1 }[type] ?? 0) * (points.length + 2)).fill(7);
    const shape = [ints(type), Buffer.alloc(32), ints(rings.length, points.length, ...starts)];
    const body = rings.length ? Buffer.concat([...shape, doubles([...points.flat(), ...measures])]) : ints(0);
    return Buffer.concat([ints(index + 1, body.length / 2).swap32(), body]);
  });
  const body = Buffer.concat(records);
  const header = ints(9994, 0, 0, 0, 0, 0, 50 + body.length / 2).swap32();
  return Buffer.concat([header, ints(1000, type), Buffer.alloc(64), body]);
}

const FIELD_BYTES = 40;

function dbf(features, encoding, language) {
  const names = Object.keys(features[0].fields);
  const header = Buffer.alloc(32 * (names.length + 1) + 1);
  header[0] = 3;
  header.writeUInt32LE(features.length, 4);
  header.writeUInt16LE(header.length, 8);
  header.writeUInt16LE(1 + FIELD_BYTES * names.length, 10);
  header[29] = language;
  header[header.length - 1] = 0x0d;
  names.forEach((name, i) => {
    header.write(name, 32 * (i + 1), 10);
    header.write(typeof features[0].fields[name] === 'number' ? 'N' : 'C', 32 * (i + 1) + 11);
    header[32 * (i + 1) + 16] = FIELD_BYTES;
  });
  const cell = (value) => {
    const text = typeof value === 'number' ? value.toFixed(6).padStart(FIELD_BYTES) : value;
    return Buffer.concat([iconv.encode(text, encoding), Buffer.alloc(FIELD_BYTES, ' ')], FIELD_BYTES);
  };
  const rows = features.flatMap(({ fields, deleted }) => [
    Buffer.from(deleted ? '*' : ' '),
    ...names.map((name) => cell(fields[name])),
  ]);
  return Buffer.concat([header, ...rows]);
}

/** The files of a shapefile, by name. Any other option, such as `prj`, is the text of that part. */
export function shapefile(
  features = TOWN,
  { name = 'town', type = 5, encoding = 'utf8', language = 0, ...texts } = {},
) {
  const parts = { shp: shp(features, type), dbf: dbf(features, encoding, language), ...texts };
  return Object.fromEntries(Object.entries(parts).map(([end, content]) => [`${name}.${end}`, content]));
}

export function geojson(features = TOWN, more = {}) {
  const geometryOf = (polygons) =>
    polygons.length === 1
      ? { type: 'Polygon', coordinates: polygons[0] }
      : { type: 'MultiPolygon', coordinates: polygons };
  return JSON.stringify({
    type: 'FeatureCollection',
    features: features.map(({ fields, polygons }) => ({
      type: 'Feature',
      properties: fields,
      geometry: polygons.length > 0 ? geometryOf(polygons) : null,
    })),
    ...more,
  });
}

/** The name says nothing of the kind, which must be told from the content. */
export const boundaryFile = (content) => join(folderOf({ areas: content }), 'areas');

export async function loadPath(file, source = {}, settings = undefined) {
  const warnings = [];
  const boundaries = await loadBoundaries({ file, ...source }, { settings, warn: (w) => warnings.push(w) });
  return { ...boundaries, warnings };
}

/** Loads one file's content, or a folder of files by name. */
export const load = (content, source = {}) =>
  loadPath(
    typeof content === 'string' || Buffer.isBuffer(content) ? boundaryFile(content) : folderOf(content),
    source,
  );

export async function expectRefusal(loading, message, setting = 'NEIGHBORHOOD_FILE') {
  await expect(loading).rejects.toThrow(SettingError);
  await expect(loading).rejects.toThrow(message);
  await expect(loading).rejects.toMatchObject({ setting });
}
