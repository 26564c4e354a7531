import { boxOfFeatures, type Box, type NeighborhoodFeature } from '../../domain/geo/shapes.js';
import { UNKNOWN } from '../../domain/geo/locator.js';
import { groupBy } from '../../domain/group-by.js';
import { firstFew, grouped, nameOf, type Layer } from './layer.js';

const FAR_KM = 2;
const KM_PER_DEGREE = 111.2;

function gapKm(a: Box, b: Box): number {
  const across = Math.max(0, a.west - b.east, b.west - a.east) * Math.cos((a.north * Math.PI) / 180);
  return KM_PER_DEGREE * Math.hypot(across, Math.max(0, a.south - b.north, b.south - a.north));
}

/** The gap to the features that no chain of near ones joins to the first; 0 when there are none. */
function apartKm([first, ...others]: Box[]): number {
  const joined = { ...first };
  let left = others;
  // The joined box only grows, so a few passes settle any order that a real file has.
  for (let before = Infinity, pass = 0; left.length < before && pass < 100; pass++) {
    before = left.length;
    left = left.filter((box) => {
      if (gapKm(joined, box) > FAR_KM) return true;
      joined.west = Math.min(joined.west, box.west);
      joined.south = Math.min(joined.south, box.south);
      joined.east = Math.max(joined.east, box.east);
      joined.north = Math.max(joined.north, box.north);
      return false;
    });
  }
  return left.length === 0 ? 0 : left.reduce((least, box) => Math.min(least, gapKm(joined, box)), Infinity);
}

/** Names that distant features share, the nearest first: those are in one city, where trips reach both. */
function sharedNames(features: readonly NeighborhoodFeature[]): string[] {
  const placed = features.filter(({ name, polygons }) => name !== UNKNOWN && polygons.length > 0);
  return [...groupBy(placed, ({ name }) => name)]
    .map(([name, all]) => ({ name, km: apartKm(all.map((feature) => boxOfFeatures([feature]))) }))
    .filter(({ km }) => km > 0)
    .sort((a, b) => a.km - b.km)
    .map(({ name }) => name);
}

const featuresHave = ({ length }: unknown[]): string =>
  length === 1 ? 'One feature has' : `${grouped(length)} features have`;

/** `features` are those of the layer, in degrees and named by `fields`. */
export function* nameWarnings(
  layer: Layer,
  fields: string[],
  features: NeighborhoodFeature[],
): Generator<string> {
  const unnamed = layer.features.filter((each) => each.polygons.length > 0 && nameOf(each, fields) === '');
  if (unnamed.length > 0)
    yield `${featuresHave(unnamed)} no ${fields.join(' or ')}; trips there count as ${UNKNOWN}.`;
  const unreachable = features.flatMap(({ name, id, polygons }, index) =>
    polygons.length > 0 || id ? [] : [name === UNKNOWN ? `feature ${index + 1}` : name],
  );
  if (unreachable.length > 0)
    yield `${featuresHave(unreachable)} neither a polygon nor an id, so no trip can count there: ${firstFew(unreachable, 6, '; ')}.`;
  const shared = sharedNames(features);
  if (shared.length === 0) return;
  const isShared = new Set(shared);
  const twins = [...features.keys()].filter((index) => isShared.has(features[index].name));
  const renamed = (more: string[]): NeighborhoodFeature[] =>
    twins.map((index) => ({ ...features[index], name: nameOf(layer.features[index], more) }));
  const better = layer.fields
    .filter((field) => /^(county|boro|city|state)/i.test(field))
    .slice(0, 8)
    .map((field) => [...fields, field])
    .find((more) => sharedNames(renamed(more)).length === 0);
  const subject = shared.length === 1 ? 'One name is' : `${grouped(shared.length)} names are each`;
  const remedy = better ? `${better.join(',')} tells them apart` : 'A,B joins two fields';
  yield `${subject} shared by places far apart, which count as one neighborhood: ${firstFew(shared, 6, '; ')}. --name-field ${remedy}.`;
}
