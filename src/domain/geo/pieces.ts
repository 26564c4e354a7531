import { booleanPointInPolygon } from '@turf/boolean-point-in-polygon';
import type { Place } from '../trip/records.js';
import { boxesMeet, type Box, type Coordinates, type Ring, type Rings } from './shapes.js';

/** A polygon, or what matters of it within one box, in the form that Turf takes. */
export interface Piece {
  type: 'Polygon';
  coordinates: Rings;
  place: Place;
  /** Around the whole polygon. */
  box: Box;
}

/** All that decides the points of one box: the first piece that holds a point, or else `rest`. */
export interface Patch {
  pieces: Piece[];
  rest: Place;
  vertices: number;
}

export type Edge = readonly [Coordinates, Coordinates];

const point = [0.5, 0.5];

function holds(polygon: Pick<Piece, 'type' | 'coordinates'>, lon: number, lat: number): boolean {
  point[0] = lon;
  point[1] = lat;
  return booleanPointInPolygon(point, polygon);
}

export function placeInPatch({ pieces, rest }: Patch, lon: number, lat: number): Place {
  for (let i = 0; i < pieces.length; i++) {
    const { box, place } = pieces[i];
    const near = lon >= box.west && lon <= box.east && lat >= box.south && lat <= box.north;
    if (near && holds(pieces[i], lon, lat)) return place;
  }
  return rest;
}

/** A bit for each side of the box that the position lies beyond. */
const beyond = (at: Coordinates, box: Box): number =>
  (at[0] < box.west ? 1 : at[0] > box.east ? 2 : 0) | (at[1] < box.south ? 4 : at[1] > box.north ? 8 : 0);

/** For an edge whose own box meets this one: whether its line passes through. */
function passesThrough(a: Coordinates, b: Coordinates, box: Box): boolean {
  const dx = b[0] - a[0];
  const dy = b[1] - a[1];
  const offset = dx * ((box.south + box.north) / 2 - a[1]) - dy * ((box.west + box.east) / 2 - a[0]);
  return (
    2 * Math.abs(offset) <= Math.abs(dx) * (box.north - box.south) + Math.abs(dy) * (box.east - box.west)
  );
}

/**
 * Leaves out each vertex that lies beyond one side of the box together with both of its neighbors.
 * That triangle holds no point of the box, and an edge that comes near one is kept bit for bit, so
 * Turf says of the short ring what it says of the long one. Cutting edges at the box would round them.
 */
function shorten(ring: Ring, box: Box): { short: Ring; touches: boolean } {
  const short = [ring[0]];
  let touches = false;
  let last = beyond(ring[0], box);
  let beforeLast = 0;
  for (let i = 1; i < ring.length; i++) {
    const sides = beyond(ring[i], box);
    if ((sides & last) === 0) touches ||= passesThrough(ring[i - 1], ring[i], box);
    while ((sides & last & beforeLast) !== 0) {
      short.pop();
      last = beforeLast;
      beforeLast = short.length > 1 ? beyond(short[short.length - 2], box) : 0;
    }
    short.push(ring[i]);
    beforeLast = last;
    last = sides;
  }
  return { short, touches };
}

/** The patch of a box within the parent's. It has no pieces when all of the box has one answer. */
export function narrowPatch(parent: Patch, box: Box): Patch {
  const lon = (box.west + box.east) / 2;
  const lat = (box.south + box.north) / 2;
  const patch: Patch = { pieces: [], rest: parent.rest, vertices: 0 };
  for (const whole of parent.pieces) {
    if (!boxesMeet(whole.box, box)) continue;
    const coordinates: Rings = [];
    let bordered = false;
    for (const ring of whole.coordinates) {
      const { short, touches } = shorten(ring, box);
      // The copy has no spare room, which is most of a short array that grew by pushes.
      if (touches || holds({ type: 'Polygon', coordinates: [short] }, lon, lat))
        coordinates.push(short.slice());
      bordered ||= touches;
    }
    if (bordered) {
      patch.pieces.push({
        type: 'Polygon',
        coordinates: coordinates.slice(),
        place: whole.place,
        box: whole.box,
      });
      for (const ring of coordinates) patch.vertices += ring.length;
    } else if (coordinates.length % 2 === 1) {
      patch.rest = whole.place;
      break;
    }
  }
  patch.pieces = patch.pieces.slice();
  return patch;
}

const same = (a: Coordinates, b: Coordinates): boolean => a[0] === b[0] && a[1] === b[1];

/** The edges of a patch that pass through its box, a shared one once. Undefined if there are more than `most`. */
export function edgesThrough({ pieces }: Patch, box: Box, most: number): Edge[] | undefined {
  const edges: Edge[] = [];
  for (const { coordinates } of pieces) {
    for (const ring of coordinates) {
      for (let i = 1; i < ring.length; i++) {
        const a = ring[i - 1];
        const b = ring[i];
        if ((beyond(a, box) & beyond(b, box)) !== 0 || !passesThrough(a, b, box)) continue;
        if (edges.some(([c, d]) => (same(a, d) && same(b, c)) || (same(a, c) && same(b, d)))) continue;
        // An edge of no length has no line.
        if (edges.push([a, b]) > most || same(a, b)) return undefined;
      }
    }
  }
  return edges;
}
