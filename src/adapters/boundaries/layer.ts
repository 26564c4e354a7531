import { messageOf, TipstreamError } from '../../domain/errors.js';
import type { Rings } from '../../domain/geo/shapes.js';

/** A feature as its file has it: fields as text, and coordinates in the file's own system. */
export interface LayerFeature {
  /** Empty for a field that the feature lacks. */
  value: (field: string) => string;
  polygons: Rings[];
  /** A shapefile's polygons as the winding of their rings gives them, which is what its fingerprint is of. */
  asWound?: Rings[];
}

export interface Layer {
  fields: string[];
  features: LayerFeature[];
  /** The text of a `.prj`, PROJJSON, or a name such as `EPSG:2263`. */
  system: string | undefined;
}

/** A fault of the file. Its message goes on from the file's name: "zones.zip has no polygons". */
export class FileProblem extends Error {}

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

/** All of a stream, or a refusal as soon as it passes the limit. `what` begins that message: "is". */
export async function readBounded(stream: AsyncIterable<Buffer | string>, what: string): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of stream) {
    if ((bytes += chunk.length) > MAX_FILE_BYTES) throw tooLarge(what);
    chunks.push(typeof chunk === 'string' ? Buffer.from(chunk) : chunk);
  }
  return Buffer.concat(chunks);
}

export const tooMany = (things: string, limit: number): FileProblem =>
  new FileProblem(`has more than the limit of ${grouped(limit)} ${things}; keep only the area that you need`);

/** Gives a function that adds up what a reader meets, and refuses the file as soon as there is too much. */
export function counter(things: 'features' | 'vertices'): (count?: number) => void {
  const limit = things === 'features' ? MAX_FEATURES : MAX_VERTICES;
  let total = 0;
  return (count = 1) => {
    if (!((total += count) <= limit)) throw tooMany(things, limit);
  };
}

/** A library's error becomes a fault of the file, and the project's own pass as they are. */
export const damaged = (kind: string, error: unknown): Error =>
  error instanceof FileProblem || error instanceof TipstreamError
    ? error
    : new FileProblem(`is ${kind} that is damaged or cut short (${messageOf(error).slice(0, 200)})`);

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
