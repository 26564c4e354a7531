import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { MemoryEntityStore } from '../../support/memory/entity-store.js';
import { readSettings } from '../../../src/adapters/settings.js';
import { systemClock } from '../../../src/adapters/system-clock.js';
import { ensureManifest } from '../../../src/pipeline/stored/manifest.js';
import { runCli } from '../../support/cli.js';
import { folderOf } from '../../trip-files/support.js';
import { geoparquet } from './formats-support.js';
import { box, expectRefusal, geojson, load, shapefile, TOWN } from './support.js';

const geographic = (name, ellipsoid, more = '') =>
  `GEOGCS["GCS_${name}",DATUM["D_${name}",SPHEROID[${ellipsoid}]${more}],PRIMEM["Greenwich",0.0],UNIT["Degree",0.0174532925199433]]`;
const NAD27 = geographic('North_American_1927', '"Clarke_1866",6378206.4,294.978698213898');
const AIRY = '"Airy_1830",6377563.396,299.3249646';
const TOKYO = geographic('Tokyo', '"Bessel_1841",6377397.155,299.1528128');
const BELGIUM = `PROJCS["Belge_Lambert_1972",${geographic('Belge_1972', '"International_1924",6378388.0,297.0')},PROJECTION["Lambert_Conformal_Conic"],PARAMETER["False_Easting",150000.013],PARAMETER["False_Northing",5400088.438],PARAMETER["Central_Meridian",4.36748666666667],PARAMETER["Standard_Parallel_1",51.1666672333333],PARAMETER["Standard_Parallel_2",49.8333339],PARAMETER["Latitude_Of_Origin",90.0],UNIT["Meter",1.0]]`;

/** A small square whose first corner is the given position. */
const cornerAt = ([x, y]) => [{ fields: { Name: 'Corner' }, polygons: [[box(x, y, x + 0.001, y + 0.001)]] }];
const byPrj = (prj, at) => shapefile(cornerAt(at), { prj });
const byCode = (name, at) => geojson(cornerAt(at), { crs: { type: 'name', properties: { name } } });

const NEW_YORK = [-73.9857, 40.7484];
const NEW_YORK_1927 = [-73.9861165, 40.7482983];
const LONDON = [-0.1276, 51.5072];
const LONDON_1936 = [-0.1259935, 51.5066896];
const OSGB_AS_JSON = {
  type: 'GeographicCRS',
  name: 'OSGB36',
  datum: {
    type: 'GeodeticReferenceFrame',
    name: 'Ordnance Survey of Great Britain 1936',
    ellipsoid: { name: 'Airy 1830', semi_major_axis: 6377563.396, inverse_flattening: 299.3249646 },
  },
};

// Each position is what PROJ 9.5 gives for the place, with the NADCON grid for NAD27.
test.each([
  ['NAD27 by a .prj', byPrj(NAD27, NEW_YORK_1927), NEW_YORK],
  ["NAD27's State Plane", byCode('EPSG:32018', [1003846.9, 90460.5]), NEW_YORK],
  ['Belge 1972', byPrj(BELGIUM, [148679.4, 171066.8]), [4.35, 50.85]],
  ['OSGB36 by a .prj', byPrj(geographic('OSGB_1936', AIRY), LONDON_1936), LONDON],
  ['OSGB36 by PROJJSON', geoparquet(cornerAt(LONDON_1936), { crs: OSGB_AS_JSON }), LONDON],
  [
    'a datum whose file states the shift',
    byPrj(geographic('Own', AIRY, ',TOWGS84[446.448,-125.157,542.06,0.15,0.247,0.842,-20.489]'), LONDON_1936),
    LONDON,
  ],
  ['Amersfoort', byCode('EPSG:28992', [121819.4, 487013.8]), [4.9, 52.37]],
  ['ED50, whose shift depends on the country', byCode('EPSG:23030', [440724.7, 4474817.4]), [-3.7, 40.42]],
  ['NTF, which counts from Paris', byCode('EPSG:27572', [600990.9, 2427961.5]), [2.35, 48.85]],
  ['CH1903+', byCode('EPSG:2056', [2683186.3, 1247156.7]), [8.54, 47.37]],
  ["GGRS87, though its ellipsoid is NAD83's", byCode('EPSG:2100', [476138.6, 4203342.4]), [23.73, 37.98]],
])('%s is shifted to within 2 m, and says so', async (_name, content, place) => {
  const boundaries = await load(content);
  expect(metersFrom(boundaries, place)).toBeLessThan(2);
  expect(boundaries.description).toMatch(/shifted from ".+" to WGS 84/);
});

test.each([
  ['urn:ogc:def:crs:EPSG::3435', [1175784.3, 1899646.8], [-87.63, 41.88]],
  ['urn:ogc:def:crs:ESRI::102671', [1175784.3, 1899646.8], [-87.63, 41.88]],
  ['EPSG:2053', [94952.9, 2899340], [28.05, -26.2]],
  ...['102718', '2908', '6539'].map((code) => [`EPSG:${code}`, [988212.2, 211939.3], NEW_YORK]),
  ...['102100', '102113', '900913', '3785'].map((code) => [
    `EPSG:${code}`,
    [-8236050.45, 4975301.25],
    NEW_YORK,
  ]),
])('%s is converted, with no shift', async (name, at, place) => {
  const boundaries = await load(byCode(name, at));
  expect(metersFrom(boundaries, place)).toBeLessThan(0.2);
  expect(boundaries.description).not.toContain('shifted');
});

function metersFrom({ features }, [lon, lat]) {
  const [x, y] = features[0].polygons[0][0][0];
  return 111_200 * Math.hypot((x - lon) * Math.cos((lat * Math.PI) / 180), y - lat);
}

test('degrees that are really grads are refused', () =>
  expectRefusal(load(byPrj(NAD27.replace('Degree', 'Grad'), [1, 50])), /cannot be converted/));

describe('a projection that the file spells out', () => {
  const WGS84 = geographic('WGS_1984', '"WGS_1984",6378137.0,298.257223563');
  const JTSK = geographic('S_JTSK', '"Bessel_1841",6377397.155,299.1528128');
  const projected = (method, parameters, { name = 'Local', base = WGS84 } = {}) =>
    `PROJCS["${name}",${base},PROJECTION["${method}"],${Object.entries({
      False_Easting: 0,
      False_Northing: 0,
      ...parameters,
    })
      .map(([key, value]) => `PARAMETER["${key}",${value}]`)
      .join()},UNIT["Meter",1.0]]`;
  const KROVAK = {
    Pseudo_Standard_Parallel_1: 78.5,
    Scale_Factor: 0.9999,
    Azimuth: 30.28813975277778,
    Longitude_Of_Center: 24.83333333333333,
    Latitude_Of_Center: 49.5,
  };
  const EQUATOR = { Central_Meridian: 0, Standard_Parallel_1: 0 };
  const WEB = { name: 'WGS_84_Pseudo_Mercator' };

  test.each([
    ['Stereographic_North_Pole', { Central_Meridian: -45, Standard_Parallel_1: 70 }],
    ['Krovak', { ...KROVAK, X_Scale: 1, Y_Scale: 1, XY_Plane_Rotation: 0 }, { base: JTSK }],
    ['New_Zealand_Map_Grid', { Longitude_Of_Origin: 173, Latitude_Of_Origin: -41 }],
    ['Mercator', { Central_Meridian: 100, Standard_Parallel_1: -41 }],
    ['Mercator', EQUATOR, WEB],
    ['Plate_Carree', { Central_Meridian: 0 }],
  ])('is refused by name if proj4 misplaces it: %s', async (method, parameters, more) => {
    const { locator } = await load(byPrj(projected(method, parameters, more), [100_000, 100_000]));
    expect(locator.refusal).toMatch(new RegExp(`projection "${method}".*save it in WGS 84`));
  });

  test.each([
    [
      'Krovak',
      { ...KROVAK, X_Scale: -1, Y_Scale: 1, XY_Plane_Rotation: 90 },
      { base: JTSK },
      [-743011.7, -1043823.2],
      [14.42, 50.08],
    ],
    [
      'Mercator_Auxiliary_Sphere',
      { ...EQUATOR, Auxiliary_Sphere_Type: 0 },
      WEB,
      [-8236050.45, 4975301.25],
      NEW_YORK,
    ],
  ])('is followed otherwise: %s', async (method, parameters, more, at, place) => {
    const boundaries = await load(byPrj(projected(method, parameters, more), at));
    expect(boundaries.locator.refusal).toBeUndefined();
    expect(metersFrom(boundaries, place)).toBeLessThan(2);
  });
});

describe('a datum with no good shift', () => {
  const inTokyo = byPrj(TOKYO, [139.7, 35.68]);

  test.each([
    ['Tokyo', inTokyo],
    ['North_American_1927', byPrj(NAD27, [-149.9, 61.2])],
    ['Own', byPrj(geographic('Own', AIRY, ',TOWGS84[0,0,0,0,0,0,0]'), LONDON)],
  ])('is named: %s', async (name, content) => {
    const { locator, warnings } = await load(content);
    expect(locator.refusal).toMatch(new RegExp(`datum "D_${name}".*save it in WGS 84`));
    expect(warnings).toEqual([expect.stringContaining(locator.refusal)]);
  });

  test.each(['replay', 'dev'])('is refused by %s', async (command) => {
    const cwd = folderOf({
      ...inTokyo,
      't.csv':
        'pickup_datetime,trip_distance,fare_amount,tip_amount,pickup_longitude,pickup_latitude\n2013-01-13 04:36:00,1,5,1,139.7,35.68\n',
    });
    expect(await runCli([command, 't.csv', '--neighborhoods', join(cwd, 'town.shp')], { cwd })).toMatchObject(
      {
        code: 2,
        stdout: '',
        stderr: expect.stringContaining('datum "D_Tokyo"'),
      },
    );
  });

  test('begins no pipeline, and serves one that has it', async () => {
    const { locator } = await load(inTokyo);
    const parts = { locator, settings: readSettings({}), state: new MemoryEntityStore(), clock: systemClock };
    await expectRefusal(ensureManifest(parts), /datum "D_Tokyo"/);
    const begun = await ensureManifest({ ...parts, locator: { ...locator, refusal: undefined } });
    expect(await ensureManifest(parts)).toEqual(begun);
  });
});

const reversed = TOWN.map(({ fields, polygons }) => ({
  fields,
  polygons: polygons.map((rings) => rings.map((ring) => ring.toReversed())),
}));

test.each([
  ['150abc5ecf52ecfe', byPrj(NAD27, NEW_YORK_1927)],
  ['f54693c86d03e05f', byPrj(BELGIUM, [148679.4, 171066.8])],
  ['5136d92fa62ec631', byPrj(TOKYO, [139.7, 35.68])],
  ['801af66e8a3b8862', shapefile(reversed)],
  ['61d6f395ce13198a', byCode('urn:ogc:def:crs:EPSG::2263', [988212.2, 211939.3])],
])('a file keeps the fingerprint that version 1 stored for it: %s', async (fingerprint, content) => {
  expect((await load(content)).locator.fingerprint).toBe(fingerprint);
});
