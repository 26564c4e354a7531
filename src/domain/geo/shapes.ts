/** `[longitude, latitude]`. */
export type Coordinates = number[];

/** Its last position repeats its first. */
export type Ring = Coordinates[];

/** An outer ring, then its holes. */
export type Rings = Ring[];

/** One feature of a boundary file. Plain data, so that it can be sent to a worker thread. */
export interface NeighborhoodFeature {
  name: string;
  /** Present, even if empty, when the boundaries have an id field. */
  id?: string;
  polygons: Rings[];
}

export interface Box {
  west: number;
  south: number;
  east: number;
  north: number;
}

/** With no position, west is Infinity and east is -Infinity: a box that meets and holds nothing. */
export function boxOf(rings: readonly Ring[]): Box {
  let west = Infinity;
  let south = Infinity;
  let east = -Infinity;
  let north = -Infinity;
  for (const ring of rings) {
    for (let i = 0; i < ring.length; i++) {
      const x = ring[i][0];
      const y = ring[i][1];
      if (x < west) west = x;
      if (x > east) east = x;
      if (y < south) south = y;
      if (y > north) north = y;
    }
  }
  return { west, south, east, north };
}

export const boxOfFeatures = (features: readonly Pick<NeighborhoodFeature, 'polygons'>[]): Box =>
  boxOf(features.flatMap((feature) => feature.polygons.flat()));

export const boxesMeet = (a: Box, b: Box): boolean =>
  a.west <= b.east && b.west <= a.east && a.south <= b.north && b.south <= a.north;

/** Positive for a ring that runs counterclockwise. */
export function signedArea(ring: Ring): number {
  let twice = 0;
  for (let i = 2; i < ring.length; i++) {
    const o = ring[0];
    const a = ring[i - 1];
    const b = ring[i];
    twice += (a[0] - o[0]) * (b[1] - o[1]) - (b[0] - o[0]) * (a[1] - o[1]);
  }
  return twice / 2;
}
