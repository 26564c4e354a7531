import { booleanPointInPolygon } from '@turf/boolean-point-in-polygon';
import RBush from 'rbush';
import { Dice } from '../generator/sample/dice.js';
import { loadBoundaries } from '../src/adapters/boundaries/load-boundaries.js';
import { createLocator } from '../src/domain/geo/create-locator.js';
import { boxOf, type NeighborhoodFeature } from '../src/domain/geo/shapes.js';
import type { Locator } from '../src/domain/geo/locator.js';
import { recordsOf } from './inputs/input.js';

type Locate = Locator['locate'];

export interface Race {
  name: string;
  points: number;
  oursMs: number;
  turfMs: number;
}

/** The two take turns of this many points, so that a busy spell of the machine slows both. */
const TURN = 100_000;

/** The peer: an R-tree with an entry for each polygon, and Turf on the candidates in file order. */
function turfOverRTree(features: NeighborhoodFeature[], { names, unknown }: Locator): Locate {
  const entries = features
    .flatMap(({ name, polygons }) =>
      polygons.map((coordinates) => ({ place: names.indexOf(name), coordinates })),
    )
    .map(({ place, coordinates }, order) => {
      const { west, south, east, north } = boxOf(coordinates);
      const polygon = { type: 'Polygon' as const, coordinates };
      return { minX: west, minY: south, maxX: east, maxY: north, order, place, polygon };
    });
  const tree = new RBush<(typeof entries)[number]>().load(entries);
  return (lon, lat) => {
    const found = tree.search({ minX: lon, minY: lat, maxX: lon, maxY: lat });
    if (found.length > 1) found.sort((a, b) => a.order - b.order);
    for (const { polygon, place } of found) if (booleanPointInPolygon([lon, lat], polygon)) return place;
    return unknown;
  };
}

function taxiPoints(count: number): Float64Array {
  const points = new Float64Array(2 * count);
  let at = 0;
  for (const record of recordsOf(Math.ceil(count / 2))) {
    if (record.side !== 'ride' || !record.fields) continue;
    const { pickupLon, pickupLat, dropoffLon, dropoffLat } = record.fields;
    for (const text of [pickupLon, pickupLat, dropoffLon, dropoffLat])
      if (at < points.length) points[at++] = Number(text);
  }
  return points;
}

/** From every edge of the file alike, also where no taxi goes: the hardest case for a grid that grows with use. */
function borderPoints(features: NeighborhoodFeature[], count: number): Float64Array {
  const rings = features.flatMap(({ polygons }) => polygons.flat());
  const edges = rings.flatMap((ring) => ring.slice(1).map((to, i) => [ring[i], to]));
  const hairs = [0, 0, 0, 1.5e-14, 1e-12, 1e-9, 1e-6];
  const dice = new Dice(1);
  const points = new Float64Array(2 * count);
  for (let at = 0; at < points.length; at += 2) {
    const [from, to] = edges[dice.below(edges.length)];
    const along = dice.chance(0.33) ? 0 : dice.fraction();
    const hair = hairs[dice.below(hairs.length)];
    for (const axis of [0, 1]) {
      points[at + axis] = from[axis] + along * (to[axis] - from[axis]) + hair * (dice.below(3) - 1);
    }
  }
  return points;
}

/** Processor time, the collector's threads included, which other work on the machine disturbs less than the clock. */
function processorMs(work: () => void): number {
  const before = process.cpuUsage();
  work();
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000;
}

/** Each side has a loop of its own: a shared one would be compiled for neither. */
function race(name: string, ours: Locator, turf: Locate, points: Float64Array): Race {
  const result = { name, points: points.length / 2, oursMs: 0, turfMs: 0 };
  const ourPlaces = new Uint16Array(TURN);
  const turfPlaces = new Uint16Array(TURN);
  const runOurs = (turn: Float64Array): void => {
    for (let i = 0; i < turn.length; i += 2) ourPlaces[i >> 1] = ours.locate(turn[i], turn[i + 1]);
  };
  const runTurf = (turn: Float64Array): void => {
    for (let i = 0; i < turn.length; i += 2) turfPlaces[i >> 1] = turf(turn[i], turn[i + 1]);
  };
  for (let at = 0; at < points.length; at += 2 * TURN) {
    const turn = points.subarray(at, at + 2 * TURN);
    result.oursMs += processorMs(() => runOurs(turn));
    result.turfMs += processorMs(() => runTurf(turn));
    const wrong = ourPlaces.findIndex((place, i) => place !== turfPlaces[i]);
    if (wrong >= 0)
      throw new Error(`The grid and Turf disagree at ${turn[2 * wrong]}, ${turn[2 * wrong + 1]}`);
  }
  return result;
}

/**
 * Times our lookup and Turf over an R-tree on the same points, and throws if any answer differs. The
 * R-tree's build is left out. The grid builds itself as points come, so that is in the first race.
 */
export async function benchLookup(points: number): Promise<Race[]> {
  const { features, locator } = await loadBoundaries({}, { warn: () => undefined });
  const turf = turfOverRTree(features, locator);
  const tenth = Math.round(points / 10);
  const taxis = taxiPoints(points - tenth);
  return [
    race("Taxis' first, from an empty grid", locator, turf, taxis.subarray(0, 2 * tenth)),
    race("Taxis' next", locator, turf, taxis.subarray(2 * tenth)),
    race('On borders, or up to 10 cm off', createLocator(features), turf, borderPoints(features, tenth)),
  ];
}
