import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { folderOf, zip } from '../../trip-files/support.js';
import { geopackage, geoparquet, kml, placemarks, topojson, wkb, wkt, wktCsv } from './formats-support.js';
import {
  box,
  expectRefusal,
  expectTown,
  geojson,
  load,
  loadPath,
  moved,
  nameAt,
  street,
  TOWN,
} from './support.js';

const FORMATS = {
  gpkg: (features) => geopackage({ town: features }),
  kml: (features) => kml(placemarks(features)),
  topojson: (features) => topojson({ town: features }),
  parquet: geoparquet,
  csv: wktCsv,
};

describe.each(Object.entries(FORMATS))('%s', (extension, write) => {
  test('gives what GeoJSON gives: alone, gzipped, zipped or in a folder', async () => {
    const content = write(TOWN);
    const { features } = await load(geojson());
    const files = { [`town.${extension}`]: content, 'readme.txt': 'Areas' };
    for (const form of [content, gzipSync(content), zip(files), files]) {
      const boundaries = await load(form);
      expectTown(boundaries);
      expect(boundaries.features.map(({ name }) => name)).toEqual(features.map(({ name }) => name));
    }
  });

  test('is refused when it is cut short', () => {
    const content = Buffer.from(write(TOWN));
    return expectRefusal(
      load(content.subarray(0, content.length - (extension === 'gpkg' ? 5000 : 40))),
      /cut short/,
    );
  });

  test('reads a ring of 150,000 vertices', async () => {
    const ring = Array.from({ length: 150_000 }, (_, i) => [-74 + i / 1e7, 40.7]).concat([
      [-74, 40.8],
      [-74, 40.7],
    ]);
    const { features } = await load(write([{ fields: { Name: 'Long' }, polygons: [[ring]] }]));
    expect(features[0].polygons[0][0]).toHaveLength(ring.length);
  });
});

const raised = moved(TOWN, (at) => [...at, 12]);
const inMeters = moved(TOWN, ([lon, lat]) =>
  [(lon * Math.PI) / 180, Math.asinh(Math.tan((lat * Math.PI) / 180))].map((angle) => angle * 6_378_137),
);
const WEB_MERCATOR =
  'PROJCS["Web",GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137.0,298.257223563]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]],PROJECTION["Mercator_Auxiliary_Sphere"],PARAMETER["Central_Meridian",0.0],PARAMETER["Standard_Parallel_1",0.0],PARAMETER["Auxiliary_Sphere_Type",0.0],UNIT["Meter",1.0]]';

test.each(
  Object.entries({
    'a GeoPackage with heights': () =>
      geopackage({ town: raised.map((each) => ({ ...each, bytes: wkb(each.polygons, 1000) })) }),
    'a GeoPackage with a code for its system': () => geopackage({ town: inMeters }, { code: 3857 }),
    'a GeoPackage with its own system': () => geopackage({ town: inMeters }, { definition: WEB_MERCATOR }),
    'a GeoPackage that kept a write-ahead log': () => geopackage().fill(2, 18, 20),
    'a GeoPackage with a quote in the name of its table': () => geopackage({ 'the "town"; --': TOWN }),
    'a GeoPackage that also has points': () =>
      geopackage(
        { stops: TOWN, town: TOWN },
        { sql: "update gpkg_geometry_columns set geometry_type_name = 'POINT' where table_name = 'stops'" },
      ),
    KMZ: () => zip({ 'doc.kml': kml(), 'files/icon.png': 'x' }),
    'KMZ as GDAL writes it': () => zip({ 'doc.kml': kml('<NetworkLink/>'), 'layers/town.kml': kml() }),
    'KML in UTF-16': () => iconv.encode(kml(), 'utf16'),
    'KML that declares ISO-8859-1': () => iconv.encode(kml().replace('UTF-8', 'ISO-8859-1'), 'latin1'),
    'KML with prefixes': () =>
      kml()
        .replace(/<(\/?)(?=\w)/g, '<$1k:')
        .replace('xmlns', 'xmlns:k'),
    'KML with spaces after its commas': () => kml().replaceAll(',', ', '),
    'KML with names as data': () =>
      kml().replace(
        /<name>(.*?)<\/name>/g,
        '<name>x</name><ExtendedData><Data name="nhood_x"><value>y</value></Data><Data name="Neighborhood"><value><![CDATA[$1]]></value></Data></ExtendedData>',
      ),
    'KML with names by a schema': () =>
      kml().replace(
        /<name>(.*?)<\/name>/g,
        '<ExtendedData><SchemaData><SimpleData name="NTAName">$1</SimpleData></SchemaData></ExtendedData>',
      ),
    'quantized TopoJSON': () => topojson({ town: TOWN }, 1e5),
    'GeoParquet with a system': () =>
      geoparquet(inMeters, { crs: { id: { authority: 'EPSG', code: 3857 } } }),
    'plain Parquet with WKB': () => geoparquet(TOWN, null),
    'plain Parquet with WKT': () => geoparquet(TOWN, null, wkt),
    'CSV with semicolons, a title and CRLF': () =>
      `Areas;\n\n${wktCsv(TOWN, { delimiter: ';' })};\n`.replaceAll('\n', '\r\n'),
    'CSV with tabs and no quotes': () => wktCsv(TOWN, { delimiter: '\t' }).replaceAll('"', ''),
    'CSV whose shapes span lines': () => wktCsv().replaceAll('((', '(\r\n\n('),
    'CSV in UTF-16': () => iconv.encode(wktCsv(), 'utf16'),
    'CSV with heights': () => wktCsv(raised).replaceAll('MULTIPOLYGON', 'MultiPolygon Z'),
    'CSV with an SRID': () => wktCsv(inMeters, { prefix: 'SRID=3857;' }),
    'CSV with collections': () =>
      wktCsv().replace(/"(MULTI.*)"/g, '"GEOMETRYCOLLECTION (POINT (1 2), POINT EMPTY, $1)"'),
    'CSV with a center before each shape': () =>
      wktCsv()
        .replace(/^(?=.)/gm, 'POINT (1 2),')
        .replace('POINT (1 2)', 'center'),
  }),
)('%s is read', async (_name, write) => expectTown(await load(write())));

describe('layers within a file', () => {
  const parks = street({ Name: 'Green' });
  const folder = (name, features) => `<Folder><name>${name}</name>${placemarks(features)}</Folder>`;
  const folders = kml(folder('parks', parks) + folder('town', TOWN));

  test.each(
    Object.entries({
      GeoPackage: () => geopackage({ parks, town: TOWN }),
      'a zipped GeoPackage': () => zip({ 'city.gpkg': geopackage({ parks, town: TOWN }) }),
      TopoJSON: () => topojson({ parks, town: TOWN }),
    }),
  )('must be chosen in %s', async (_name, write) => {
    const content = write();
    await expectRefusal(load(content), /2 layers; choose one of parks, town/, 'NEIGHBORHOOD_LAYER');
    await expectRefusal(
      load(content, { layer: 'x' }),
      /no layer "x"; choose one of parks/,
      'NEIGHBORHOOD_LAYER',
    );
    expectTown(await load(content, { layer: 'Town' }));
  });

  test("KML's folders are read together, unless one is chosen", async () => {
    expect(nameAt(await load(folders), -73.995, 40.705)).toBe('Green');
    expect(nameAt(await load(folders, { layer: 'town' }), -73.995, 40.705)).toBe('Café Row');
  });
});

const oneCell = (text) => `${wktCsv()}"${text}",Odd\n`;
const square = wkt([[box(0, 0, 1, 1)]]);
const withBytes = (bytes) => geopackage({ town: [{ ...TOWN[0], bytes }] });
const longArc = Array.from({ length: 5000 }, (_, i) => [i / 1e4, 0]);
const polygonOfArcs = (arcs) =>
  JSON.stringify({ type: 'Topology', arcs: [longArc], objects: { a: { type: 'Polygon', arcs: [arcs] } } });

test.each([
  [/WKT in feature 5 that is damaged/, () => oneCell(square.replace('1 1', '1x 1'))],
  [/WKT in feature 5 that is damaged/, () => oneCell(square.replace('1 1', '1,5 1,5'))],
  [/WKT in feature 5 that is damaged/, () => oneCell(`${square} and more`)],
  [/WKT in feature 5 that is damaged/, () => oneCell(`POLYGON ${'('.repeat(100_000)}`)],
  [/Excel cuts long cells/, () => oneCell(wkt([[longArc]]).slice(0, 32_767))],
  [
    /curves or surfaces in feature 5.*ogr2ogr/,
    () => oneCell('CURVEPOLYGON (CIRCULARSTRING (0 0, 1 1, 0 0))'),
  ],
  [/more than one SRID/, () => oneCell(`SRID=2263;${square}`)],
  [/more cells in feature 5 than in its header/, () => `${wktCsv()}"${square}",Soho, North\n`],
  [/cut short \(a quote in row 6 is never closed/, () => `${wktCsv()}"${square}`],
  [/no header above its polygons/, () => wktCsv().replace(/.*\n/, '')],
  [/a table with no column of polygons/, () => 'name,lon,lat\nDocks,1,2\n'],
  [/curves or surfaces in feature 1/, () => withBytes(Buffer.from('010c00000000000000', 'hex'))],
  [/geometry in feature 1 that is damaged/, () => withBytes(Buffer.from('0103000000ffffffff', 'hex'))],
  [
    /SQLite database, but no GeoPackage/,
    () => geopackage(undefined, { sql: 'drop table gpkg_geometry_columns' }),
  ],
  [/no table of polygons/, () => geopackage({})],
  [
    /only links to a map elsewhere/,
    () => kml('<NetworkLink><Link><href>map.kml</href></Link></NetworkLink>'),
  ],
  [/coordinate in feature 1 that is not a number/, () => kml().replace('-74,40.74', '-74,north')],
  [
    /KML that is damaged .* line 2/,
    () => `<!DOCTYPE kml [<!ENTITY e SYSTEM "other.txt">]>\n<kml><name>&e;</name></kml>`,
  ],
  [/more than 100 deep/, () => kml('<Folder>'.repeat(200))],
  [/limit of 100,000 features/, () => kml('<Placemark/>'.repeat(100_001))],
  [/limit of 100,000 features/, () => wktCsv() + ',x\n'.repeat(100_000)],
  [/limit of 100,000 features/, () => geoparquet(Array(100_001).fill(TOWN[1]))],
  [/limit of 4,000,000 vertices/, () => polygonOfArcs(Array(1000).fill(0))],
  [/TopoJSON that is damaged .*no arc 7/, () => polygonOfArcs([7])],
  // The first page is marked as a dictionary, and has the header of a page of values.
  [/Parquet file that is damaged .*wrong header/, () => geoparquet().fill(4, 5, 6)],
  [/Parquet file with no column of polygons/, () => geoparquet([TOWN[1]], null)],
])('a faulty file is refused: %s', (message, write) => expectRefusal(load(write()), message));

test('a GeoPackage whose edits are still in its log is refused', async () => {
  const folder = folderOf({ 'town.gpkg': geopackage(), 'town.gpkg-wal': 'edits' });
  for (const path of [folder, join(folder, 'town.gpkg')])
    await expectRefusal(loadPath(path), /-wal file beside it/);
});

test('a feature with neither a polygon nor an id gets a warning', async () => {
  expect((await load(geojson())).warnings).toEqual([
    'One feature has neither a polygon nor an id, so no trip can count there: Nowhere.',
  ]);
  const withIds = TOWN.map((each, id) => ({ ...each, fields: { ...each.fields, LocationID: id } }));
  expect((await load(geojson(withIds))).warnings).toEqual([]);
});

test.each([geojson(), topojson({ town: TOWN })])(
  'a misspelt type of geometry begins no pipeline: %#',
  async (text) => {
    expect((await load(text)).locator.refusal).toBeUndefined();
    const { locator } = await load(text.replace(/"(Multi)?Polygon"/, '"polygon"'));
    expect(locator.refusal).toContain('a geometry of the unknown type "polygon"');
  },
);

test.each([
  ['its transform', ({ transform }) => (transform.scale[0] = null)],
  ['arc', ({ arcs }) => (arcs[0][1][0] = null)],
  ['arc', ({ arcs }) => (arcs[0].at(-1)[1] = '0')],
])('quantized TopoJSON with no number in %s begins no pipeline', async (where, spoil) => {
  const topology = JSON.parse(topojson({ town: TOWN }, 1e5));
  expect((await load(JSON.stringify(topology))).locator.refusal).toBeUndefined();
  spoil(topology);
  const { locator } = await load(JSON.stringify(topology));
  expect(locator.refusal).toMatch(new RegExp(`has a value in ${where}.* that is not a number`));
});
