import { systemNamed } from '../coordinates/projection.js';
import { polygonsOf } from '../geometry.js';
import {
  FileProblem,
  MAX_FEATURES,
  MAX_VERTICES,
  textOf,
  tooMany,
  type Layer,
  type LayerFeature,
} from '../layer.js';
import type { ChooseLayer } from '../members.js';
import { countOf, decodeText } from '../text.js';
import { members, type Members } from './json-members.js';

/** Parsed, a list or an object takes some 30 times the room of its brackets, so they are counted first. */
function checkCounts(bytes: Buffer): void {
  const limits = [
    ['[', 'vertices', MAX_VERTICES, MAX_VERTICES + 4 * MAX_FEATURES],
    ['{', 'features', MAX_FEATURES, 10 * MAX_FEATURES],
  ] as const;
  for (const [bracket, things, limit, mostBrackets] of limits) {
    if (countOf(bytes, bracket) > mostBrackets) throw tooMany(things, limit);
  }
}

function parse(text: string): Members {
  try {
    return members(JSON.parse(text));
  } catch (error) {
    const position = /at position (\d+)/.exec(String(error))?.[1];
    const where = position === undefined ? '' : ` at character ${position}`;
    throw new FileProblem(`is not valid JSON${where}; it may be cut short`);
  }
}

/** A feature's own `id` counts as a field, unless a property has that name. */
function propertiesOf(feature: unknown): Members {
  const { id, properties } = members(feature);
  return id === undefined ? members(properties) : { id, ...members(properties) };
}

/** The `crs` member of the 2008 format, which GDAL and ArcGIS still write. */
function systemOf(crs: unknown): string | undefined {
  const { name, code } = members(members(crs).properties);
  return systemNamed(textOf(name) || (code === undefined ? '' : `EPSG:${textOf(code)}`));
}

/** Reads GeoJSON, or one layer of TopoJSON. */
export async function readGeoJson(bytes: Buffer, choose: ChooseLayer): Promise<Layer> {
  checkCounts(bytes);
  const root = parse(decodeText(bytes));
  if (root.geometryType !== undefined)
    throw new FileProblem("is Esri's JSON; export it as GeoJSON (f=geojson)");
  if (root.type !== 'Topology') choose([]);
  const collection = root.type === 'Topology' ? (await import('./topojson.js')).layerOf(root, choose) : root;
  const features = collection.type === 'Feature' ? [collection] : collection.features;
  if (!Array.isArray(features))
    throw new FileProblem('is JSON, but not a GeoJSON FeatureCollection or Feature');
  if (features.length > MAX_FEATURES) throw tooMany('features', MAX_FEATURES);
  const fields = new Set<string>();
  const read = features.map((feature, index): LayerFeature => {
    const properties = propertiesOf(feature);
    for (const field of Object.keys(properties)) fields.add(field);
    return {
      value: (field) => textOf(properties[field]),
      polygons: polygonsOf(members(feature).geometry, index + 1),
    };
  });
  return { fields: [...fields], features: read, system: systemOf(root.crs) };
}
