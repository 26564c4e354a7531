import { extent, polygonArea, polygonCentroid } from 'd3';

export type Point = [x: number, y: number];
export type Box = [left: number, top: number, right: number, bottom: number];

/** One of the places far apart that bear a name, given by its largest part. */
export interface Site {
  middle: Point;
  box: Box;
}

/** In units of a shape, of which a kilometer has about 35 at New York's latitude. */
const FAR = 70;
/** A part with less of the largest one's area is an islet, and no place to point at. */
const LEAST_SHARE = 0.02;

export const distance = (a: Point, b: Point): number => Math.hypot(a[0] - b[0], a[1] - b[1]);

export const cornersOf = ([left, top, right, bottom]: Box): Point[] => [
  [left, top],
  [right, bottom],
];

export function boxOf(points: readonly Point[]): Box {
  const [left = Infinity, right = -Infinity] = extent(points, ([x]) => x);
  const [top = Infinity, bottom = -Infinity] = extent(points, ([, y]) => y);
  return [left, top, right, bottom];
}

/** How far apart two boxes are, which is 0 if they touch. */
export const gap = (a: Box, b: Box): number =>
  Math.hypot(Math.max(0, a[0] - b[2], b[0] - a[2]), Math.max(0, a[1] - b[3], b[1] - a[3]));

/** Most names have one site. Manhattan and Queens each have a Murray Hill. */
export function sitesOf(rings: readonly Point[][]): Site[] {
  const parts = rings
    .map((ring) => ({ ring, area: Math.abs(polygonArea(ring)) }))
    .sort((a, b) => b.area - a.area);
  const sites: Site[] = [];
  for (const { ring, area } of parts) {
    if (area < LEAST_SHARE * parts[0].area) break;
    const box = boxOf(ring);
    if (sites.every((site) => gap(site.box, box) > FAR))
      sites.push({ middle: area === 0 ? ring[0] : polygonCentroid(ring), box });
  }
  return sites;
}
