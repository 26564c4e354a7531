import { booleanPointInPolygon } from '@turf/boolean-point-in-polygon';
import { boxesMeet, boxOf, signedArea, type Box, type Ring, type Rings } from './shapes.js';

interface Measured {
  ring: Ring;
  box: Box;
  area: number;
  /** The polygon that this ring is the outside of. A hole has none. */
  polygon?: Rings;
}

/** How many vertices tell a ring that lies within another from one that overlaps it. */
const SAMPLES = 32;

function liesWithin(inner: Measured, outer: Measured): boolean {
  if (!boxesMeet(inner.box, outer.box)) return false;
  if (Math.abs(inner.area) >= Math.abs(outer.area)) return false;
  const polygon = { type: 'Polygon' as const, coordinates: [outer.ring] };
  const holds = (position: number[]): boolean => booleanPointInPolygon(position, polygon);
  const isInterior = (position: number[]): boolean =>
    booleanPointInPolygon(position, polygon, { ignoreBoundary: true });
  const offBorder = inner.ring.find((position) => !holds(position) || isInterior(position));
  if (!offBorder || !holds(offBorder)) return false;
  // A ring that winds against the one around it is meant as a hole, even if it strays over the edge.
  if (inner.area > 0 !== outer.area > 0) return true;
  const step = Math.ceil(inner.ring.length / SAMPLES);
  return inner.ring.every((position, at) => at % step !== 0 || holds(position));
}

/**
 * Makes polygons of the rings of one feature by how they nest, whichever way they wind: a ring within an
 * outer ring is a hole, and a ring within a hole is an outer ring again.
 */
export function nestRings(rings: Ring[]): Rings[] {
  const measured = rings.map((ring): Measured => ({ ring, box: boxOf([ring]), area: signedArea(ring) }));
  const largestFirst = measured.toSorted((a, b) => Math.abs(b.area) - Math.abs(a.area));
  for (const [index, inner] of largestFirst.entries()) {
    let around = index - 1;
    while (around >= 0 && !liesWithin(inner, largestFirst[around])) around--;
    const polygon = around >= 0 ? largestFirst[around].polygon : undefined;
    if (polygon) polygon.push(inner.ring);
    else inner.polygon = [inner.ring];
  }
  return measured.flatMap(({ polygon }) => (polygon ? [polygon] : []));
}
