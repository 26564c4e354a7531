import { select, type ZoomTransform } from 'd3';
import type { Scene } from '../data/scene.js';
import { TOP_DESTINATIONS } from '../data/subject.js';
import { shapes, siteNearest } from './shapes.js';

/** A curve from the chosen place to each of its commonest destinations, as wide as its share. */
export function drawRoutes({ view, subject }: Scene, transform: ZoomTransform): void {
  const origin = shapes.get(view.place ?? '');
  const rows = subject?.routes.rows.slice(0, TOP_DESTINATIONS) ?? [];
  const layer = select('#map .routes').text('');
  for (const { dropoff, rides } of rows) {
    const end = shapes.get(dropoff);
    if (!origin || !end || end === origin) continue;
    // Of places that share a name, riders most likely went to the nearest.
    const [[x0, y0], [x1, y1]] = [origin, siteNearest(end, origin.middle)].map(({ middle }) =>
      transform.apply(middle),
    );
    const bend = [(x0 + x1) / 2 + (y1 - y0) / 4, (y0 + y1) / 2 - (x1 - x0) / 4];
    const dot = 'm-2,0a2,2 0 1 0 4,0a2,2 0 1 0 -4,0';
    const curve = layer.append('path').attr('d', `M${x0},${y0}Q${bend.join()} ${x1},${y1}${dot}`);
    curve.attr('stroke-width', 1 + (3 * rides) / rows[0].rides);
  }
}
