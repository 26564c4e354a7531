import { packagePath } from '../../../files/package-root.js';
import { readData } from '../built-in.js';

/** A way from a datum to WGS 84. One without `helmert` is the NADCON grid. */
export interface Shift {
  /** In meters, as its publisher states it. */
  accuracy: number;
  /** Where it holds. East is less than west if it spans the 180th meridian. */
  box: [west: number, south: number, east: number, north: number];
  helmert?: number[];
}

/** How far NAD83 lies east and north of NAD27, in millionths of a degree, row by row from the southwest. */
export interface Nadcon {
  west: number;
  south: number;
  step: number;
  columns: number;
  east: number[];
  north: number[];
}

/** The position `x`, `y` lies at `lon`, `lat` on the system's own datum, according to PROJ. */
type System = [definition: string, datum: string, x: number, y: number, lon: number, lat: number];

/** An extract of PROJ's database, which `scripts/prepare-coordinate-systems.py` makes. */
export interface Registry {
  version: number;
  /** By EPSG's code, or Esri's. */
  systems: Partial<Record<string, System>>;
  /** The datums that differ from WGS 84 by more than a few meters, with their shifts, the best first. */
  datums: { names: string[]; shifts: Shift[] }[];
  nadcon: Nadcon;
}

const VERSION = 1;

export const readRegistry = (): Registry =>
  readData(packagePath('data', 'coordinate-systems.json.gz'), VERSION);
