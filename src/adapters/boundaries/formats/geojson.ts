import { feature } from 'topojson-client';
import { jsonFault } from '../../../files/json-fault.js';
import { systemNamed } from '../coordinates/projection.js';
import { polygonsOf } from '../geometry.js';
import { FileProblem, MAX_FEATURES, textOf, type Layer } from '../layer.js';
import type { ChooseLayer } from '../members.js';
import { countOf, decodeText, members } from '../text.js';

type Members = ReturnType<typeof members>;

function parse(text: string, layer: Layer): Members {
  // Parsed, a list or an object takes some 30 times the room of its brackets, so they are counted first.
  layer.expect(countOf(text, '{') / 10, countOf(text, '[') - 4 * MAX_FEATURES);
  try {
    return members(JSON.parse(text));
  } catch (error) {
    throw new FileProblem(
      `is not valid JSON (${jsonFault(error, text)}); correct that, unless it is cut short`,
    );
  }
}

function geometriesOf(object: unknown): Members[] {
  const { geometries } = members(object);
  return Array.isArray(geometries) ? geometries.flatMap(geometriesOf) : [members(object)];
}

const hasPolygons = (object: unknown): boolean =>
  geometriesOf(object).some(({ type }) => type === 'Polygon' || type === 'MultiPolygon');

const TYPES = /^((Multi)?(Point|LineString|Polygon)|GeometryCollection)$/;

/** A misspelt type, such as `polygon`, would leave its feature with no area. */
function checkTypes(object: unknown, layer: Layer): void {
  const type = geometriesOf(object).find(({ type }) => typeof type === 'string' && !TYPES.test(type))?.type;
  if (type)
    layer.refusal ??= `has a geometry of the unknown type ${JSON.stringify((type as string).slice(0, 40))}; an area is a "Polygon" or a "MultiPolygon"`;
}

const isPair = (value: unknown): boolean =>
  Array.isArray(value) && Number.isFinite(value[0]) && Number.isFinite(value[1]);

/** One of a topology's objects as GeoJSON. Those without polygons, such as borders as lines, are no layers. */
function fromTopology(topology: Members, layer: Layer, choose: ChooseLayer): Members {
  const layers = Object.entries(members(topology.objects)).filter(([, object]) => hasPolygons(object));
  const object = layers.length > 0 ? layers[choose(layers.map(([name]) => name))][1] : undefined;
  checkTypes(object ?? { geometries: Object.values(members(topology.objects)) }, layer);
  if (!object) throw new FileProblem(layer.refusal ?? 'has no polygons');
  // Quantized positions are added up and scaled, which would make numbers of a null and of a text.
  const checkPairs = (pairs: unknown[], where: string): void => {
    if (topology.transform && !pairs.every(isPair))
      layer.refusal ??= `has a value in ${where} that is not a number`;
  };
  checkPairs([members(topology.transform).scale, members(topology.transform).translate], 'its transform');
  // A small file can name a long arc any number of times, so the vertices are counted before they are copied.
  let vertices = 0;
  for (const index of geometriesOf(object).flatMap(({ arcs }) => [arcs ?? []].flat(4) as number[])) {
    const arc = (topology.arcs as unknown[]).at(index < 0 ? ~index : index);
    if (!Array.isArray(arc)) throw new RangeError(`there is no arc ${index}`);
    layer.expect(0, (vertices += arc.length));
    checkPairs(arc, `arc ${index}`);
  }
  return members(feature(topology as never, object as never));
}

/** Reads GeoJSON, or one layer of TopoJSON. */
export function read(bytes: Buffer, layer: Layer, choose: ChooseLayer): void {
  const root = parse(decodeText(bytes), layer);
  if (root.geometryType !== undefined)
    throw new FileProblem("is Esri's JSON; export it as GeoJSON (f=geojson)");
  if (root.type !== 'Topology') choose([]);
  const collection = root.type === 'Topology' ? fromTopology(root, layer, choose) : root;
  const features = collection.type === 'Feature' ? [collection] : collection.features;
  if (!Array.isArray(features))
    throw new FileProblem('is JSON, but not a GeoJSON FeatureCollection or Feature');
  const fields = new Set<string>();
  for (const { id, properties, geometry } of features.map(members)) {
    // A feature's own `id` counts as a field, unless a property has that name.
    const values: Members = id === undefined ? members(properties) : { id, ...members(properties) };
    for (const field of Object.keys(values)) fields.add(field);
    layer.add((field) => values[field], polygonsOf(geometry, layer.current));
    checkTypes(geometry, layer);
  }
  layer.fields = [...fields];
  // The `crs` member is of the 2008 format, which GDAL and ArcGIS still write.
  const { name, code } = members(members(root.crs).properties);
  layer.system = systemNamed(textOf(name) || (code === undefined ? '' : `EPSG:${textOf(code)}`));
}
