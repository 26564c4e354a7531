import type { Rings } from '../../domain/geo/shapes.js';

/** A feature as its file has it: fields as text, and coordinates in the file's own system. */
export interface LayerFeature {
  /** Empty for a field that the feature lacks. */
  value: (field: string) => string;
  polygons: Rings[];
  /** A shapefile's polygons as the winding of their rings gives them, which is what its fingerprint is of. */
  asWound?: Rings[];
}

/** A fault of the file. Its message goes on from the file's name: "zones.zip has no polygons". */
export class FileProblem extends Error {}

export const KINDS =
  'boundaries are a shapefile (a zip, a .shp or a folder), GeoJSON, GeoPackage, KML, KMZ, TopoJSON, GeoParquet, or CSV with WKT';

/** For one file, and for each part that is read from an archive once it is unpacked. */
export const MAX_FILE_BYTES = 100_000_000;
export const MAX_ARCHIVE_ENTRIES = 10_000;
export const MAX_FEATURES = 100_000;
export const MAX_VERTICES = 4_000_000;
export const MAX_NAME_LENGTH = 200;

export const grouped = (count: number): string => count.toLocaleString('en-US');

export const tooLarge = (what: string): FileProblem =>
  new FileProblem(
    `${what} more than the limit of ${MAX_FILE_BYTES / 1e6} MB; keep only the area that you need`,
  );

export function checkCount(count: number, limit: number, things: string): void {
  if (count <= limit) return;
  throw new FileProblem(
    `has more than the limit of ${grouped(limit)} ${things}; keep only the area that you need`,
  );
}

/** What the reader of a format fills in. It refuses the file as soon as that holds too much. */
export class Layer {
  fields: string[] = [];
  readonly features: LayerFeature[] = [];
  /** The text of a `.prj`, PROJJSON, or a name such as `EPSG:2263`. */
  system: string | undefined;
  /** A fault that keeps a new pipeline from beginning with the file, and locks out none that has it. */
  refusal: string | undefined;
  private vertices = 0;

  /** The feature that is being read, for a message. */
  get current(): string {
    return `feature ${this.features.length + 1}`;
  }

  /** A reader says what is to come before a parser builds it. */
  expect(features: number, vertices: number): void {
    checkCount(this.features.length + features, MAX_FEATURES, 'features');
    checkCount(this.vertices + vertices, MAX_VERTICES, 'vertices');
  }

  add(valueOf: (field: string) => unknown, polygons: Rings[], asWound?: Rings[]): void {
    const vertices = polygons.flat().reduce((sum, ring) => sum + ring.length, 0);
    this.expect(1, vertices);
    this.vertices += vertices;
    this.features.push({ value: (field) => textOf(valueOf(field)), polygons, asWound });
  }
}

/** A value of a field as text. A list or an object has none. */
export function textOf(value: unknown): string {
  if (typeof value === 'number' || typeof value === 'bigint' || typeof value === 'boolean')
    return String(value);
  return typeof value === 'string' ? value.replace(/\0.*/s, '').trim() : '';
}

/** The first few of a list, for a message. */
export const firstFew = (items: readonly string[], most: number, separator = ', '): string =>
  items.slice(0, most).join(separator) +
  (items.length > most ? `${separator}and ${grouped(items.length - most)} more` : '');

/** Half a surrogate pair, which JSON can hold, would not come back from a store as it went in. */
export const nameOf = (feature: LayerFeature, fields: string[]): string =>
  fields
    .map((field) => feature.value(field).replace(/\p{Surrogate}/gu, '\uFFFD'))
    .filter((value) => value !== '')
    .join(', ');
