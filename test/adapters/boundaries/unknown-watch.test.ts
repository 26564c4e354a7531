import { expect, test } from 'vitest';
import { UnknownWatch } from '../../../src/adapters/boundaries/unknown-watch.js';
import { geojson, load, moved, TOWN } from './support.js';

const INSIDE = [-73.995, 40.72];

async function warningFor(features, ...pickups) {
  const { locator } = await load(geojson(features));
  const watch = new UnknownWatch(locator);
  for (const [lon, lat] of pickups) {
    if (locator.locate(lon, lat) === locator.unknown) watch.seeUnknown(lon, lat, false);
    else watch.tally.pickups++;
  }
  return watch.warning();
}

test.each([
  [/look swapped/, TOWN, [40.72, -73.995]],
  [/look swapped/, moved(TOWN, ([lon, lat]) => [lat, lon]), INSIDE],
  [/wrong sign/, TOWN, [73.995, 40.72]],
  [/no coordinates, or 0, 0/, TOWN, [0, 0]],
  [/in none of the boundaries/, TOWN, [-87.63, 41.88]],
])('the likely cause is named: %s', async (cause, features, pickup) => {
  expect(await warningFor(features, pickup)).toMatch(cause);
});

test('half of the pickups are not enough for a warning', async () => {
  expect(await warningFor(TOWN, INSIDE, [0, 0])).toBeUndefined();
});
