import { booleanPointInPolygon } from '@turf/boolean-point-in-polygon';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Dice } from '../../../generator/sample/dice.js';
import { loadBoundaries } from '../../../src/adapters/boundaries/load-boundaries.js';
import { createLocator } from '../../../src/domain/geo/create-locator.js';
import { Grid } from '../../../src/domain/geo/grid.js';
import { boxOf } from '../../../src/domain/geo/shapes.js';

const OUTSIDE = 999;
const HAIRS = [0, 0, 1.5e-14, 1e-12, 0.9e-9, 1.1e-9, 1e-8, 1e-6, 1e-4, 1e-3];

const piecesOf = (polygons) =>
  polygons.map((coordinates, place) => ({ type: 'Polygon', coordinates, place, box: boxOf(coordinates) }));

/** Turf on each whole polygon, in order. The box only saves time. */
const slowly = (pieces, lon, lat) =>
  pieces.find(
    ({ box, ...polygon }) =>
      lon >= box.west &&
      lon <= box.east &&
      lat >= box.south &&
      lat <= box.north &&
      booleanPointInPolygon([lon, lat], polygon),
  )?.place ?? OUTSIDE;

/** Points on a few edges, on their extensions, and ever further beside them: so the grid splits there. */
function disagreements(pieces, grid, dice, edgeCount, pointCount) {
  const rings = pieces.flatMap(({ coordinates }) => coordinates);
  const edges = Array.from({ length: edgeCount }, () => {
    const ring = rings[dice.below(rings.length)];
    const from = dice.below(ring.length - 1);
    return [ring[from], ring[from + 1]];
  });
  return Array.from({ length: pointCount }, () => {
    const [a, b] = edges[dice.below(edges.length)];
    const along = dice.chance(0.4) ? 0 : dice.fraction() * 1.2;
    const hair = HAIRS[dice.below(HAIRS.length)];
    return [0, 1].map(
      (axis) => a[axis] + along * (b[axis] - a[axis]) + hair * (dice.chance(0.3) ? 0 : dice.bell()),
    );
  }).filter(([lon, lat]) => grid.locate(lon, lat) !== slowly(pieces, lon, lat));
}

/** On a coarse lattice, so that rings share edges and corners, overlap, cross themselves and repeat a corner. */
const corner = fc.tuple(fc.nat(8), fc.nat(8)).map(([x, y]) => [-74 + x / 700, 40.7 + y / 900]);
const ring = fc.array(corner, { minLength: 3, maxLength: 8 }).map((corners) => [...corners, corners[0]]);
const polygons = fc.array(fc.array(ring, { minLength: 1, maxLength: 2 }), { minLength: 1, maxLength: 5 });

test('the grid answers as Turf does, for any polygons and however little room it has', () => {
  fc.assert(
    fc.property(polygons, fc.nat(), fc.constantFrom(undefined, undefined, 5000), (shapes, seed, maxBytes) => {
      const pieces = piecesOf(shapes);
      expect(disagreements(pieces, new Grid(pieces, OUTSIDE, maxBytes), new Dice(seed), 6, 2000)).toEqual([]);
    }),
    { seed: 1, numRuns: 150 },
  );
});

test("the grid answers as Turf does on New York's borders", async () => {
  const { features } = await loadBoundaries({}, { warn: () => undefined });
  const pieces = piecesOf(features.flatMap((feature) => feature.polygons));
  expect(disagreements(pieces, new Grid(pieces, OUTSIDE), new Dice(1), 150, 20_000)).toEqual([]);
});

test.each([NaN, Infinity, -Infinity, 0, 1e300])('a coordinate of %d is outside', (odd) => {
  const grid = new Grid(
    piecesOf([
      [
        [
          [-74, 40],
          [-73, 40],
          [-73, 41],
          [-74, 40],
        ],
      ],
    ]),
    OUTSIDE,
  );
  expect([grid.locate(-73.1, 40.1), grid.locate(odd, 40.1), grid.locate(-73.1, odd)]).toEqual([
    0,
    OUTSIDE,
    OUTSIDE,
  ]);
});

test('a star, whose long edges pass through every square, does not fill the memory', () => {
  const corners = Array.from({ length: 4000 }, (_, i) => {
    const angle = (i * Math.PI) / 2000;
    const reach = i % 2 ? 0.01 : 0.1;
    return [-74 + reach * Math.cos(angle), 40.7 + reach * Math.sin(angle)];
  });
  const pieces = piecesOf([[[...corners, corners[0]]]]);
  const grid = new Grid(pieces, OUTSIDE, 100_000);
  expect(disagreements(pieces, grid, new Dice(1), 500, 1000)).toEqual([]);
  const patches = new Set([...grid.borders, ...grid.groups.values()]);
  expect([...patches].reduce((sum, { vertices }) => sum + vertices, 0)).toBeLessThan(10 * corners.length);
});

test('the grid answers as Turf does for polygons as large as continents', () => {
  const enlarge = ([lon, lat]) => [(lon + 74) * 28_000 - 160, (lat - 40.7) * 18_000 - 80];
  fc.assert(
    fc.property(polygons, fc.nat(), (shapes, seed) => {
      const pieces = piecesOf(shapes.map((rings) => rings.map((corners) => corners.map(enlarge))));
      expect(disagreements(pieces, new Grid(pieces, OUTSIDE), new Dice(seed), 6, 500)).toEqual([]);
    }),
    { seed: 1, numRuns: 30 },
  );
});

test('an empty zone id does not find a neighborhood that has no id', () => {
  const { names, locateId } = createLocator([
    { name: 'Astoria', polygons: [] },
    { name: 'Woodside', id: '7', polygons: [] },
  ]);
  expect(['', ' ', '07'].map((id) => names[locateId(id)])).toEqual(['Unknown', 'Unknown', 'Woodside']);
});
