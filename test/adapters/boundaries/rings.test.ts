import { expect, test } from 'vitest';
import { box, expectTown, load, nameAt, shapefile, TOWN } from './support.js';

const wound = (reverses) =>
  TOWN.map(({ fields, polygons }) => ({
    fields,
    polygons: polygons.map((rings) => rings.map((ring, at) => (reverses(at) ? ring.toReversed() : ring))),
  }));

test.each(
  Object.entries({
    'as in GeoJSON': () => true,
    'all clockwise': (at) => at > 0,
    'all counterclockwise': (at) => at === 0,
  }),
)('a shapefile keeps its holes when its rings wind %s', async (_name, reverses) => {
  expectTown(await load(shapefile(wound(reverses))));
});

const namesAlong = async (rings, ...places) => {
  const boundaries = await load(shapefile([{ fields: { Name: 'Land' }, polygons: [rings] }]));
  return places.map((place) => nameAt(boundaries, place, place));
};

test('an island in a lake is land, and its pond is not, in any order and winding', async () => {
  const rings = [0, 1, 2, 3].map((inset) => box(inset, inset, 9 - inset, 9 - inset));
  for (let flips = 0; flips < 16; flips++) {
    const some = rings.map((ring, at) => ((flips >> at) & 1 ? ring.toReversed() : ring));
    const names = await namesAlong([some[3], some[0], some[2], some[1]], 0.5, 1.5, 2.5, 3.5);
    expect(names).toEqual(['Land', 'Unknown', 'Land', 'Unknown']);
  }
});

test('parts that overlap, or are there twice, make no hole', async () => {
  expect(await namesAlong([box(0, 0, 4, 4), box(3, 3, 5, 5)], 1, 3.5, 4.5)).toEqual(['Land', 'Land', 'Land']);
  expect(await namesAlong([box(0, 0, 4, 4), box(0, 0, 4, 4)], 1)).toEqual(['Land']);
});

test('a hole may touch its outer ring', async () => {
  const hole = [
    [0, 0],
    [1, 3],
    [3, 1],
    [0, 0],
  ];
  expect(await namesAlong([box(0, 0, 4, 4).toReversed(), hole], 1, 3)).toEqual(['Unknown', 'Land']);
});
