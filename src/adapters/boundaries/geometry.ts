import type { Coordinates, Ring, Rings } from '../../domain/geo/shapes.js';
import { FileProblem } from './layer.js';

const MAX_NESTING = 8;

function list(value: unknown, feature: string): unknown[] {
  if (Array.isArray(value)) return value;
  throw new FileProblem(`has a polygon in ${feature} that is not a list of rings of positions`);
}

function positionOf(value: unknown, feature: string): Coordinates {
  const position = list(value, feature) as Coordinates;
  if (!Number.isFinite(position[0]) || !Number.isFinite(position[1])) {
    throw new FileProblem(`has a coordinate in ${feature} that is not a number`);
  }
  return position.length === 2 ? position : [position[0], position[1]];
}

function ringOf(value: unknown, feature: string): Ring {
  const ring = list(value, feature).map((position) => positionOf(position, feature));
  const first = ring.at(0);
  const last = ring.at(-1);
  if (first && last && (first[0] !== last[0] || first[1] !== last[1])) ring.push(first);
  return ring;
}

/** The polygons of a GeoJSON geometry, flat and closed. Points, lines and rings of under three corners give none. */
export function polygonsOf(geometry: unknown, feature: string, depth = 0): Rings[] {
  const { type, coordinates, geometries } = (geometry ?? {}) as Record<string, unknown>;
  if (type === 'GeometryCollection') {
    if (depth === MAX_NESTING)
      throw new FileProblem(`nests geometries more than ${MAX_NESTING} deep in ${feature}`);
    return list(geometries, feature).flatMap((each) => polygonsOf(each, feature, depth + 1));
  }
  if (type !== 'Polygon' && type !== 'MultiPolygon') return [];
  const polygons = type === 'Polygon' ? [coordinates ?? []] : list(coordinates ?? [], feature);
  return polygons
    .map((rings) => list(rings, feature).map((ring) => ringOf(ring, feature)))
    .filter((rings) => rings.length > 0 && rings[0].length > 3)
    .map((rings) => rings.filter((ring) => ring.length > 3));
}
