import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { FormatError } from '../../domain/errors.js';
import type { NeighborhoodFeature, Ring } from '../../domain/geo/shapes.js';
import { packagePath } from '../../files/package-root.js';

/** Each has a file in `data/`, and answers to the fields of the file that it was made from. */
export const BUILT_IN = {
  nyc: {
    title: "New York's 2020 neighborhood tabulation areas (built in; NYC Department of City Planning)",
    nameField: 'NTAName',
    idField: undefined,
    exactShapes: true,
  },
  'tlc-zones': {
    title: "New York's taxi zones, by zone id only (built in; NYC Taxi and Limousine Commission)",
    nameField: 'zone',
    idField: 'LocationID',
    /** Its outlines are made of census tracts: near enough for a map, but not for counting. */
    exactShapes: false,
  },
} as const;

export type BuiltInName = keyof typeof BUILT_IN;

export const isBuiltIn = (file: string): file is BuiltInName => Object.hasOwn(BUILT_IN, file);

const VERSION = 1;

/** About a tenth of a millimeter. Trips begin on streets, and so do borders: a centimeter moves some. */
const STEPS_PER_DEGREE = 1e9;

/** A ring is its longitudes and latitudes in turn, each as whole steps from the one before. */
interface Packed {
  version: number;
  features: { name: string; id?: string; polygons: number[][][] }[];
}

export const builtInPath = (name: BuiltInName): string => packagePath('data', `${name}.json.gz`);

function packRing(ring: Ring): number[] {
  const steps = ring.flat().map((degrees) => Math.round(degrees * STEPS_PER_DEGREE));
  return steps.map((value, i) => (i < 2 ? value : value - steps[i - 2]));
}

function unpackRing(steps: number[]): Ring {
  const ring: Ring = [];
  for (let i = 0, x = 0, y = 0; i < steps.length; i += 2) {
    x += steps[i];
    y += steps[i + 1];
    ring.push([x / STEPS_PER_DEGREE, y / STEPS_PER_DEGREE]);
  }
  return ring;
}

export function packBuiltIn(features: readonly NeighborhoodFeature[]): Buffer {
  const packed: Packed = {
    version: VERSION,
    features: features.map((each) => ({
      ...each,
      polygons: each.polygons.map((rings) => rings.map(packRing)),
    })),
  };
  return gzipSync(JSON.stringify(packed), { level: 9 });
}

/** A file in `data/`, which must have this version of its format. */
export function readData<Data extends { version: number }>(path: string, version: number): Data {
  const data = JSON.parse(gunzipSync(readFileSync(path)).toString()) as Data;
  if (data.version === version) return data;
  throw new FormatError(`${path} has format ${data.version}; this release reads ${version}.`);
}

export function readBuiltIn(name: BuiltInName): NeighborhoodFeature[] {
  const { features } = readData<Packed>(builtInPath(name), VERSION);
  return features.map((each) => ({ ...each, polygons: each.polygons.map((rings) => rings.map(unpackRing)) }));
}
