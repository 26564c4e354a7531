// The boundaries on a plane. Rings are projected point by point, so their winding does not matter.
import { geoMercator, least, sum } from 'd3';
import type { Neighborhoods, RankingRow } from '../data/replies.js';
import { boxOf, cornersOf, distance, sitesOf, type Box, type Point, type Site } from './sites.js';

/** Its own middle and box are those of the site that labels and routes start from. */
export interface Shape extends Site {
  name: string;
  path: string;
  sites: Site[];
}

/** The zoom level at which one unit of a shape is one pixel. */
export const BASE_ZOOM = 12;

const SHARE_IN_VIEW = 0.88;

export const siteNearest = ({ sites }: Shape, point: Point): Site =>
  least(sites, (site) => distance(site.middle, point)) ?? sites[0];

export const shapes = new Map<string, Shape>();

export const projection = geoMercator()
  .scale((256 * 2 ** BASE_ZOOM) / (2 * Math.PI))
  .translate([0, 0]);

export const project = ([lon, lat]: number[]): Point =>
  projection([lon, Math.min(85, Math.max(-85, lat))]) ?? [0, 0];

export function setShapes({ features }: Neighborhoods): void {
  shapes.clear();
  for (const { geometry, properties } of features) {
    if (!geometry) continue;
    const rings = geometry.type === 'Polygon' ? geometry.coordinates : geometry.coordinates.flat();
    if (!rings[0]?.[0]) continue;
    // Browsers draw with 32-bit floats, so coordinates are kept small.
    if (shapes.size === 0) projection.center([rings[0][0][0], rings[0][0][1]]);
    const flat = rings.map((ring) => ring.map(project));
    const sites = sitesOf(flat);
    const paths = flat.map(
      (ring) => `M${ring.map(([x, y]) => `${x.toFixed(2)},${y.toFixed(2)}`).join('L')}Z`,
    );
    shapes.set(properties.name, { name: properties.name, path: paths.join(''), sites, ...sites[0] });
  }
}

type Busy = { shape: Shape; rides: number }[];

function centerOf(places: Busy): Point {
  const total = sum(places, (place) => place.rides);
  const mean = (axis: number): number =>
    sum(places, ({ shape, rides }) => shape.middle[axis] * rides) / total;
  return [mean(0), mean(1)];
}

/** Has each name with several sites stand at the one nearest to where the other places' rides begin. */
function locate(places: Busy): void {
  const certain = places.filter(({ shape }) => shape.sites.length === 1);
  if (certain.length === 0) return;
  const center = centerOf(certain);
  for (const shape of shapes.values()) Object.assign(shape, siteNearest(shape, center));
}

const boxAround = (some: Shape[]): Box => boxOf(some.flatMap((shape) => cornersOf(shape.box)));

/** Where most rides begin, and the `featured` places too. With no ride on the map, everything. */
export function homeOf(rows: readonly RankingRow[], featured: readonly (string | undefined)[]): Box {
  const places = rows.flatMap(({ neighborhood, rides }) => {
    const shape = shapes.get(neighborhood);
    return shape ? [{ shape, rides }] : [];
  });
  if (places.length === 0) return boxAround([...shapes.values()]);
  locate(places);
  const center = centerOf(places);
  places.sort((a, b) => distance(a.shape.middle, center) - distance(b.shape.middle, center));
  const wanted = featured.flatMap((name) => shapes.get(name ?? '') ?? []);
  let lacking = SHARE_IN_VIEW * sum(places, (place) => place.rides);
  for (const { shape, rides } of places) {
    if (lacking > 0) wanted.push(shape);
    lacking -= rides;
  }
  return boxAround(wanted);
}
