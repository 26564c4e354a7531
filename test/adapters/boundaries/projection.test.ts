import { expect, test } from 'vitest';
import { box, expectRefusal, expectTown, geojson, load, moved, nameAt, shapefile, TOWN } from './support.js';

const NAD83 =
  'GEOGCS["GCS_North_American_1983",DATUM["D_North_American_1983",SPHEROID["GRS_1980",6378137.0,298.257222101]],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]';
const LONG_ISLAND_FEET = `PROJCS["NAD_1983_StatePlane_New_York_Long_Island_FIPS_3104_Feet",${NAD83},PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",984250.0],PARAMETER["False_Northing",0.0],PARAMETER["Central_Meridian",-74.0],PARAMETER["Standard_Parallel_1",40.66666666666666],PARAMETER["Standard_Parallel_2",41.03333333333333],PARAMETER["Latitude_Of_Origin",40.16666666666666],UNIT["Foot_US",0.3048006096012192]]`;
const crs = (name) => ({ crs: { type: 'name', properties: { name } } });

/** A square of 200 feet around the place that PROJ gives for -73.9857, 40.7484 in EPSG:2263. */
const X = 988_212.2;
const Y = 211_939.3;
const TOWER = [{ fields: { Name: 'Tower' }, polygons: [[box(X - 100, Y - 100, X + 100, Y + 100)]] }];

test.each(
  Object.entries({
    'a .prj': shapefile(TOWER, { prj: LONG_ISLAND_FEET }),
    'a .prj saved by Notepad': shapefile(TOWER, { prj: `\uFEFF${LONG_ISLAND_FEET}\r\n` }),
    "GeoJSON's crs": geojson(TOWER, crs('urn:ogc:def:crs:EPSG::2263')),
  }),
)('feet become degrees by %s', async (_name, content) => {
  const boundaries = await load(content);
  // 100 feet are 0.000361 degrees of longitude here, and 0.000274 of latitude.
  const names = [
    [0.000355, 0.00027],
    [-0.000355, -0.00027],
    [0.000366, 0],
    [0, -0.00028],
  ].map(([east, north]) => nameAt(boundaries, -73.9857 + east, 40.7484 + north));
  expect(names).toEqual(['Tower', 'Tower', 'Unknown', 'Unknown']);
});

test("a web map's meters become degrees", async () => {
  const radius = 6_378_137;
  const radians = Math.PI / 180;
  const meters = ([lon, lat]) => [radius * lon * radians, radius * Math.asinh(Math.tan(lat * radians))];
  expectTown(await load(geojson(moved(TOWN, meters), crs('EPSG:3857'))));
});

test('degrees are kept to the last digit', async () => {
  for (const content of [
    shapefile(TOWN, { prj: NAD83 }),
    geojson(TOWN, crs('urn:ogc:def:crs:OGC:1.3:CRS84')),
  ]) {
    expect((await load(content)).features[2].polygons).toEqual(TOWN[2].polygons);
  }
});

test.each([
  [/not degrees \(x runs from 988\d+.* and no \.prj/, shapefile(TOWER)],
  [/not degrees .* and no \.prj \(or crs\)/, geojson(TOWER)],
  [/not degrees .* do not fit its system, "GCS_North_American_1983"/, shapefile(TOWER, { prj: NAD83 })],
  [/cannot be converted from its system, "EPSG:99999"/, geojson(TOWER, crs('EPSG:99999'))],
  [/cannot be converted from its system/, shapefile(TOWER, { prj: 'feet, I think' })],
])('coordinates that cannot be placed are refused: %s', (message, content) =>
  expectRefusal(load(content), message),
);

test('the fingerprint follows the shapes and the system, not the form of the file', async () => {
  const of = async (content) => (await load(content)).locator.fingerprint;
  expect(await of(shapefile())).toBe(await of(geojson()));
  expect(await of(shapefile())).not.toBe(await of(shapefile(moved(TOWN, ([x, y]) => [x + 0.001, y]))));
  expect(await of(shapefile(TOWER, { prj: LONG_ISLAND_FEET }))).not.toBe(
    await of(shapefile(TOWER, { prj: LONG_ISLAND_FEET.replace('984250', '984000') })),
  );
});
