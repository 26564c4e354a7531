import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { builtInPath, packBuiltIn, readBuiltIn } from '../../../src/adapters/boundaries/built-in.js';
import { gunzipSync } from 'node:zlib';
import { describeRealData, realData } from '../../support/real-data.js';
import { expectRefusal, loadPath, nameAt } from './support.js';

test("the default is City Planning's areas, with credit", async () => {
  const nyc = await loadPath(undefined);
  expect(nyc.description).toContain('NYC Department of City Planning');
  expect([nyc.features.length, (await nyc.geojson()).features.length, nyc.locator.hasIds]).toEqual([
    262,
    262,
    false,
  ]);
  expect([nameAt(nyc, -73.9855, 40.758), nameAt(nyc, -73.7822, 40.6446), nameAt(nyc, -74.17, 40.69)]).toEqual(
    ['Midtown-Times Square', 'John F. Kennedy International Airport', 'Unknown'],
  );
});

test("TLC's zones place ids, with credit, and their rough outlines place nothing", async () => {
  const zones = await loadPath('tlc-zones');
  const { names, locateId } = zones.locator;
  expect(zones.description).toContain('NYC Taxi and Limousine Commission');
  expect(['1', '132', '230', '264', '265'].map((id) => names[locateId(id)])).toEqual([
    ...['Newark Airport', 'JFK Airport', 'Times Sq/Theatre District', 'Unknown', 'Unknown'],
  ]);
  expect(nameAt(zones, -73.7822, 40.6446)).toBe('Unknown');
  expect((await zones.geojson()).features.map(({ properties }) => properties.name)).toContain('JFK Airport');
});

test('the id field LocationID alone chooses the zones', async () => {
  expect((await loadPath(undefined, { idField: 'LocationID' })).description).toContain('taxi zones');
});

test('a field that a built-in set lacks is refused', () =>
  expectRefusal(loadPath('nyc', { nameField: 'BoroName' }), /have only NTAName/, 'NEIGHBORHOOD_NAME_FIELD'));

test.each([
  ['nyc', '6cf80204b2f889fc'],
  ['tlc-zones', '64a705148832c1ee'],
])('%s keeps the fingerprint that stored state is pinned to', async (name, fingerprint) => {
  expect((await loadPath(name)).locator.fingerprint).toBe(fingerprint);
});

test('packing a set again changes no coordinate', () => {
  const stored = gunzipSync(readFileSync(builtInPath('tlc-zones')));
  expect(gunzipSync(packBuiltIn(readBuiltIn('tlc-zones'))).equals(stored)).toBe(true);
});

test('the zones are those of the list that they are made from', () => {
  const list = parse(readFileSync('scripts/prepare-boundaries.zones.csv'), { from: 2 });
  expect(readBuiltIn('tlc-zones').map(({ id, name }) => [id, name])).toEqual(
    list.map((row) => row.slice(0, 2)),
  );
});

describeRealData("beside TLC's own file", () => {
  test('every id has the same name', async () => {
    const [own, builtIn] = await Promise.all([
      loadPath(realData('boundaries/taxi_zones.zip')),
      loadPath('tlc-zones'),
    ]);
    const namesOf = ({ locator }) =>
      Array.from({ length: 300 }, (_, id) => locator.names[locator.locateId(String(id))]);
    const names = namesOf(own);
    // The file lacks three ids that TLC's trips have.
    expect(namesOf(builtIn)).toEqual(names.with(57, names[56]).with(104, names[103]).with(105, names[103]));
  });
});
