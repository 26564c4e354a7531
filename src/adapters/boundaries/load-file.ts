import { SettingError } from '../../domain/errors.js';
import { fingerprintOf } from '../../domain/geo/fingerprint.js';
import type { NeighborhoodFeature } from '../../domain/geo/shapes.js';
import { MAX_NEIGHBORHOODS, UNKNOWN } from '../../domain/geo/locator.js';
import type { BoundarySettings, Settings } from '../settings.js';
import { BUILT_IN } from './built-in.js';
import { chooseFields } from './fields.js';
import { FileProblem, grouped, MAX_NAME_LENGTH, nameOf, type Layer } from './layer.js';
import { nameWarnings } from './name-warnings.js';
import { inDegrees, isPlainDegrees } from './coordinates/projection.js';
import { isUrl, readLayer } from './read-layer.js';

export interface LoadOptions {
  /** Needed for a blob in the app's own storage account. */
  settings?: Settings;
  warn: (message: string) => void;
  /** No stored trip was placed with these boundaries, so they are refused at once if they have a `refusal`. */
  nothingStored?: boolean;
}

export interface LoadedFeatures {
  features: NeighborhoodFeature[];
  description: string;
  fingerprint?: string;
  refusal?: string;
  /** What the map shows, when that is not `features`. */
  drawn?: NeighborhoodFeature[];
}

/** Bytes that are no text are decoded as U+FFFD, by which two neighborhoods could come to share a name. */
function checkText({ features }: Layer, fields: string[]): void {
  const values = features.flatMap(({ value }) => fields.map(value));
  const broken = values.find((value) => value.includes('\uFFFD'));
  if (broken === undefined) return;
  throw new FileProblem(
    `has text that is not UTF-8, such as ${JSON.stringify(broken.slice(0, 40))}; save it as UTF-8, or give a shapefile a .cpg that names its code page, such as 1252`,
  );
}

function checkNames(features: NeighborhoodFeature[], field: string): void {
  const names = new Set(features.map(({ name }) => name));
  names.delete(UNKNOWN);
  if (names.size > MAX_NEIGHBORHOODS) {
    throw new FileProblem(
      `has ${grouped(names.size)} neighborhoods by ${field}, more than the limit of ${grouped(MAX_NEIGHBORHOODS)}; keep only the area that you need, or choose a coarser --name-field`,
    );
  }
  const long = [...names].find((name) => name.length > MAX_NAME_LENGTH);
  if (long === undefined) return;
  throw new SettingError(
    'NEIGHBORHOOD_NAME_FIELD',
    `${field} gives a name of more than the limit of ${MAX_NAME_LENGTH} characters: ${JSON.stringify(long.slice(0, 40))}…`,
  );
}

/**
 * Stored data is pinned to this, so it is of what the file says, and not of what is made of that. The last
 * digits of a projection vary with proj4 and Node, and a better shift must not lock a pipeline out.
 */
const fingerprintOfFile = ({ features, system }: Layer, asWritten: NeighborhoodFeature[]): string =>
  fingerprintOf(
    asWritten.map((feature, index) => ({
      ...feature,
      polygons: features[index].asWound ?? feature.polygons,
    })),
    isPlainDegrees(system) ? '' : system?.replace(/\s/g, ''),
  );

async function load(
  file: string,
  shown: string,
  source: BoundarySettings,
  options: LoadOptions,
): Promise<LoadedFeatures> {
  const layer = await readLayer(file, source.layer, options.settings);
  if (!layer.features.some(({ polygons }) => polygons.length > 0))
    throw new FileProblem(layer.refusal ?? 'has no polygons');
  const fields = chooseFields(layer, source);
  const asWritten = layer.features.map((feature): NeighborhoodFeature => ({
    name: nameOf(feature, fields.name) || UNKNOWN,
    ...(fields.id === undefined ? {} : { id: feature.value(fields.id) }),
    polygons: feature.polygons,
  }));
  const nameField = fields.name.join(',');
  checkText(layer, fields.id === undefined ? fields.name : [...fields.name, fields.id]);
  checkNames(asWritten, nameField);
  const { features, shifted, refusal = layer.refusal } = await inDegrees(asWritten, layer.system);
  if (refusal && options.nothingStored) throw new FileProblem(refusal);
  if (refusal) options.warn(`${shown} ${refusal}. It serves only a pipeline that was begun with it.`);
  for (const warning of nameWarnings(layer, fields.name, features)) options.warn(warning);
  const notes = [`names from ${nameField}`, fields.id && `ids from ${fields.id}`, shifted];
  return {
    features,
    description: `${shown} (${notes.filter(Boolean).join(', ')})`,
    fingerprint: fingerprintOfFile(layer, asWritten),
    refusal: refusal && `${shown} ${refusal}`,
  };
}

function problemOf(error: unknown): string | undefined {
  if (error instanceof FileProblem) return error.message;
  const { code, syscall } = error as NodeJS.ErrnoException;
  if (code === 'ENOENT' || code === 'ENOTDIR') {
    return `does not exist. Give a path, a blob URL, or the built-in ${Object.keys(BUILT_IN).join(' or ')}`;
  }
  if (code === 'EACCES' || code === 'EPERM') return 'cannot be read: permission is denied';
  return syscall || code?.startsWith('ERR_INVALID_FILE_URL') ? `cannot be read (${code})` : undefined;
}

/** A user's own boundaries, from a path or a blob URL. */
export async function loadFile(
  file: string,
  source: BoundarySettings,
  options: LoadOptions,
): Promise<LoadedFeatures> {
  // Whatever looks like a signature is cut off, even from an address that is mistyped.
  const secret = isUrl(file) ? /[?#].*|(?<=\/\/)[^/]*@/gs : /\?.*\bsig=.*/s;
  const shown = file.replace(secret, '');
  try {
    return await load(file, shown, source, options);
  } catch (error) {
    const problem = problemOf(error);
    throw problem === undefined ? error : new SettingError('NEIGHBORHOOD_FILE', `${shown} ${problem}`);
  }
}
