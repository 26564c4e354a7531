import { boxOf, type NeighborhoodFeature } from '../../domain/geo/shapes.js';
import { TimeZone } from '../../domain/time/time-zone.js';

/** The time zone that most neighborhoods lie in. Those at sea have no say, and with none ashore it is UTC. */
export async function placeZone(features: readonly NeighborhoodFeature[]): Promise<TimeZone> {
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
