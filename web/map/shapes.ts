import { geoMercator, least, sum } from 'd3';
import type { Neighborhoods, RankingRow } from '../data/replies.js';
import { boxOf, distance, sitesOf, type Box, type Point, type Site } from './sites.js';

/** Its own middle and box are those of the site that labels and routes start from. */
export interface Shape extends Site {
  name: string;
  path: string;
  sites: Site[];
}

/** The zoom level at which one unit of a shape is one pixel. */
export const BASE_ZOOM = 12;

const SHARE_IN_VIEW = 0.88;

export const siteNearest = ({ sites }: Shape, point: Point): Site =>
  least(sites, (site) => distance(site.middle, point)) ?? sites[0];

type Busy = { shape: Shape; rides: number }[];

function centerOf(places: Busy): Point {
  const total = sum(places, (place) => place.rides);
  const mean = (axis: number): number =>
    sum(places, ({ shape, rides }) => shape.middle[axis] * rides) / total;
  return [mean(0), mean(1)];
}

/** The boundaries on a plane. Rings are projected point by point, so their winding does not matter. */
export class Shapes {
  readonly byName = new Map<string, Shape>();
  readonly projection = geoMercator()
    .scale((256 * 2 ** BASE_ZOOM) / (2 * Math.PI))
    .translate([0, 0]);

  constructor({ features }: Pick<Neighborhoods, 'features'>) {
    for (const { geometry, properties } of features) {
      if (!geometry) continue;
      const rings = geometry.type === 'Polygon' ? geometry.coordinates : geometry.coordinates.flat();
      if (!rings[0]?.[0]) continue;
      // Browsers draw with 32-bit floats, so coordinates are kept small.
      if (this.byName.size === 0) this.projection.center([rings[0][0][0], rings[0][0][1]]);
      const flat = rings.map((ring) => ring.map(([lon, lat]) => this.project(lon, lat)));
      const sites = sitesOf(flat);
      this.byName.set(properties.name, {
        name: properties.name,
        path: flat
          .map((ring) => `M${ring.map(([x, y]) => `${x.toFixed(2)},${y.toFixed(2)}`).join('L')}Z`)
          .join(''),
        sites,
        ...sites[0],
      });
    }
  }

  project(lon: number, lat: number): Point {
    return this.projection([lon, Math.min(85, Math.max(-85, lat))]) ?? [0, 0];
  }

  /** Has each name with several sites stand at the one nearest to where the other places' rides begin. */
  locate(rows: readonly RankingRow[]): void {
    const certain = this.busy(rows).filter(({ shape }) => shape.sites.length === 1);
    if (certain.length === 0) return;
    const center = centerOf(certain);
    for (const shape of this.byName.values()) Object.assign(shape, siteNearest(shape, center));
  }

  /** Where most rides begin, and the `featured` places too. With no ride on the map, everything. */
  home(rows: readonly RankingRow[], featured: readonly (string | undefined)[]): Box {
    const places = this.busy(rows);
    if (places.length === 0) return boxOf([...this.byName.values()].flatMap((shape) => shape.box));
    const total = sum(places, (place) => place.rides);
    const center = centerOf(places);
    places.sort((a, b) => distance(a.shape.middle, center) - distance(b.shape.middle, center));
    let covered = 0;
    const near = places.filter(({ rides }) => {
      const needed = covered < SHARE_IN_VIEW * total;
      covered += rides;
      return needed;
    });
    const shapes = [
      ...near.map(({ shape }) => shape),
      ...featured.map((name) => this.byName.get(name ?? '')),
    ];
    return boxOf(shapes.flatMap((shape) => shape?.box ?? []));
  }

  private busy(rows: readonly RankingRow[]): Busy {
    return rows.flatMap(({ neighborhood, rides }) => {
      const shape = this.byName.get(neighborhood);
      return shape ? [{ shape, rides }] : [];
    });
  }
}
