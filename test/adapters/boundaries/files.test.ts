import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { folderOf, zip } from '../../trip-files/support.js';
import {
  box,
  expectRefusal,
  expectTown,
  geojson,
  load,
  loadPath,
  moved,
  nameAt,
  shapefile,
  street,
  TOWN,
} from './support.js';

const renamed = (files, rename) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [rename(name), content]));
const LITTER = { '__MACOSX/maps/._town.shp': '\0\x05', 'maps/.DS_Store': '\0', 'maps/README.txt': 'Hello' };

test.each(
  Object.entries({
    'a zip': zip(shapefile()),
    'a zip with subfolders, from macOS': zip({ ...LITTER, ...shapefile(TOWN, { name: 'maps/2020/town' }) }),
    'a zip from Windows, with backslashes': zip(shapefile(TOWN, { name: 'maps\\town' })),
    'a zip in upper case': zip(renamed(shapefile(), (name) => name.toUpperCase())),
    'a zip in mixed case': zip(renamed(shapefile(), (name) => name.replace('town.dbf', 'Town.DBF'))),
    'a zip with the layer in both forms': zip({
      ...shapefile(),
      'town.geojson': geojson(),
      'meta.json': '{}',
    }),
    'a folder': { ...LITTER, ...shapefile(TOWN, { name: 'maps/town' }) },
    PolygonZ: shapefile(TOWN, { type: 15 }),
    PolygonM: shapefile(TOWN, { type: 25 }),
    'a deleted row': shapefile([
      { fields: { Name: 'Gone' }, polygons: [[box(-75, 40, -73, 41)]], deleted: true },
      ...TOWN,
    ]),
    GeoJSON: geojson(),
    'GeoJSON with heights': geojson(moved(TOWN, (position) => [...position, 12])),
    'GeoJSON with open rings, wound the other way': geojson(
      TOWN.map((each) => ({
        ...each,
        polygons: each.polygons.map((rings) => rings.map((ring) => ring.slice(1).reverse())),
      })),
    ),
    'GeoJSON with a byte-order mark': `\uFEFF${geojson()}`,
    'GeoJSON in UTF-16': iconv.encode(geojson(), 'utf-16le', { addBOM: true }),
    'GeoJSON in gzip': gzipSync(geojson()),
    'GeoJSON in a zip': zip({ 'town.geojson': geojson() }),
  }),
)('%s', async (_name, content) => {
  const boundaries = await load(content);
  expectTown(boundaries);
  expect(boundaries.warnings).toEqual([expect.stringMatching(/neither a polygon nor an id.*: Nowhere\.$/)]);
});

test.each(['town.shp', 'town.dbf', 'LOUD.SHP'])('%s is read with the parts beside it', async (name) => {
  const loud = renamed(shapefile(TOWN, { name: 'loud' }), (path) => path.toUpperCase());
  const folder = folderOf({
    ...shapefile(street({ Name: 'Other' }), { name: 'a' }),
    ...shapefile(),
    ...loud,
  });
  expectTown(await loadPath(join(folder, name)));
});

test('polygons are found in a collection, and points and lines are passed over', async () => {
  const feature = (name, geometry) => ({ type: 'Feature', properties: { name }, geometry });
  const point = { type: 'Point', coordinates: [1, 1] };
  const geometries = [point, { type: 'Polygon', coordinates: [box(0, 0, 2, 2)] }];
  const features = [feature('Pin', point), feature('Park', { type: 'GeometryCollection', geometries })];
  expect(nameAt(await load(geojson([], { features })), 1, 1)).toBe('Park');
});

test('a point on a border belongs to the feature that comes first in the file', async () => {
  const west = box(0, 0, 1, 1);
  const east = box(1, 0, 2, 1);
  const features = [east, west].map((ring, i) => ({
    fields: { Name: ['Zed', 'Abe'][i] },
    polygons: [[ring]],
  }));
  expect(nameAt(await load(shapefile(features)), 1, 0.5)).toBe('Zed');
});

test('the map has one feature for each name with an area', async () => {
  const { features } = await (await load(shapefile())).geojson();
  const rings = features.map(({ properties, geometry }) => [
    properties.name,
    geometry.coordinates.map((p) => p.length),
  ]);
  expect(rings).toEqual([
    ['Café Row', [2]],
    ['Isles', [1, 1]],
    ['Pond', [1]],
  ]);
});

describe('several layers', () => {
  const layers = zip({
    ...shapefile(street({ Name: 'Ward' }), { name: 'a/wards' }),
    ...shapefile(TOWN, { name: 'b/town' }),
  });

  test('need a choice', () =>
    expectRefusal(load(layers), /2 layers; choose one of a\/wards, b\/town/, 'NEIGHBORHOOD_LAYER'));

  test.each(['town', 'TOWN.shp', 'b/town', 'b\\town'])('are chosen as %s', async (layer) => {
    expectTown(await load(layers, { layer }));
  });

  test('are listed when the choice is not among them', () =>
    expectRefusal(
      load(layers, { layer: 'city' }),
      /no layer "city"; choose one of a\/wards/,
      'NEIGHBORHOOD_LAYER',
    ));
});

describe('the text of a .dbf', () => {
  test.each([
    ['utf8', { cpg: 'UTF-8' }],
    ['utf8', { cpg: '65001\r\n' }],
    ['utf8', { language: 0x57 }],
    ['cp1252', { cpg: '1252' }],
    ['cp1252', { cpg: 'ANSI 1252' }],
    ['cp1252', { cpg: 'windows-1252' }],
    ['latin1', { cpg: '88591' }],
    ['cp850', { cpg: 'OEM 850' }],
  ])('reads alike in %s with %o', async (encoding, declared) => {
    expectTown(await load(shapefile(TOWN, { encoding, ...declared })));
  });

  test('follows the .cpg where a guess would not', async () => {
    const files = shapefile(street({ Name: 'Арбат' }), { encoding: 'cp1251', cpg: '1251', language: 0x02 });
    expect((await load(files)).locator.names).toEqual(['Unknown', 'Арбат']);
  });
});

const { 'town.shp': shp, 'town.dbf': dbf } = shapefile();

test.each([
  [/has no \.dbf beside its \.shp/, { 'town.shp': shp }],
  [/\.shp that is damaged or cut short/, { 'town.shp': shp.subarray(0, -9), 'town.dbf': dbf }],
  [/\.dbf that is damaged or cut short/, { 'town.shp': shp, 'town.dbf': dbf.subarray(0, -9) }],
  [/4 shapes in its \.shp but 3 rows/, { ...shapefile(TOWN.slice(1)), 'town.shp': shp }],
  [/has points or lines/, shapefile(TOWN, { type: 3 })],
  [/text that is not UTF-8.*\.cpg/, shapefile(TOWN, { encoding: 'cp1252' })],
  [/text that is not UTF-8.*\.cpg/, shapefile(TOWN, { encoding: 'cp850', language: 0x02 })],
  [/text that is not UTF-8.*save it as UTF-8/, iconv.encode(geojson(), 'windows-1252')],
  [/unknown encoding, "klingon"/, shapefile(TOWN, { cpg: 'klingon' })],
  [/zip that is damaged, cut short/, zip(shapefile()).subarray(0, -30)],
  [/has no \.shp or other boundary file, only trips\.txt/, zip({ 'trips.txt': 'a,b' })],
  [/name the zip that it holds, town\.zip/, { 'town.zip': zip(shapefile()) }],
  [/has no polygons/, geojson([TOWN[1]])],
  [/not valid JSON.*cut short/, geojson().slice(0, -9)],
  [/not valid JSON \(.* in line 3\)/, geojson().replace(/\}$/, '\n,\n}')],
  [/not valid JSON \(.*NaN/, geojson().replace('40.74', 'NaN')],
  [/not valid JSON \(.*```json/, `\`\`\`json\n${geojson()}\n\`\`\``],
  [/not valid JSON \(.*\/\/ Areas/, `// Areas\n${geojson()}`],
  [/unknown type "Polygon "/, '{"type":"Topology","objects":{"a":{"type":"Polygon "}}}'],
  [/unknown type "polygon"/, geojson([TOWN[0]]).replace('Polygon', 'polygon')],
  [/coordinate in feature 1 that is not a number/, geojson(moved(TOWN, ([x]) => [x, null]))],
  [/has no polygons/, '{"type":"Topology"}'],
  [/is a GeoPackage/, 'SQLite format 3\0'],
  [/is a web page or XML/, '<html/>'],
  [/is empty/, ''],
])('what cannot be read is named: %s', (message, content) => expectRefusal(load(content), message));

test('a file that is not there is named, beside the built-in sets', () =>
  expectRefusal(loadPath(join(folderOf({}), 'gone.zip')), /gone\.zip does not exist.*nyc or tlc-zones/));

test('a changed byte in a zip moves no border', () => {
  const bytes = zip(shapefile(), 0);
  bytes[bytes.indexOf(shp) + 170] ^= 1;
  return expectRefusal(load(bytes), /checksum of town\.shp is wrong/);
});
