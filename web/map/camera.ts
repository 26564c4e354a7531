// Pans and zooms the map, by mouse, touch, buttons and keys.
import { select, zoom, zoomIdentity, zoomTransform, type D3ZoomEvent, ZoomTransform } from 'd3';
import { byId, onClick } from '../dom.js';
import { choose } from '../view/view-state.js';
import type { Camera } from '../view/view.js';
import { BASE_ZOOM, project, projection } from './shapes.js';
import type { Box, Point } from './sites.js';

const SCALES: [number, number] = [2 ** -BASE_ZOOM, 2 ** 6];
const PAN_KEYS: Record<string, Point | undefined> = {
  ArrowLeft: [60, 0],
  ArrowRight: [-60, 0],
  ArrowUp: [0, 60],
  ArrowDown: [0, -60],
};
const ZOOM_KEYS: Record<string, number | undefined> = { '+': 1.5, '=': 1.5, '-': 1 / 1.5 };

const svg = byId<SVGSVGElement>('map');

export const mapSize = (): Point => [svg.clientWidth, svg.clientHeight];

let before = zoomIdentity;

const zoomer = zoom<SVGSVGElement, unknown>()
  .scaleExtent(SCALES)
  .clickDistance(4)
  .extent(() => [[0, 0], mapSize()])
  // One finger scrolls the page, or a phone's reader could not get past the map.
  .filter((event: MouseEvent | TouchEvent) => ('touches' in event ? event.touches.length > 1 : !event.button))
  .on('start', () => (before = zoomTransform(svg)))
  .on('end', (event: D3ZoomEvent<SVGSVGElement, unknown>) => {
    if (event.sourceEvent && event.transform !== before) saveCamera();
  });

/** `redraw` follows every move, whoever makes it. */
export const onMove = (redraw: (transform: ZoomTransform) => void): void =>
  void zoomer.on('zoom', () => redraw(zoomTransform(svg)));

function center([x, y]: Point, scale = zoomTransform(svg).k): void {
  const [width, height] = mapSize();
  zoomer.transform(select(svg), new ZoomTransform(scale, width / 2 - scale * x, height / 2 - scale * y));
}

/** Makes the camera's place a part of the view. */
function saveCamera(): void {
  const [width, height] = mapSize();
  const transform = zoomTransform(svg);
  const middle = projection.invert?.(transform.invert([width / 2, height / 2]));
  if (middle) choose({ camera: [...middle, BASE_ZOOM + Math.log2(transform.k)] }, 'replace');
}

/** Goes where the reader left the camera, or else takes in a box. */
export function aim(camera: Camera | undefined, [left, top, right, bottom]: Box): void {
  if (camera) return center(project(camera), 2 ** (camera[2] - BASE_ZOOM));
  const [width, height] = mapSize();
  const scale = 0.9 * Math.min(width / (right - left), height / (bottom - top));
  if (scale > 0) center([(left + right) / 2, (top + bottom) / 2], Math.min(scale, 4));
}

export function bringIntoSight(point: Point): void {
  const pixel = zoomTransform(svg).apply(point);
  if (pixel.every((value, axis) => value > 20 && value < mapSize()[axis] - 20)) return;
  center(point);
  saveCamera();
}

function nudge([x, y]: Point, factor: number): void {
  const { k } = zoomTransform(svg);
  zoomer.translateBy(select(svg), x / k, y / k);
  zoomer.scaleBy(select(svg), factor);
  saveCamera();
}

// A double click chooses a place, as a single one does.
select(svg).call(zoomer).on('dblclick.zoom', null);
onClick('zoom-in', () => nudge([0, 0], 1.5));
onClick('zoom-out', () => nudge([0, 0], 1 / 1.5));
svg.addEventListener('keydown', (event) => {
  const pan = PAN_KEYS[event.key];
  const factor = ZOOM_KEYS[event.key];
  if (!(pan ?? factor) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  nudge(pan ?? [0, 0], factor ?? 1);
});
