import { describe, expect, test } from 'vitest';
import { box, expectRefusal, geojson, load, nameAt, shapefile, street } from './support.js';

const NAME_FIELD = 'NEIGHBORHOOD_NAME_FIELD';
const firstName = (boundaries) => nameAt(boundaries, -73.995, 40.705);

test.each([
  ['Zillow', { State: 'NY', County: 'Kings', City: 'New York', Name: 'right', RegionID: 7 }],
  ['the Census', { STATEFP: '36', GEOID: '36061000100', NAMELSAD: 'Census Tract 1', NAME: 'right' }],
  ['the Census, with a year', { GEOID10: '36061000100', NAMELSAD10: 'Census Tract 1', NAME10: 'right' }],
  ["the Census's ZIP code areas", { GEOID20: '10001', ZCTA5CE20: 'right' }],
  ['TLC', { OBJECTID: 1, borough: 'Queens', zone: 'right', LocationID: 1 }],
  ["City Planning's 2020 areas", { BoroName: 'Queens', NTA2020: 'QN01', CDTAName: 'QN01', NTAName: 'right' }],
  ["City Planning's areas on Open Data", { boro_name: 'Queens', ntacode: 'QN01', ntaname: 'right' }],
  ["City Planning's tracts", { BoroName: 'Queens', NTAName: 'Astoria', BoroCT2020: 'right' }],
  ["City Planning's districts", { Shape_Leng: 1, BoroCD: 'right' }],
  ["City Planning's boroughs", { BoroCode: 4, BoroName: 'right' }],
  ["Chicago's community areas", { area_numbe: '32', community: 'right' }],
  ['a file whose likeliest field is empty', { Name: '', zone: 'right' }],
])('the name field is detected for %s', async (_name, fields) => {
  expect(firstName(await load(shapefile(street(fields))))).toBe('right');
});

describe('with no obvious name field', () => {
  const files = shapefile(street({ CODE: 7, LABEL: '', NOTE: '' }, { CODE: 8, LABEL: 'Docks', NOTE: '' }));
  const LIST = '\n  CODE: "7"\n  LABEL: "Docks"\n  NOTE: (empty)';

  test('the fields are listed, each with an example', () => expectRefusal(load(files), LIST, NAME_FIELD));

  test('and so they are for a field that is not there', () =>
    expectRefusal(
      load(files, { nameField: 'TITLE' }),
      `no field "TITLE". The fields, each with an example:${LIST}`,
      NAME_FIELD,
    ));

  test('a field is named in any case, and a feature without it is Unknown', async () => {
    const { locator, warnings } = await load(files, { nameField: 'label' });
    expect(locator.names).toEqual(['Docks', 'Unknown']);
    expect(warnings).toEqual(['One feature has no LABEL; trips there count as Unknown.']);
  });

  test('two fields are joined', async () => {
    expect((await load(files, { nameField: 'LABEL, CODE' })).locator.names).toEqual([
      '7',
      'Docks, 8',
      'Unknown',
    ]);
  });

  test("a borough's name does not stand for the many areas in it", () =>
    expectRefusal(
      load(shapefile(street(...Array(3).fill({ BoroName: 'Queens' })))),
      /BoroName: "Queens"/,
      NAME_FIELD,
    ));
});

describe('features with one name', () => {
  const hill = (County, west) => ({
    fields: { Name: 'Murray Hill', County },
    polygons: [[box(west, 40.7, west + 0.01, 40.71)]],
  });

  test('are one neighborhood, with no warning when they are near', async () => {
    const boundaries = await load(geojson([hill('New York', -74), hill('New York', -73.985)]));
    expect([firstName(boundaries), nameAt(boundaries, -73.98, 40.705)]).toEqual([
      'Murray Hill',
      'Murray Hill',
    ]);
    expect(boundaries.warnings).toEqual([]);
  });

  test('get a warning when they are far apart, whose advice works', async () => {
    const text = geojson([hill('New York', -74), hill('Queens', -73.8)]);
    expect((await load(text)).warnings).toEqual([
      expect.stringMatching(/far apart.*: Murray Hill\. --name-field Name,County tells them apart/),
    ]);
    const apart = await load(text, { nameField: 'Name,County' });
    expect([firstName(apart), apart.warnings]).toEqual(['Murray Hill, New York', []]);
  });
});

describe('ids', () => {
  const namesOf = ({ locator }, ...ids) => ids.map((id) => locator.names[locator.locateId(id)]);
  const zones = (field) =>
    street(
      ...[
        ['A', 7],
        ['B', 7],
        ['C', 12],
      ].map(([zone, id]) => ({ zone, [field]: id })),
    );

  test.each([
    ['LocationID', shapefile],
    ['location_id', shapefile],
    ['location_id', geojson],
  ])('are detected in %s, and name the first feature that has them', async (field, write) => {
    expect(namesOf(await load(write(zones(field))), '7', '007', '12.0', '264')).toEqual([
      'A',
      'A',
      'C',
      'Unknown',
    ]);
  });

  test('in any other field are used only when it is named', async () => {
    expect((await load(shapefile(zones('OBJECTID')))).locator.hasIds).toBe(false);
    expect(namesOf(await load(shapefile(zones('OBJECTID')), { idField: 'objectid' }), '12')).toEqual(['C']);
  });

  test('reach a feature that has no shape', async () => {
    const features = [
      ...zones('LocationID'),
      { fields: { zone: 'Out of town', LocationID: 265 }, polygons: [] },
    ];
    expect(namesOf(await load(shapefile(features)), '265')).toEqual(['Out of town']);
  });

  test('in a field that is not there are refused', () =>
    expectRefusal(
      load(shapefile(zones('code')), { idField: 'ID' }),
      /no field "ID"[^]*code: "7"/,
      'NEIGHBORHOOD_ID_FIELD',
    ));
});
