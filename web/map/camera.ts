import { select, zoom, zoomIdentity, zoomTransform, type D3ZoomEvent, type ZoomTransform } from 'd3';
import { onClick } from '../dom.js';
import type { Camera } from '../view/view.js';
import { BASE_ZOOM, type Shapes } from './shapes.js';
import type { Box, Point } from './sites.js';

const SCALES: [number, number] = [2 ** -BASE_ZOOM, 2 ** 6];
const PAN_KEYS: Record<string, Point | undefined> = {
  ArrowLeft: [60, 0],
  ArrowRight: [-60, 0],
  ArrowUp: [0, 60],
  ArrowDown: [0, -60],
};
const ZOOM_KEYS: Record<string, number | undefined> = { '+': 1.5, '=': 1.5, '-': 1 / 1.5 };

/** Pans and zooms the map, by mouse, touch, buttons and keys. */
export class MapCamera {
  private readonly zoom = zoom<SVGSVGElement, unknown>().scaleExtent(SCALES).clickDistance(4);

  /** `redraw` follows every move, and `moved` only those of the reader, once they end. */
  constructor(
    private readonly svg: SVGSVGElement,
    private readonly shapes: () => Shapes,
    redraw: () => void,
    private readonly moved: (camera: Camera) => void,
  ) {
    let before = this.transform;
    this.zoom
      .extent(() => [[0, 0], this.size])
      // One finger scrolls the page, or a phone's reader could not get past the map.
      .filter((event: MouseEvent | TouchEvent) =>
        'touches' in event ? event.touches.length > 1 : !event.button,
      )
      .on('start', () => (before = this.transform))
      .on('zoom', redraw)
      .on('end', (event: D3ZoomEvent<SVGSVGElement, unknown>) => {
        if (event.sourceEvent && event.transform !== before) this.tell();
      });
    // A double click chooses a place, as a single one does.
    select(svg).call(this.zoom).on('dblclick.zoom', null);
    onClick('zoom-in', () => this.nudge([0, 0], 1.5));
    onClick('zoom-out', () => this.nudge([0, 0], 1 / 1.5));
    svg.addEventListener('keydown', (event) => {
      const pan = PAN_KEYS[event.key];
      const factor = ZOOM_KEYS[event.key];
      if (!(pan ?? factor) || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      this.nudge(pan ?? [0, 0], factor ?? 1);
    });
  }

  get transform(): ZoomTransform {
    return zoomTransform(this.svg);
  }

  get size(): Point {
    return [this.svg.clientWidth, this.svg.clientHeight];
  }

  go([lon, lat, level]: Camera): void {
    this.center(this.shapes().project(lon, lat), 2 ** (level - BASE_ZOOM));
  }

  fit([[left, top], [right, bottom]]: Box): void {
    const [width, height] = this.size;
    const scale = 0.9 * Math.min(width / (right - left), height / (bottom - top));
    if (scale > 0) this.center([(left + right) / 2, (top + bottom) / 2], Math.min(scale, 4));
  }

  sees(point: Point): boolean {
    return this.transform.apply(point).every((value, axis) => value > 20 && value < this.size[axis] - 20);
  }

  center([x, y]: Point, scale = this.transform.k): void {
    const [width, height] = this.size;
    const transform = zoomIdentity
      .translate(width / 2, height / 2)
      .scale(scale)
      .translate(-x, -y);
    this.zoom.transform(select(this.svg), transform);
  }

  tell(): void {
    const [width, height] = this.size;
    const middle = this.shapes().projection.invert?.(this.transform.invert([width / 2, height / 2]));
    if (middle) this.moved([...middle, BASE_ZOOM + Math.log2(this.transform.k)]);
  }

  private nudge([x, y]: Point, factor: number): void {
    this.zoom.translateBy(select(this.svg), x / this.transform.k, y / this.transform.k);
    this.zoom.scaleBy(select(this.svg), factor);
    this.tell();
  }
}
