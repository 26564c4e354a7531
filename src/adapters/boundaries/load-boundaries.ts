import type { FeatureCollection, MultiPolygon } from 'geojson';
import { SettingError } from '../../domain/errors.js';
import { createLocator } from '../../domain/geo/create-locator.js';
import { fingerprintOf } from '../../domain/geo/fingerprint.js';
import { boxOf, type NeighborhoodFeature } from '../../domain/geo/shapes.js';
import type { Locator } from '../../domain/geo/locator.js';
import type { BoundarySettings } from '../settings.js';
import { BUILT_IN, isBuiltIn, readBuiltIn, type BuiltInName } from './built-in.js';
import type { LoadedFeatures, LoadOptions } from './load-file.js';
import { TimeZone } from '../../domain/time/time-zone.js';

export interface Boundaries {
  locator: Locator;
  /** Which boundaries these are, with the credit for built-in ones. Never holds a URL's signature. */
  description: string;
  /** What `createLocator` takes, for a worker thread. */
  features: NeighborhoodFeature[];
  /** For a map: one simplified feature a name, in degrees, wound as RFC 7946 asks. */
  geojson(): Promise<FeatureCollection<MultiPolygon, { name: string }>>;
}

/** TLC's trips have the zones 57, 104 and 105, which its shapefile draws under the id of a zone of the same name. */
const NAMESAKES: Partial<Record<string, string[]>> = { '56': ['57'], '103': ['104', '105'] };

function loadBuiltIn(name: BuiltInName, source: BoundarySettings): LoadedFeatures {
  const { title, nameField, idField, exactShapes } = BUILT_IN[name];
  const choices = [
    ['NEIGHBORHOOD_NAME_FIELD', source.nameField, nameField],
    ['NEIGHBORHOOD_ID_FIELD', source.idField, idField],
    ['NEIGHBORHOOD_LAYER', source.layer, undefined],
  ] as const;
  for (const [setting, given, own] of choices) {
    if (given === undefined || given.toLowerCase() === own?.toLowerCase()) continue;
    const has = own ? `only ${own}` : 'none';
    throw new SettingError(
      setting,
      `the built-in ${name} boundaries have ${has}; name a file with --neighborhoods (NEIGHBORHOOD_FILE) to use ${JSON.stringify(given)}`,
    );
  }
  const drawn = readBuiltIn(name);
  if (exactShapes) return { features: drawn, description: title };
  const zones = drawn.map((feature) => ({ ...feature, polygons: [] }));
  const namesakes = zones.flatMap((zone) => (NAMESAKES[zone.id ?? ''] ?? []).map((id) => ({ ...zone, id })));
  // Stored data is pinned to the fingerprint of the drawn zones alone.
  return { features: [...zones, ...namesakes], drawn, description: title, fingerprint: fingerprintOf(zones) };
}

/** The time zone that most neighborhoods lie in. Those at sea have no say, and with none ashore it is UTC. */
async function placeZone(features: readonly NeighborhoodFeature[]): Promise<TimeZone> {
  const { default: lookUp } = await import('@photostructure/tz-lookup');
  const votes = new Map<string, number>();
  for (const { polygons } of features) {
    const rings = polygons.find((each) => each.length > 0);
    if (!rings) continue;
    const { west, south, east, north } = boxOf(rings);
    const name = lookUp((south + north) / 2, (west + east) / 2);
    if (!name.startsWith('Etc/')) votes.set(name, (votes.get(name) ?? 0) + 1);
  }
  const commonest = [...votes].sort((a, b) => b[1] - a[1]).at(0);
  return (commonest && TimeZone.named(commonest[0])) ?? TimeZone.UTC;
}

/** Whatever is wrong with the file, its fields or its layer is a `SettingError` that names the setting. */
export async function loadBoundaries(source: BoundarySettings, options: LoadOptions): Promise<Boundaries> {
  const file = source.file ?? (source.idField?.toLowerCase() === 'locationid' ? 'tlc-zones' : 'nyc');
  const { features, description, fingerprint, refusal, drawn } = isBuiltIn(file)
    ? loadBuiltIn(file, source)
    : await (await import('./load-file.js')).loadFile(file, source, options);
  let outlines: ReturnType<Boundaries['geojson']> | undefined;
  let zone: Promise<TimeZone> | undefined;
  const timeZone = (): Promise<TimeZone> => (zone ??= placeZone(drawn ?? features));
  return {
    locator: Object.assign(createLocator(features, fingerprint, refusal), {
      timeZone,
      currency: isBuiltIn(file) ? 'USD' : undefined,
    }),
    description,
    features,
    // Loaded late, since most commands draw no map.
    geojson: () =>
      (outlines ??= import('./map-outlines.js').then(({ mapOutlines }) => mapOutlines(drawn ?? features))),
  };
}
