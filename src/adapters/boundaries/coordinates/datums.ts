import proj4 from 'proj4';
import type { Box, Coordinates } from '../../../domain/geo/shapes.js';
import type { Nadcon, Registry, Shift } from './registry.js';

export type Move = (position: Coordinates) => Coordinates;

export interface Datum {
  name: string;
  /** The semi-axes of its ellipsoid, in meters. */
  a: number;
  b: number;
  /** The shift that the file itself states. */
  helmert: number[] | undefined;
}

/** In degrees. An area of use follows the coast, and a city's boundaries may take in some water. */
const MARGIN = 0.1;

/** Esri writes `D_Belge_1972`, and GDAL puts underscores in EPSG's names. */
const plain = (name: string): string => name.toLowerCase().replace(/^d_|[^a-z0-9+]/g, '');

function covers({ box: [west, south, east, north] }: Shift, area: Box): boolean {
  const eastward = (lon: number): number => (lon - west + MARGIN + 360) % 360;
  const width = east - west + (east < west ? 360 : 0) + 2 * MARGIN;
  const between = Math.max(eastward(area.west), eastward(area.east)) <= width;
  return between && area.south >= south - MARGIN && area.north <= north + MARGIN;
}

function byHelmert({ a, b }: Datum, helmert: number[]): Move {
  const converter = proj4(`+proj=longlat +a=${a} +b=${b} +towgs84=${helmert.join(',')}`, 'WGS84');
  return (position) => converter.forward(position);
}

function byGrid({ west, south, step, columns, east, north }: Nadcon): Move {
  return ([lon, lat]) => {
    const x = (lon - west) / step;
    const y = (lat - south) / step;
    const at = Math.floor(y) * columns + Math.floor(x);
    const along = (nodes: number[], from: number): number =>
      nodes[from] * (1 - (x % 1)) + nodes[from + 1] * (x % 1);
    const offset = (nodes: number[]): number =>
      (along(nodes, at) * (1 - (y % 1)) + along(nodes, at + columns) * (y % 1)) / 1e6;
    return [lon + offset(east), lat + offset(north)];
  };
}

/** Datums on the ellipsoid of WGS 84, or of a web map, lie within about two meters of it, but for a few. */
const isModern = ({ a }: Datum): boolean => Math.abs(a - 6_378_137) < 0.5;

/**
 * The way from degrees on a datum to degrees on WGS 84, within `area`, with words for how it is done.
 * It is `none` if the two are taken as one, and `unknown` if no way is good to a few meters.
 */
export function findShift(
  registry: Registry,
  datum: Datum,
  area: Box,
): { move: Move; how: string } | 'none' | 'unknown' {
  if (datum.helmert?.some((number) => number !== 0))
    return { move: byHelmert(datum, datum.helmert), how: 'as the file says' };
  const known = registry.datums.find(({ names }) => names.some((name) => plain(name) === plain(datum.name)));
  if (!known) return isModern(datum) ? 'none' : 'unknown';
  const shift = known.shifts.find((each) => covers(each, area));
  if (!shift) return 'unknown';
  const move = shift.helmert ? byHelmert(datum, shift.helmert) : byGrid(registry.nadcon);
  return { move, how: `within about ${Math.max(1, Math.ceil(shift.accuracy))} m` };
}
